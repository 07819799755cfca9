// Every sandbox of one server, from creation to expiry. Whoever asks for one says as which tenant.
import { EventEmitter } from 'node:events';
import { CallboxError, messageOf } from '#errors';
import type { Image } from '#runtimes';
import type { Tenant, Ticket, Usage } from './admission.js';
import { type Ending, Endings, SandboxEnding } from './endings.js';
import { type NewFile, prepareFiles, writeFiles } from './files/write-files.js';
import { checkIdle, checkTtl, DEFAULT_TTL_SECONDS, firstTtl } from './lifetime.js';
import { type Loan, Loans } from './loans.js';
import { Partition, type PartitionOptions } from './partition.js';
import { type Filler, Sandbox, type SandboxSpec } from './sandbox.js';
import { type Requester, type SandboxOptions, specOf } from './wanted.js';

export const STOPPING = new CallboxError(
  'UNAVAILABLE',
  'The server is stopping. Try again once it is back.',
);

export type SandboxesOptions = PartitionOptions;

interface Events {
  created: [sandbox: Sandbox, seconds: number];
  ended: [sandbox: Sandbox, ending: Ending];
  /** With how many are now on loan. */
  lent: [count: number];
}

interface Kept {
  readonly tenant: string;
  readonly partition: Partition;
  readonly ticket: Ticket;
  /** Of a lost one only the reason is kept, since it no longer counts against any quota. */
  sandbox: Sandbox | CallboxError;
  removal?: Promise<void>;
  expiry?: NodeJS.Timeout;
}

function isVisible(kept: Kept, { name, quotas }: Tenant): boolean {
  return kept.tenant === name || !quotas;
}

function noHostFor({ name, isReserved }: Tenant): CallboxError {
  return new CallboxError(
    'UNAVAILABLE',
    isReserved
      ? `This tenant runs only on its reserved hosts, and none of those is available through this server. Try again later. The operator can add one to this server's hosts, or end the reservation with "callbox unreserve ${name}".`
      : 'Every host of this server is reserved for other tenants. Use the key of one of those, or have the operator add a host.',
  );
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
  private readonly partitions: readonly Partition[];
  /** None if every host is reserved. */
  private readonly unreserved: Partition | undefined;
  /** By tenant. */
  private readonly reserved: ReadonlyMap<string, Partition>;
  private readonly loans: Loans;
  private isClosed = false;

  constructor(private readonly options: SandboxesOptions) {
    this.partitions = (options.runtime.groups ?? [options.runtime]).map((runtime) => {
      const { defaultImage } = runtime.tenants ? runtime : options;
      return new Partition({ ...options, runtime, defaultImage });
    });
    this.unreserved = this.partitions.find(({ runtime }) => !runtime.tenants);
    this.reserved = new Map(
      this.partitions.flatMap((each) => (each.runtime.tenants ?? []).map((name) => [name, each])),
    );
    this.loans = new Loans({
      onChange: (count) => this.events.emit('lent', count),
      onLeftovers: (id, error) => this.warnOfLeftovers(id, error),
    });
  }

  get capacity(): number {
    return this.sum(({ capacity }) => capacity);
  }

  /** How many have been started for requests that are yet to come. */
  get spares(): number {
    return this.sum(({ pool }) => pool.size);
  }

  /** How many creations wait for a place. */
  get queued(): number {
    return this.sum(({ admission }) => admission.queued);
  }

  /** How many places are in use, by loans too. */
  get taken(): number {
    return this.sum(({ admission }) => admission.places);
  }

  /** On the hosts that are not reserved. */
  get free(): number {
    return this.isTakingMore ? (this.unreserved?.free ?? 0) : 0;
  }

  hasRoomFor(tenant: Tenant): boolean {
    const partition = this.findPartition(tenant);
    return this.isTakingMore && !!partition?.free && partition.admission.hasPlaceFor(tenant);
  }

  /** Whether a reservation keeps the tenant off every host that is up. */
  isShutOut(tenant: Tenant): boolean {
    const partition = this.findPartition(tenant);
    return !partition || (partition !== this.unreserved && partition.capacity === 0);
  }

  /** Throws if no host of this server may ever take the tenant's sandboxes. */
  checkHasHosts(tenant: Tenant): void {
    this.partitionOf(tenant);
  }

  async create(
    wanted: SandboxOptions,
    { tenant, signal, request }: Requester,
    fill?: Filler,
  ): Promise<Sandbox> {
    const began = performance.now();
    const partition = this.partitionOf(tenant);
    const spec = specOf(wanted, partition.options);
    const ttlSeconds = firstTtl(wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS, tenant);
    const idleSeconds = checkIdle(wanted.idleSeconds ?? undefined);
    const files = prepareFiles(wanted.files ?? []);
    if (!this.isTakingMore) {
      throw STOPPING;
    }

    const ticket = await partition.admission.enter(tenant, spec.limits.memoryMb, signal);
    const sandbox = await this.start(partition, spec, files, signal, fill).catch(
      (error: unknown) => {
        ticket.release();
        throw error;
      },
    );
    ticket.endTurn();

    if (!this.isClosed) {
      partition.pool.noteDemand(spec);
    }

    const { id, image } = sandbox;
    this.options.log.info({ request, tenant: tenant.name, sandbox: id, image }, 'sandbox created');
    this.keep(sandbox, { tenant: tenant.name, partition, ticket, sandbox }, ttlSeconds);
    if (idleSeconds) {
      sandbox.idleSeconds = idleSeconds;
      sandbox.activity.watch(idleSeconds * 1000, () => this.discard(id, 'idle'));
    }
    this.events.emit('created', sandbox, (performance.now() - began) / 1000);
    return sandbox;
  }

  async lend(wanted: SandboxOptions, requester: Requester): Promise<Loan> {
    return this.loans.lend(this.partitionOf(requester.tenant), wanted, requester);
  }

  get(id: string, tenant: Tenant): Sandbox {
    const kept = this.kept.get(id);
    if (!kept || !isVisible(kept, tenant)) {
      throw this.endings.find(id, tenant)?.toError() ?? noSuchSandbox(id);
    }
    if (kept.sandbox instanceof CallboxError) {
      throw kept.sandbox;
    }
    kept.partition.pool.noteUse();
    return kept.sandbox.checkAlive();
  }

  /** Yields once. The sandbox may also be one that has ended lately. */
  watchEnding(id: string, tenant: Tenant, signal: AbortSignal): AsyncGenerator<SandboxEnding> {
    if (!this.endings.find(id, tenant)) {
      this.get(id, tenant);
    }
    return this.endings.watch(id, tenant, signal);
  }

  /** Those of the hosts that the tenant may use. */
  async listImages(tenant: Tenant): Promise<Image[]> {
    return (await this.findPartition(tenant)?.runtime.listImages()) ?? [];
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
    const partition = this.reserved.get(tenant) ?? this.unreserved;
    return partition?.admission.usageOf(tenant) ?? { sandboxes: 0, memoryMb: 0 };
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
    this.partitions.forEach(({ admission }) => admission.refuseAll(STOPPING));
    const endings = [...this.kept.keys()].map((id) => this.forget(id, 'stopped'));
    await Promise.allSettled([...endings, ...this.partitions.map(({ pool }) => pool.empty())]);
    await this.options.runtime.close();
  }

  private get isTakingMore(): boolean {
    return !this.isDraining && !this.isClosed;
  }

  private sum(figureOf: (partition: Partition) => number): number {
    return this.partitions.reduce((sum, each) => sum + figureOf(each), 0);
  }

  private findPartition({ name, isReserved }: Tenant): Partition | undefined {
    return this.reserved.get(name) ?? (isReserved ? undefined : this.unreserved);
  }

  private partitionOf(tenant: Tenant): Partition {
    const partition = this.findPartition(tenant);
    if (!partition) {
      throw noHostFor(tenant);
    }
    return partition;
  }

  private async start(
    partition: Partition,
    spec: SandboxSpec,
    files: readonly NewFile[],
    signal: AbortSignal | undefined,
    fill: Filler | undefined,
  ): Promise<Sandbox> {
    const sandbox = await partition.take(spec);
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
