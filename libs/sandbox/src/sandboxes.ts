// Every sandbox of one server, from creation to expiry. Each lookup names the tenant that asks.
import { EventEmitter } from 'node:events';
import { Readable } from 'node:stream';
import { CallboxError, messageOf } from '#errors';
import { MemoryBudget, Reservation } from '#memory';
import { type NetworkSettings, NO_NETWORK, Policy } from '#network';
import type { Image } from '#runtimes';
import type { Tenant, Ticket, Usage } from './admission.js';
import { checkSandboxEnv } from './commands/spec.js';
import { type Ending, type EndingDetails, Endings, isVisibleTo, SandboxEnding } from './endings.js';
import { checkFiles, type FileInput, writeFiles } from './files/write-files.js';
import { checkOwnLabels, nextCreationTime } from './labels.js';
import { checkIdle, checkTtl, DEFAULT_TTL_SECONDS, firstTtl } from './lifetime.js';
import { type Lease, Leases } from './leases.js';
import { Meter } from './meter.js';
import { Partition, type PartitionOptions } from './partition.js';
import { type Filler, Sandbox, type SandboxSpec } from './sandbox.js';
import { type Requester, type SandboxOptions, specOf } from './options.js';
import { withLayer } from './tenant-images.js';

export const STOPPING = new CallboxError(
  'UNAVAILABLE',
  'The server is stopping. Try again once it is back.',
);

export interface SandboxesOptions extends PartitionOptions {
  /** Left out: unlimited. */
  readonly memory?: MemoryBudget;
  /** Left out: no sandbox may have a way out. */
  readonly network?: NetworkSettings;
}

interface Events {
  created: [sandbox: Sandbox, seconds: number];
  ended: [sandbox: Sandbox, ending: SandboxEnding];
  /** The number of active leases has changed. */
  leased: [count: number];
}

interface Registration {
  readonly tenant: string;
  readonly partition: Partition;
  readonly ticket: Ticket;
  readonly endMetering: () => void;
  /** A lost sandbox is replaced by its error, since it no longer counts against any quota. */
  sandbox: Sandbox | CallboxError;
  removal?: Promise<void>;
  expiry?: NodeJS.Timeout;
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
    { unknownSandbox: true },
  );
}

export class Sandboxes {
  readonly events = new EventEmitter<Events>().setMaxListeners(0);
  readonly endings = new Endings();
  readonly meter = new Meter();
  /** Creations are refused. Leases are not, since gradings in progress need them. */
  isDraining = false;
  /** A lost sandbox stays here until it expires, so that it answers SANDBOX_LOST. */
  private readonly entries = new Map<string, Registration>();
  private readonly partitions: readonly Partition[];
  /** None if every host is reserved. */
  private readonly unreserved: Partition | undefined;
  /** By tenant. */
  private readonly reserved: ReadonlyMap<string, Partition>;
  private readonly leases: Leases;
  private readonly memory: MemoryBudget;
  private isClosed = false;

  constructor(private readonly options: SandboxesOptions) {
    this.memory = options.memory ?? new MemoryBudget();
    this.partitions = (options.runtime.groups ?? [options.runtime]).map((runtime) => {
      const { defaultImage } = runtime.tenants ? runtime : options;
      return new Partition({ ...options, runtime, defaultImage });
    });
    this.unreserved = this.partitions.find(({ runtime }) => !runtime.tenants);
    this.reserved = new Map(
      this.partitions.flatMap((each) => (each.runtime.tenants ?? []).map((name) => [name, each])),
    );
    this.leases = new Leases({
      meter: this.meter,
      memory: this.memory,
      onChange: (count) => this.events.emit('leased', count),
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

  /** How many creations wait for a slot. */
  get queued(): number {
    return this.sum(({ admission }) => admission.queued);
  }

  /** How many slots are in use, including those of leases. */
  get taken(): number {
    return this.sum(({ admission }) => admission.slots);
  }

  /** On the hosts that are not reserved. */
  get free(): number {
    return this.isAccepting ? (this.unreserved?.free ?? 0) : 0;
  }

  hasRoomFor(tenant: Tenant): boolean {
    const partition = this.findPartition(tenant);
    return this.isAccepting && !!partition?.free && partition.admission.hasSlotFor(tenant);
  }

  /** Whether reservations leave the tenant no host that is up. */
  isShutOut(tenant: Tenant): boolean {
    const partition = this.findPartition(tenant);
    return !partition || (partition !== this.unreserved && partition.capacity === 0);
  }

  networkPolicyOf(tenant: Tenant): Policy {
    return new Policy(this.options.network ?? NO_NETWORK, tenant);
  }

  /** Throws if no host of this server may ever take the tenant's sandboxes. */
  checkHasHosts(tenant: Tenant): void {
    this.partitionOf(tenant);
  }

  async create(
    wanted: SandboxOptions,
    { tenant, signal, request, persistence }: Requester,
    fill?: Filler,
  ): Promise<Sandbox> {
    const began = performance.now();
    const partition = this.partitionOf(tenant);
    const spec = await withLayer(
      specOf(wanted, partition.options),
      wanted,
      tenant.name,
      this.options.layers,
    );
    // A quota that has been lowered since must not keep a stopped sandbox from starting.
    const longest = (persistence?.createdAt && tenant.quotas?.ttlSeconds) || Infinity;
    const ttlSeconds = firstTtl(
      Math.min(wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS, longest),
      tenant,
    );
    const idleSeconds = checkIdle(wanted.idleSeconds ?? undefined);
    const files = wanted.files ?? [];
    const labels = checkOwnLabels(wanted.labels ?? []);
    const env = checkSandboxEnv(wanted.env ?? []);
    await checkFiles(files, this.memory.of(tenant.name).all);
    const policy = this.networkPolicyOf(tenant);
    // What is no longer allowed cannot be reached, but does not keep a stopped sandbox from starting.
    policy.check(persistence?.createdAt ? undefined : wanted.network);
    const prepare: Filler = async (sandbox) => {
      await sandbox.chargeTo(this.memory.of(tenant.name), { labels, env });
      sandbox.createdAt = nextCreationTime();
      await sandbox.network.begin(policy, wanted.network);
      await fill?.(sandbox);
    };
    if (!this.isAccepting) {
      throw STOPPING;
    }

    const ticket = await partition.admission.enter(tenant, spec.limits.memoryMb, signal);
    const sandbox = await this.start(partition, spec, files, signal, prepare).catch(
      (error: unknown) => {
        ticket.release();
        throw error;
      },
    );
    ticket.endTurn();
    const container = persistence && sandbox.id;
    sandbox.id = persistence?.id ?? sandbox.id;
    sandbox.startedAt = sandbox.createdAt;
    sandbox.createdAt = persistence?.createdAt ?? sandbox.createdAt;
    sandbox.run = persistence;
    sandbox.labels = labels;
    sandbox.setEnv(env);

    if (!this.isClosed) {
      partition.pool.noteDemand(spec);
    }

    const { id, image } = sandbox;
    this.options.log.info(
      { request, tenant: tenant.name, sandbox: id, container, image },
      'sandbox created',
    );
    const endMetering = this.meter.begin(tenant.name, spec.limits, sandbox);
    this.keep(
      sandbox,
      { tenant: tenant.name, partition, ticket, endMetering, sandbox },
      ttlSeconds,
    );
    if (idleSeconds) {
      sandbox.idleSeconds = idleSeconds;
      sandbox.activity.watch(idleSeconds * 1000, () => this.noteIdle(sandbox));
    }
    this.events.emit('created', sandbox, (performance.now() - began) / 1000);
    return sandbox;
  }

  async lease(wanted: SandboxOptions, requester: Requester): Promise<Lease> {
    return this.leases.lease(this.partitionOf(requester.tenant), wanted, requester);
  }

  get(id: string, tenant: Tenant): Sandbox {
    const entry = this.entries.get(id);
    if (!entry || !isVisibleTo(tenant, entry.tenant)) {
      throw this.endings.find(id, tenant)?.toError() ?? noSuchSandbox(id);
    }
    if (entry.sandbox instanceof CallboxError) {
      throw entry.sandbox;
    }
    entry.partition.pool.noteUse();
    return entry.sandbox.checkAlive();
  }

  /** Yields once. The sandbox may also be one that has ended lately. */
  watchEnding(
    id: string,
    tenant: Tenant,
    signal: AbortSignal,
  ): AsyncIterableIterator<SandboxEnding> {
    const known = this.endings.find(id, tenant);
    return known
      ? Readable.from([known])[Symbol.asyncIterator]()
      : this.endings.next(this.get(id, tenant).id, signal);
  }

  /** Of one that runs here or has ended here lately. */
  creationTimeOf(id: string, tenant: Tenant): string | undefined {
    const running = this.list(tenant).find((each) => each.id === id);
    return (running ?? this.endings.find(id, tenant))?.createdAt;
  }

  /** Those of the hosts that the tenant may use. */
  async listImages(tenant: Tenant): Promise<Image[]> {
    return (await this.findPartition(tenant)?.runtime.listImages()) ?? [];
  }

  list(tenant: Tenant): Sandbox[] {
    return [...this.entries.values()].flatMap((entry) =>
      isVisibleTo(tenant, entry.tenant) && entry.sandbox instanceof Sandbox ? entry.sandbox : [],
    );
  }

  /** The name of the tenant that made it. */
  tenantOf({ id }: Sandbox): string | undefined {
    return this.entries.get(id)?.tenant;
  }

  usageOf(tenant: string): Usage {
    const partition = this.reserved.get(tenant) ?? this.unreserved;
    return partition?.admission.usageOf(tenant) ?? { sandboxes: 0, memoryMb: 0 };
  }

  /** Sets its time to live, counted from now. */
  extend(id: string, ttlSeconds: number, tenant: Tenant): Sandbox {
    const sandbox = this.get(id, tenant);
    this.schedule(sandbox, this.entries.get(id) as Registration, checkTtl(ttlSeconds, tenant));
    return sandbox;
  }

  /** The sandbox is unreachable at once. Resolves, with whether it existed, once it is removed. */
  async destroy(id: string, { tenant, request }: Requester): Promise<boolean> {
    const entry = this.entries.get(id);
    if (!entry || !isVisibleTo(tenant, entry.tenant)) {
      return false;
    }
    await this.forget(id, 'destroyed', request).finally(entry.ticket.refunded);
    return true;
  }

  /**
   * Destroys a sandbox in the background, without checking its tenant. A persistent one is left to its
   * own rules, which may ask `isStill` whether the reason holds.
   */
  discard(id: string, ending: Ending, request?: string, isStill = (): boolean => true): void {
    const sandbox = this.entries.get(id)?.sandbox;
    if (sandbox instanceof Sandbox && sandbox.run) {
      sandbox.run.discard(ending, isStill);
    } else {
      this.forget(id, ending, request).catch((error: unknown) => this.warnOfLeftovers(id, error));
    }
  }

  /** For a persistent sandbox. Resolves once it no longer counts against its tenant, and never rejects. */
  async end(id: string, ending: Ending, details?: EndingDetails): Promise<void> {
    const ticket = this.entries.get(id)?.ticket;
    this.forget(id, ending, undefined, details).catch((error) => this.warnOfLeftovers(id, error));
    await ticket?.refunded();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.partitions.forEach(({ admission }) => admission.refuseAll(STOPPING));
    const endings = [...this.entries.keys()].map((id) => this.forget(id, 'stopped'));
    await Promise.allSettled([...endings, ...this.partitions.map(({ pool }) => pool.empty())]);
    await this.options.runtime.close();
  }

  private get isAccepting(): boolean {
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
    files: readonly FileInput[],
    signal: AbortSignal | undefined,
    prepare: Filler,
  ): Promise<Sandbox> {
    const sandbox = await partition.take(spec);
    try {
      await prepare(sandbox);
      await writeFiles(
        sandbox.connection,
        files,
        spec.owner,
        spec.limits,
        new Reservation(sandbox.memory),
      );
      signal?.throwIfAborted();
      return sandbox.checkAlive();
    } catch (error) {
      await sandbox.destroy();
      throw error;
    }
  }

  private keep(sandbox: Sandbox, entry: Registration, ttlSeconds: number): void {
    const { id } = sandbox;
    this.entries.set(id, entry);
    this.schedule(sandbox, entry, ttlSeconds);

    sandbox.connection.onEnd(({ code, message, details }) => {
      if (code === 'SANDBOX_LOST') {
        this.options.log.warn(
          { tenant: entry.tenant, sandbox: id, reason: message },
          'sandbox lost',
        );
        if (sandbox.run) {
          const advice = 'Any use starts it again, from its last save.';
          void this.end(id, 'lost', {
            kept: true,
            message: message.replace('Create a new one.', advice),
          });
          return;
        }
        this.remove(entry, 'lost', { message }).catch((error: unknown) =>
          this.warnOfLeftovers(id, error),
        );
        // Copy the error without its stack frames, which would keep the sandbox in memory.
        entry.sandbox = Object.assign(new CallboxError(code, message, details), { stack: message });
      }
    });
  }

  /** A persistent sandbox whose save fails goes on, and may be used and fall idle again. */
  private noteIdle(sandbox: Sandbox): void {
    const { id, activity, run, idleSeconds = 0 } = sandbox;
    this.discard(id, 'idle', undefined, activity.watchForUse());
    if (run) {
      activity.watchAfterNextUse(idleSeconds * 1000, () => this.noteIdle(sandbox));
    }
  }

  private schedule(sandbox: Sandbox, entry: Registration, ttlSeconds: number): void {
    const { id } = sandbox;
    clearTimeout(entry.expiry);
    const expiresAt = (sandbox.expiresAt = new Date(Date.now() + ttlSeconds * 1000).toISOString());
    const expire = (): void =>
      this.discard(id, 'expired', undefined, () => sandbox.expiresAt === expiresAt);
    entry.expiry = setTimeout(expire, ttlSeconds * 1000).unref();
  }

  private async forget(
    id: string,
    ending: Ending,
    request?: string,
    details?: EndingDetails,
  ): Promise<void> {
    const entry = this.entries.get(id);
    if (entry) {
      this.entries.delete(id);
      clearTimeout(entry.expiry);
      this.options.log.info(
        { request, tenant: entry.tenant, sandbox: id, ending },
        'sandbox ended',
      );
      await this.remove(entry, ending, details);
    }
  }

  private remove(entry: Registration, why: Ending, details?: EndingDetails): Promise<void> {
    const { sandbox, ticket } = entry;
    if (!entry.removal && sandbox instanceof Sandbox) {
      const ending = new SandboxEnding(sandbox, why, details);
      entry.endMetering();
      ticket.refund();
      entry.removal = sandbox.destroy(ending).finally(ticket.release);
      this.endings.add(entry.tenant, ending);
      this.events.emit('ended', sandbox, ending);
    }
    return entry.removal as Promise<void>;
  }

  private warnOfLeftovers(id: string, error: unknown): void {
    this.options.log.warn({ sandbox: id, reason: messageOf(error) }, 'sandbox not fully removed');
  }
}
