// The server's side of the sandboxes that a grader process borrows for one submission.
import { setTimeout as sleep } from 'node:timers/promises';
import { CallboxError, type ErrorCode } from '#errors';
import type { Loan, Sandboxes, SandboxOptions, Tenant } from '#sandbox';
import { DatabaseUnavailable } from '#store';
import { type LeaseRequest, refusalOf, type Send, type ToGrader } from './messages.js';

const RETRY_MS = 200;

export const NO_ROOM = 'room on the server';

const LOCAL_TROUBLE: readonly ErrorCode[] = ['NOT_FOUND', 'UNAVAILABLE'];

export interface LeaseHostOptions {
  readonly sandboxes: Sandboxes;
  /** With its quotas as they are now. */
  readonly tenant: () => Promise<Tenant>;
  /** With the quota or limit that keeps it waiting, and then with null. */
  readonly onWait: (reason: string | null) => void;
  /** This server could not make a sandbox that another might: it lacks the image, say. */
  readonly onUnable: () => void;
}

function obstacleIn(error: unknown): string | undefined {
  // A cluster keeps its count of quotas there.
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
  private readonly loans = new Map<number, Loan>();
  private readonly closing = new AbortController();

  constructor(
    private readonly options: LeaseHostOptions,
    private readonly send: Send<ToGrader>,
  ) {}

  receive(request: LeaseRequest): void {
    const { sandbox } = request;
    if (request.kind === 'borrow') {
      this.lend(sandbox, request.options).catch((error: unknown) =>
        this.send({ kind: 'refused', sandbox, refusal: refusalOf(error) }),
      );
    } else if (request.kind === 'bytes') {
      this.loans.get(sandbox)?.container.stream.write(request.bytes);
    } else {
      this.loans.get(sandbox)?.giveBack();
      this.loans.delete(sandbox);
    }
  }

  close(): void {
    this.closing.abort();
    this.loans.forEach((loan) => loan.giveBack());
    this.loans.clear();
  }

  private async lend(sandbox: number, wanted: SandboxOptions): Promise<void> {
    const loan = await this.waitForRoom(wanted);
    const { stream, unenforced, environment, placement } = loan.container;
    let reason: string | undefined;
    stream.on('error', ({ message }) => (reason = message));
    if (this.closing.signal.aborted) {
      loan.giveBack();
      return;
    }

    this.loans.set(sandbox, loan);
    const facts = { unenforced, environment, placement };
    this.send({ kind: 'lent', sandbox, spec: loan.spec, facts });
    stream.on('close', () => this.send({ kind: 'ended', sandbox, reason }));
    // A grader that is busy must not make the server hold what a sandbox keeps sending.
    stream.on('data', (bytes: Buffer) => {
      stream.pause();
      this.send({ kind: 'bytes', sandbox, bytes }, () => stream.resume());
    });
  }

  private async waitForRoom(wanted: SandboxOptions): Promise<Loan> {
    const { sandboxes, tenant, onWait, onUnable } = this.options;
    const { signal } = this.closing;
    try {
      for (;;) {
        try {
          return await sandboxes.lend(wanted, { tenant: await tenant(), signal });
        } catch (error) {
          const obstacle = obstacleIn(error);
          if (obstacle === undefined) {
            if (error instanceof CallboxError && LOCAL_TROUBLE.includes(error.code)) {
              onUnable();
            }
            throw error;
          }
          onWait(obstacle);
        }
        await sleep(RETRY_MS, undefined, { signal });
      }
    } finally {
      onWait(null);
    }
  }
}
