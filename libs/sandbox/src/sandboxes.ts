// Every sandbox of one server, from creation to expiry. Whoever asks for one says as which tenant.
import { EventEmitter } from 'node:events';
import { CallboxError, messageOf } from '#errors';
import type { Image, Log } from '#runtimes';
import { Admission, type Ledger, type Tenant, type Ticket, type Usage } from './admission.js';
import { type Ending, Endings, SandboxEnding } from './endings.js';
import { type NewFile, prepareFiles, writeFiles } from './files/write-files.js';
import { checkIdle, checkTtl, DEFAULT_TTL_SECONDS, firstTtl } from './lifetime.js';
import type { WaitSignal } from './light-signal.js';
import { containerLimits } from './limits.js';
import { type Loan, Loans } from './loans.js';
import { Pool } from './pool.js';
import { type Filler, Sandbox, type SandboxSpec } from './sandbox.js';
import { newId, type Requester, type SandboxOptions, type SpecDefaults, specOf } from './wanted.js';

export const STOPPING = new CallboxError(
  'UNAVAILABLE',
  'The server is stopping. Try again once it is back.',
);

export interface SandboxesOptions extends SpecDefaults {
  readonly ledger?: Ledger | undefined;
  readonly maxSandboxes: number;
  readonly maxQueued: number;
  readonly queueWaitSeconds: number;
  /** How many to keep ready of each kind that is in demand. Left out: none. */
  readonly spareSandboxes?: number;
  readonly log: Log;
}

interface Events {
  created: [sandbox: Sandbox, seconds: number];
  ended: [sandbox: Sandbox, ending: Ending];
  /** With how many are now on loan. */
  lent: [count: number];
}

interface Kept {
  readonly tenant: string;
  readonly ticket: Ticket;
  /** Of a lost one only the reason is kept, since it no longer counts against any quota. */
  sandbox: Sandbox | CallboxError;
  removal?: Promise<void>;
  expiry?: NodeJS.Timeout;
}

function isVisible(kept: Kept, { name, quotas }: Tenant): boolean {
  return kept.tenant === name || !quotas;
}

export function noSuchSandbox(id: string): CallboxError {
  return new CallboxError(
    'NOT_FOUND',
    `There is no sandbox ${JSON.stringify(id.slice(0, 100))}. It may have expired or been destroyed; createSandbox makes a new one.`,
  );
}

export class Sandboxes {
  readonly events = new EventEmitter<Events>();
  /** Creations are refused. Loans are not, since gradings in hand need them. */
  isDraining = false;
  /** A lost sandbox stays here until it expires, so that it answers SANDBOX_LOST. */
  private readonly kept = new Map<string, Kept>();
  private readonly endings = new Endings();
  private readonly admission: Admission;
  private readonly pool: Pool;
  private readonly loans: Loans;
  private isClosed = false;

  constructor(private readonly options: SandboxesOptions) {
    // With no host up, a creation goes ahead, to be told that and not that the server is full.
    const capacity = (): number => this.capacity || options.maxSandboxes;
    this.admission = new Admission({ ...options, capacity });
    this.pool = new Pool({
      size: options.spareSandboxes ?? 0,
      start: (like) => this.open({ ...like, id: newId(options.idPrefix) }, true),
      freePlaces: () => this.capacity - this.admission.places,
      log: options.log,
    });
    this.loans = new Loans({
      ...options,
      admission: this.admission,
      pool: this.pool,
      onChange: (count) => this.events.emit('lent', count),
      onLeftovers: (id, error) => this.warnOfLeftovers(id, error),
    });
    options.runtime.onCapacityChange?.(() => this.admission.serve());
  }

  get capacity(): number {
    return Math.min(this.options.maxSandboxes, this.options.runtime.capacity ?? Infinity);
  }

  /** How many have been started for requests that are yet to come. */
  get spares(): number {
    return this.pool.size;
  }

  /** How many creations wait for a place. */
  get queued(): number {
    return this.admission.queued;
  }

  /** How many places are in use, by loans too. */
  get taken(): number {
    return this.admission.places;
  }

  get free(): number {
    return this.isDraining || this.isClosed ? 0 : Math.max(0, this.capacity - this.taken);
  }

  hasRoomFor(tenant: Tenant): boolean {
    return this.free > 0 && this.admission.hasPlaceFor(tenant);
  }

  async create(
    wanted: SandboxOptions,
    { tenant, signal, request }: Requester,
    fill?: Filler,
  ): Promise<Sandbox> {
    const began = performance.now();
    const spec = specOf(wanted, this.options);
    const ttlSeconds = firstTtl(wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS, tenant);
    const idleSeconds = checkIdle(wanted.idleSeconds ?? undefined);
    const files = prepareFiles(wanted.files ?? []);
    if (this.isClosed || this.isDraining) {
      throw STOPPING;
    }

    const ticket = await this.admission.enter(tenant, spec.limits.memoryMb, signal);
    const sandbox = await this.start(spec, files, signal, fill).catch((error: unknown) => {
      ticket.release();
      throw error;
    });
    ticket.endTurn();

    if (!this.isClosed) {
      this.pool.noteDemand(spec);
    }

    const { id, image } = sandbox;
    this.options.log.info({ request, tenant: tenant.name, sandbox: id, image }, 'sandbox created');
    this.keep(sandbox, { tenant: tenant.name, ticket, sandbox }, ttlSeconds);
    if (idleSeconds) {
      sandbox.idleSeconds = idleSeconds;
      sandbox.activity.watch(idleSeconds * 1000, () => this.discard(id, 'idle'));
    }
    this.events.emit('created', sandbox, (performance.now() - began) / 1000);
    return sandbox;
  }

  lend(wanted: SandboxOptions, requester: Requester): Promise<Loan> {
    return this.loans.lend(wanted, requester);
  }

  get(id: string, tenant: Tenant): Sandbox {
    const kept = this.kept.get(id);
    if (!kept || !isVisible(kept, tenant)) {
      throw this.endings.find(id, tenant)?.toError() ?? noSuchSandbox(id);
    }
    if (kept.sandbox instanceof CallboxError) {
      throw kept.sandbox;
    }
    this.pool.noteUse();
    return kept.sandbox.checkAlive();
  }

  /** Yields once. The sandbox may also be one that has ended lately. */
  watchEnding(id: string, tenant: Tenant, signal: AbortSignal): AsyncGenerator<SandboxEnding> {
    if (!this.endings.find(id, tenant)) {
      this.get(id, tenant);
    }
    return this.endings.watch(id, tenant, signal);
  }

  listImages(): Promise<Image[]> {
    return this.options.runtime.listImages();
  }

  list(tenant: Tenant): Sandbox[] {
    return [...this.kept.values()].flatMap((kept) =>
      isVisible(kept, tenant) && kept.sandbox instanceof Sandbox ? kept.sandbox : [],
    );
  }

  /** The name of the tenant that made it. */
  tenantOf({ id }: Sandbox): string | undefined {
    return this.kept.get(id)?.tenant;
  }

  usageOf(tenant: string): Usage {
    return this.admission.usageOf(tenant);
  }

  /** Sets its time to live, counted from now. */
  extend(id: string, ttlSeconds: number, tenant: Tenant): Sandbox {
    const sandbox = this.get(id, tenant);
    this.schedule(sandbox, this.kept.get(id) as Kept, checkTtl(ttlSeconds, tenant));
    return sandbox;
  }

  /** It is gone at once. The promise resolves when nothing is left of it, with whether it existed. */
  async destroy(id: string, { tenant, request }: Requester): Promise<boolean> {
    const kept = this.kept.get(id);
    if (!kept || !isVisible(kept, tenant)) {
      return false;
    }
    await this.forget(id, 'destroyed', request).finally(kept.ticket.refunded);
    return true;
  }

  /** Destroys one that the caller made, where nobody waits for it. */
  discard(id: string, ending: Ending, request?: string): void {
    this.forget(id, ending, request).catch((error: unknown) => this.warnOfLeftovers(id, error));
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.admission.refuseAll(STOPPING);
    const endings = [...this.kept.keys()].map((id) => this.forget(id, 'stopped'));
    await Promise.allSettled([...endings, this.pool.empty()]);
    await this.options.runtime.close();
  }

  private async start(
    spec: SandboxSpec,
    files: readonly NewFile[],
    signal: WaitSignal | undefined,
    fill: Filler | undefined,
  ): Promise<Sandbox> {
    const sandbox = (await this.pool.take(spec)) ?? (await this.open(spec, false));
    try {
      sandbox.createdAt = new Date().toISOString();
      await fill?.(sandbox);
      await writeFiles(sandbox.connection, files, spec.owner, spec.limits);
      signal?.throwIfAborted();
      return sandbox.checkAlive();
    } catch (error) {
      await sandbox.destroy();
      throw error;
    }
  }

  private async open(spec: SandboxSpec, isSpare: boolean): Promise<Sandbox> {
    const limits = containerLimits(spec.limits);
    const container = await this.options.runtime.start({ ...spec, limits, isSpare });
    try {
      return await Sandbox.open(spec, container);
    } catch (error) {
      await container.destroy();
      throw error;
    }
  }

  private keep(sandbox: Sandbox, kept: Kept, ttlSeconds: number): void {
    const { id } = sandbox;
    this.kept.set(id, kept);
    this.schedule(sandbox, kept, ttlSeconds);

    sandbox.connection.onEnd(({ code, message, details }) => {
      if (code === 'SANDBOX_LOST') {
        this.options.log.warn(
          { tenant: kept.tenant, sandbox: id, reason: message },
          'sandbox lost',
        );
        this.remove(kept, new SandboxEnding('lost', message)).catch((error: unknown) =>
          this.warnOfLeftovers(id, error),
        );
        // A copy whose stack is written out, since a stack's frames would keep the sandbox.
        kept.sandbox = Object.assign(new CallboxError(code, message, details), { stack: message });
      }
    });
  }

  private schedule(sandbox: Sandbox, kept: Kept, ttlSeconds: number): void {
    const { id } = sandbox;
    clearTimeout(kept.expiry);
    sandbox.expiresAt = new Date(Date.now() + ttlSeconds * 1000).toISOString();
    kept.expiry = setTimeout(() => this.discard(id, 'expired'), ttlSeconds * 1000).unref();
  }

  private async forget(id: string, ending: Ending, request?: string): Promise<void> {
    const kept = this.kept.get(id);
    if (kept) {
      this.kept.delete(id);
      clearTimeout(kept.expiry);
      this.options.log.info({ request, tenant: kept.tenant, sandbox: id, ending }, 'sandbox ended');
      await this.remove(kept, new SandboxEnding(ending));
    }
  }

  private remove(kept: Kept, ending: SandboxEnding): Promise<void> {
    const { sandbox, ticket } = kept;
    if (!kept.removal && sandbox instanceof Sandbox) {
      ticket.refund();
      kept.removal = sandbox.destroy(ending).finally(ticket.release);
      this.endings.add(sandbox.id, kept.tenant, ending);
      this.events.emit('ended', sandbox, ending.ending);
    }
    return kept.removal as Promise<void>;
  }

  private warnOfLeftovers(id: string, error: unknown): void {
    this.options.log.warn({ sandbox: id, reason: messageOf(error) }, 'sandbox not fully removed');
  }
}
