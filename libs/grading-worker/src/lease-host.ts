// Leases sandboxes to a grader process (lease-client.ts) for one task. Each is admitted as the tenant's,
// so it waits for room on the server and in the tenant's quotas.
import { setTimeout as sleep } from 'node:timers/promises';
import { CallboxError, type ErrorCode } from '#errors';
import type { Lease, Sandboxes, SandboxOptions, Tenant } from '#sandbox';
import { DatabaseUnavailable } from '#store';
import { type LeaseRequest, serializeError, type Send, type ToGrader } from './messages.js';

const RETRY_MS = 200;

export const NO_ROOM = 'room on the server';

const LOCAL_FAILURES: readonly ErrorCode[] = ['NOT_FOUND', 'UNAVAILABLE'];

export interface LeaseHostOptions {
  readonly sandboxes: Sandboxes;
  /** Gives the tenant with its current quotas. */
  readonly tenant: () => Promise<Tenant>;
  /** Called with the quota or limit that a sandbox is waiting for, and with null when the wait ends. */
  readonly onWait?: (reason: string | null) => void;
  /** This server could not make a sandbox that another might: it lacks the image, say. */
  readonly onLocalFailure?: () => void;
}

function waitReasonOf(error: unknown): string | undefined {
  // A cluster counts quotas in the database, so no sandbox can be admitted without it.
  if (error instanceof DatabaseUnavailable) {
    return 'the database';
  }
  const { quota, limit } = error instanceof CallboxError ? error.details : { quota: 0, limit: 0 };
  if (typeof quota === 'string') {
    return `room in the quota ${quota}`;
  }
  return limit === 'capacity' ? NO_ROOM : undefined;
}

export class LeaseHost {
  private readonly loans = new Map<number, Lease>();
  private readonly closing = new AbortController();

  constructor(
    private readonly options: LeaseHostOptions,
    private readonly send: Send<ToGrader>,
  ) {}

  receive(request: LeaseRequest): void {
    const { sandbox } = request;
    if (request.kind === 'acquire') {
      this.lend(sandbox, request.options).catch((error: unknown) =>
        this.send({ kind: 'refused', sandbox, error: serializeError(error) }),
      );
    } else if (request.kind === 'bytes') {
      this.loans.get(sandbox)?.container.stream.write(request.bytes);
    } else {
      this.loans.get(sandbox)?.release();
      this.loans.delete(sandbox);
    }
  }

  close(): void {
    this.closing.abort();
    this.loans.forEach((loan) => loan.release());
    this.loans.clear();
  }

  private async lend(sandbox: number, wanted: SandboxOptions): Promise<void> {
    const loan = await this.waitForRoom(wanted);
    const { stream, unenforced, environment, placement } = loan.container;
    let reason: string | undefined;
    stream.on('error', ({ message }) => (reason = message));
    if (this.closing.signal.aborted) {
      loan.release();
      return;
    }

    this.loans.set(sandbox, loan);
    const facts = { unenforced, environment, placement };
    this.send({ kind: 'granted', sandbox, spec: loan.spec, facts });
    stream.on('close', () => this.send({ kind: 'ended', sandbox, reason }));
    // A grader that is busy must not make the server hold what a sandbox keeps sending.
    stream.on('data', (bytes: Buffer) => {
      stream.pause();
      this.send({ kind: 'bytes', sandbox, bytes }, () => stream.resume());
    });
  }

  private async waitForRoom(wanted: SandboxOptions): Promise<Lease> {
    const { sandboxes, tenant, onWait, onLocalFailure } = this.options;
    const { signal } = this.closing;
    try {
      for (;;) {
        try {
          return await sandboxes.lease(wanted, { tenant: await tenant(), signal });
        } catch (error) {
          const reason = waitReasonOf(error);
          if (reason === undefined) {
            if (error instanceof CallboxError && LOCAL_FAILURES.includes(error.code)) {
              onLocalFailure?.();
            }
            throw error;
          }
          onWait?.(reason);
        }
        await sleep(RETRY_MS, undefined, { signal });
      }
    } finally {
      onWait?.(null);
    }
  }
}
