// Every sandbox of one server, from creation to expiry. Whoever asks for one says as which tenant.
import { randomBytes } from 'node:crypto';
import { EventEmitter } from 'node:events';
import { CallboxError, messageOf } from '#errors';
import type { Container, Image, Log, Runtime } from '#runtimes';
import { Admission, type Tenant, type Ticket, type Usage } from './admission.js';
import { type Ending, Endings, SandboxEnding } from './endings.js';
import { type FileInput, type NewFile, prepareFiles, writeFiles } from './files/write-files.js';
import { checkIdentity } from './helper/setup.js';
import { checkIdle, checkTtl, DEFAULT_TTL_SECONDS, firstTtl } from './lifetime.js';
import { containerLimits, resolveLimits, type WantedLimits } from './limits.js';
import { Pool } from './pool.js';
import { type Filler, Sandbox, type SandboxSpec } from './sandbox.js';

const DEFAULT_ID = 1000;

export const STOPPING = new CallboxError(
  'UNAVAILABLE',
  'The server is stopping. Try again once it is back.',
);

export interface SandboxOptions {
  readonly image?: string | null;
  readonly uid?: number | null;
  readonly gid?: number | null;
  readonly files?: readonly FileInput[] | null;
  readonly limits?: WantedLimits | null;
  readonly ttlSeconds?: number | null;
  readonly idleSeconds?: number | null;
}

export interface Requester {
  readonly tenant: Tenant;
  /** When it aborts, a creation that has not finished is undone. */
  readonly signal?: AbortSignal;
  /** The id of the request, for the log. */
  readonly request?: string;
}

/** A container whose helper somebody else talks to. */
export interface Loan {
  readonly spec: SandboxSpec;
  readonly container: Container;
  readonly giveBack: () => void;
}

export interface SandboxesOptions {
  readonly runtime: Runtime;
  readonly defaultImage: string;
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

function newId(): string {
  return randomBytes(12).toString('hex');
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
  /** A lost sandbox stays here until it expires, so that it answers SANDBOX_LOST. */
  private readonly kept = new Map<string, Kept>();
  private readonly endings = new Endings();
  private readonly lent = new Set<string>();
  private readonly admission: Admission;
  private readonly pool: Pool;
  private isClosed = false;

  constructor(private readonly options: SandboxesOptions) {
    // With no host up, a creation goes ahead, to be told that and not that the server is full.
    const capacity = (): number => this.capacity || options.maxSandboxes;
    this.admission = new Admission({ ...options, capacity });
    this.pool = new Pool({
      size: options.spareSandboxes ?? 0,
      start: (like) => this.open({ ...like, id: newId() }, true),
      freePlaces: () => this.capacity - this.admission.places,
      log: options.log,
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

  async create(
    wanted: SandboxOptions,
    { tenant, signal, request }: Requester,
    fill?: Filler,
  ): Promise<Sandbox> {
    const began = performance.now();
    const spec = this.specOf(wanted);
    const ttlSeconds = firstTtl(wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS, tenant);
    const idleSeconds = checkIdle(wanted.idleSeconds ?? undefined);
    const files = prepareFiles(wanted.files ?? []);
    if (this.isClosed) {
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

  /** It counts as the tenant's, but no request can reach it. Its time is cut to the tenant's quota. */
  async lend(wanted: SandboxOptions, { tenant, signal }: Requester): Promise<Loan> {
    const spec = this.specOf(wanted);
    const ticket = await this.admission.enter(tenant, spec.limits.memoryMb, signal);
    const container = await this.pool
      .makeRoom()
      .then(() => this.options.runtime.start({ ...spec, limits: containerLimits(spec.limits) }))
      .catch((error: unknown) => {
        ticket.release();
        throw error;
      });
    ticket.endTurn();
    this.events.emit('lent', this.lent.add(spec.id).size);

    const giveBack = (): void => {
      this.lent.delete(spec.id);
      this.events.emit('lent', this.lent.size);
      clearTimeout(expiry);
      ticket.refund();
      container
        .destroy()
        .finally(ticket.release)
        .catch((error: unknown) => this.warnOfLeftovers(spec.id, error));
    };
    const seconds = wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS;
    const expiry = setTimeout(
      giveBack,
      Math.min(seconds, tenant.quotas?.ttlSeconds ?? seconds) * 1000,
    );
    return { spec, container, giveBack };
  }

  get(id: string, tenant: Tenant): Sandbox {
    const kept = this.kept.get(id);
    if (!kept || !isVisible(kept, tenant)) {
      throw this.endings.find(id, tenant)?.toError() ?? noSuchSandbox(id);
    }
    if (kept.sandbox instanceof CallboxError) {
      throw kept.sandbox;
    }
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
    await this.forget(id, 'destroyed', request);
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

  private specOf(wanted: SandboxOptions): SandboxSpec {
    const { runtime, defaultImage } = this.options;
    const spec = {
      id: newId(),
      image: wanted.image ?? defaultImage,
      runtime: runtime.name,
      owner: { uid: wanted.uid ?? DEFAULT_ID, gid: wanted.gid ?? DEFAULT_ID },
      limits: resolveLimits(wanted.limits ?? {}),
    };
    checkIdentity({ ...spec.owner, groups: [] });
    return spec;
  }

  private async start(
    spec: SandboxSpec,
    files: readonly NewFile[],
    signal: AbortSignal | undefined,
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
