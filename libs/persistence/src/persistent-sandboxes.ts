// Persistent sandboxes, as one server sees them. One that runs here has a `Run`, and is found in memory
// like any other. Everything else about a sandbox happens under a mutex for its id, which is why uses that
// arrive together start it once. Between servers, its record decides (holders.ts).
import { Readable } from 'node:stream';
import { KeyedMutex } from '#async';
import { CallboxError, messageOf } from '#errors';
import type { NetworkInput } from '#network';
import {
  type Ending,
  type Filler,
  handleIn,
  isVisibleTo,
  type ListFilter,
  newPersistentId,
  noSuchSandbox,
  type Persistence,
  type Requester,
  type Sandbox,
  SandboxEnding,
  type SandboxOptions,
  STOPPING,
  type Tenant,
} from '#sandbox';
import type { SandboxRecord } from '#store';
import {
  checkPersist,
  type Content,
  type PersistInput,
  readContent,
  settingsOf,
  writeContent,
} from './content.js';
import { ELSEWHERE, type FullRecord, Holders } from './holders.js';
import { KnownOwners } from './known-owners.js';
import { type Owner, Run, type RunServices, TAKEN_OVER } from './run.js';
import { StoppedSandbox, writeEnding } from './stopped-sandbox.js';

const NOT_KEPT = 'The sandbox was removed, because it had been stopped for its keepSeconds.';

const PAUSED = new CallboxError(
  'UNAVAILABLE',
  "This server cannot reach its database, so the sandbox's changes could not be saved, and it is paused. Try again later.",
  { retryAfterMs: 1000 },
);

export interface PersistenceOptions extends RunServices {
  /** This server's id, in a cluster. */
  readonly node: string | undefined;
  /** With its present quotas. A sandbox runs as its own tenant, whoever starts it. */
  readonly tenantNamed: (name: string) => Promise<Owner>;
}

export class PersistentSandboxes {
  readonly holders: Holders;
  readonly owners = new KnownOwners();
  readonly runs = new Map<string, Run>();
  private readonly mutex = new KeyedMutex<string>();
  /** The starts that are under way. Uses share one, and so also its failure. */
  private readonly starts = new Map<string, Promise<Run>>();
  private readonly working = new Set<Promise<unknown>>();
  private isClosed = false;

  constructor(readonly options: PersistenceOptions) {
    this.holders = new Holders(options.records, options.node);
    options.sandboxes.events.on('ended', (sandbox, { ending, message }) => {
      const run = this.runs.get(sandbox.id);
      if (run?.sandbox === sandbox) {
        this.runs.delete(sandbox.id);
        if (ending === 'lost') {
          this.inBackground(run.key.id, async () => {
            await options.records.release(run.key, writeEnding(ending, message));
          });
        }
      }
    });
  }

  /** How many run here with no request under way. A server that drains need not wait for those. */
  get unused(): number {
    return [...this.runs.values()].filter(({ sandbox }) => !sandbox.activity.isInUse).length;
  }

  async create(
    wanted: SandboxOptions,
    persist: PersistInput,
    requester: Requester & { readonly tenant: Owner },
    fill?: Filler,
  ): Promise<Sandbox> {
    const { sandboxes, records, sealer } = this.options;
    const { keepSeconds, start } = checkPersist(persist);
    const { tenant } = requester;
    const id = newPersistentId();
    const key = { id, run: 1, keepSeconds };

    return this.inTurn(id, async () => {
      this.checkOpen();
      const persistence = this.persistenceOf(id, key.run, undefined);
      const sandbox = await sandboxes.create(wanted, { ...requester, persistence }, fill);
      const secrets = { env: wanted.env ?? [], start, previews: [] };
      const content = { settings: settingsOf(sandbox, wanted), secrets };
      const run = new Run(this.options, { ...key, tenant: tenant.name }, tenant, sandbox, content);
      try {
        this.owners.add(tenant.name);
        await records.insert(tenant, {
          ...key,
          ...this.holders.self,
          ...writeContent(sealer, id, content),
          handle: handleIn(id) as string,
          layer: sandbox.layerId,
          createdAt: sandbox.createdAt,
          labels: sandbox.labels,
        });
        // So that its first files are never among the changes that a crash may lose.
        this.runs.set(sandbox.checkAlive().id, run);
        await run.save();
        await run.startCommands();
        return sandbox;
      } catch (error) {
        await sandboxes.end(id, 'abandoned');
        await this.remove(run.key).catch((failure) => this.warn(id, failure));
        throw error;
      }
    });
  }

  /** Starts it if it is stopped. At once for one that runs here. */
  use(id: string, tenant: Tenant): Sandbox | Promise<Sandbox> {
    const run = this.runs.get(id);
    if (!run || run.isStopping || !isVisibleTo(tenant, run.key.tenant)) {
      return this.start(id, tenant);
    }
    if (run.isPaused) {
      throw PAUSED;
    }
    return this.options.sandboxes.get(id, tenant);
  }

  /** Never starts it. */
  async look(id: string, tenant: Tenant): Promise<Sandbox | StoppedSandbox> {
    const run = this.runs.get(id);
    if (run && !run.isStopping && isVisibleTo(tenant, run.key.tenant)) {
      return run.sandbox;
    }
    await this.checkVisible(id, tenant);
    return this.inTurn(
      id,
      async () => this.runs.get(id)?.sandbox ?? new StoppedSandbox(await this.stopped(id, tenant)),
    );
  }

  /** Yields once: when it next stops or, if it does not run, at once. */
  async watchEnding(
    id: string,
    tenant: Tenant,
    signal: AbortSignal,
  ): Promise<AsyncIterableIterator<SandboxEnding>> {
    const { endings } = this.options.sandboxes;
    const latest = endings.find(id, tenant);
    const found = latest && !latest.kept ? undefined : await this.look(id, tenant);
    if (found instanceof StoppedSandbox) {
      return Readable.from([found.ending])[Symbol.asyncIterator]();
    }
    return found && !found.connection.failure
      ? endings.next(id, signal)
      : this.options.sandboxes.watchEnding(id, tenant, signal);
  }

  /**
   * All of the tenant's, wherever they run, each as if it were stopped. During an outage of the database,
   * a tenant that is known to have none still gets its list. Any other would get one with gaps, and is refused.
   */
  async list(tenant: Tenant, filter: ListFilter): Promise<StoppedSandbox[]> {
    const name = tenant.reachesAllTenants ? undefined : tenant.name;
    try {
      const found = await this.options.records.list({ ...filter, tenant: name });
      return found.map((record) => new StoppedSandbox(record));
    } catch (error) {
      if (
        error instanceof CallboxError &&
        error.code === 'UNAVAILABLE' &&
        this.owners.excludes(name)
      ) {
        return [];
      }
      throw error;
    }
  }

  async creationTimeOf(id: string, tenant: Tenant): Promise<string | undefined> {
    const record = await this.options.records.find('id', id);
    return record && isVisibleTo(tenant, record.tenant) ? record.createdAt : undefined;
  }

  /** Never starts it. Undefined if there is no such sandbox. The caller has checked who may see it. */
  async contentOf(
    by: 'id' | 'handle',
    value: string,
  ): Promise<{ id: string; tenant: string; content: Content } | undefined> {
    const run = by === 'id' ? this.runs.get(value) : undefined;
    if (run) {
      return { ...run.key, content: run.content };
    }
    const record = await this.options.records.find(by, value);
    return record && { ...record, content: await readContent(this.options.sealer, record) };
  }

  /**
   * Stores a change to its settings or secrets, whether it runs or not, and never starts it.
   * `apply` is for one that runs, and follows only if the change could be stored.
   */
  async change(
    id: string,
    tenant: Tenant,
    change: (content: Content, owner: Owner) => Content,
    apply?: (running: Sandbox) => Promise<void>,
  ): Promise<void> {
    const { records, sealer, tenantNamed } = this.options;
    await this.checkVisible(id, tenant);
    await this.inTurn(id, async () => {
      const run = this.runs.get(id);
      if (run) {
        await run.rewrite(change(run.content, run.owner));
        return apply?.(run.sandbox);
      }
      const record = await this.stopped(id, tenant);
      const owner = await tenantNamed(record.tenant);
      const content = change(await readContent(sealer, record), owner);
      if (!(await records.rewrite(record, writeContent(sealer, id, content)))) {
        throw ELSEWHERE;
      }
    });
  }

  /** A stopped one is not started, or its start commands would still have the old list for a moment. */
  setNetwork(id: string, tenant: Tenant, network: NetworkInput | null): Promise<void> {
    const withNetwork = ({ settings, secrets }: Content, owner: Owner): Content => {
      this.options.sandboxes.networkPolicyOf(owner).check(network);
      return { secrets, settings: { ...settings, options: { ...settings.options, network } } };
    };
    return this.change(id, tenant, withNetwork, (running) => running.network.change(network));
  }

  async stop(id: string, tenant: Tenant): Promise<StoppedSandbox> {
    await this.checkVisible(id, tenant);
    return this.inTurn(id, async () => {
      const run = this.runs.get(id);
      await run?.stop('stopped').catch(async (error: unknown) => {
        await this.dropIfTakenOver(run, error);
        throw error instanceof CallboxError && run.isAlive
          ? error.at('The sandbox goes on running, because its files could not be saved')
          : error;
      });
      return new StoppedSandbox(await this.stopped(id, tenant));
    });
  }

  /** Gives whether it existed. */
  async destroy(id: string, tenant: Tenant): Promise<boolean> {
    if (!(await this.isVisible(id, tenant))) {
      return false;
    }
    return this.inTurn(id, () => this.destroyNow(id, 'destroyed'));
  }

  /** For a stopped sandbox whose keepSeconds are over. */
  async expire(record: SandboxRecord): Promise<void> {
    await this.inTurn(record.id, () => this.removeStopped(record, 'expired', NOT_KEPT));
  }

  /** Saves a run, or stops it if that is due. A failure leaves it running, for the next try. */
  async tend(run: Run): Promise<void> {
    await this.inTurn(run.key.id, async () => {
      if (run.isAlive) {
        await run.tend().catch((error: unknown) => this.dropIfTakenOver(run, error));
      }
    });
  }

  /** For a run whose record has gone on without it. */
  async drop(run: Run): Promise<void> {
    if (run.isAlive) {
      const ending = { kept: true, message: TAKEN_OVER.message };
      await this.options.sandboxes.end(run.key.id, 'lost', ending);
    }
  }

  /** Stops all that run here, and starts no more. */
  async close(): Promise<void> {
    this.isClosed = true;
    const stopAll = (): void =>
      this.runs.forEach((run, id) =>
        this.inBackground(id, async () => void (await (run.isAlive && run.stopAnyway('stopped')))),
      );
    stopAll();
    await Promise.allSettled(this.working);
    // Those that were starting.
    stopAll();
    await Promise.allSettled(this.working);
  }

  inTurn<Result>(id: string, work: () => Promise<Result>): Promise<Result> {
    const done = this.mutex.withLock([id], work).finally(() => this.working.delete(done));
    this.working.add(done);
    return done;
  }

  private inBackground(id: string, work: () => Promise<unknown>): void {
    this.inTurn(id, work).catch((error: unknown) => this.warn(id, error));
  }

  private async start(id: string, tenant: Tenant): Promise<Sandbox> {
    await this.checkVisible(id, tenant);
    const starting =
      this.starts.get(id) ??
      this.inTurn(id, async () => this.runs.get(id) ?? this.startNow(id, tenant)).finally(() =>
        this.starts.delete(id),
      );
    this.starts.set(id, starting);
    await starting;
    return this.use(id, tenant);
  }

  private async startNow(id: string, asker: Tenant): Promise<Run> {
    const { sandboxes, records, sealer, tenantNamed } = this.options;
    this.checkOpen();
    const seen = await this.stopped(id, asker);
    const tenant = await tenantNamed(seen.tenant);
    await readContent(sealer, seen);
    if (!(await records.claim(seen, this.holders.self))) {
      throw ELSEWHERE;
    }

    const key = { id, tenant: seen.tenant, run: seen.run + 1, keepSeconds: seen.keepSeconds };
    try {
      // Read again, since its settings could be changed until it was claimed.
      const record = (await records.find('id', id)) ?? seen;
      const { settings, secrets } = await readContent(sealer, record);
      const { limits } = settings.options;
      const fill = await this.starterFor(record);
      const create = (diskMb: number): Promise<Sandbox> =>
        sandboxes.create(
          { ...settings.options, env: secrets.env, limits: { ...limits, diskMb } },
          { tenant, persistence: this.persistenceOf(id, key.run, record.createdAt) },
          fill,
        );
      // An overlay needs a few spare inodes to be written to, which a full one's files do not leave.
      const sandbox = await create(limits.diskMb).catch((error: unknown) => {
        if (error instanceof CallboxError && error.details.errno === 'ENOSPC') {
          return create(limits.diskMb + 1);
        }
        throw error;
      });
      const content = { settings: settingsOf(sandbox, settings.options), secrets };
      const run = new Run(this.options, key, tenant, sandbox, content);
      await Promise.all([run.rewrite(content), run.noteRestored(record.savedAt)]);
      await run.restartCommands();
      this.runs.set(sandbox.checkAlive().id, run);
      return run;
    } catch (error) {
      await sandboxes.end(id, 'lost', { kept: true, message: messageOf(error) });
      await records.release(key, seen.ending as string).catch((each) => this.warn(id, each));
      throw error instanceof CallboxError
        ? error.at('The sandbox could not be started, and its files are kept')
        : error;
    }
  }

  private async starterFor({ tenant, checkpoint }: SandboxRecord): Promise<Filler | undefined> {
    const { checkpoints, store } = this.options;
    return checkpoint === null
      ? undefined
      : checkpoints.starterForChanges(await store.checkpoints.get(tenant, checkpoint, 'kept'));
  }

  private persistenceOf(id: string, number: number, createdAt: string | undefined): Persistence {
    const discard = (ending: Ending, isStill: () => boolean): void =>
      this.inBackground(id, async () => {
        const run = this.runs.get(id);
        if (ending !== 'expired' && ending !== 'idle') {
          await this.destroyNow(id, ending);
        } else if (run?.key.run === number && isStill()) {
          if (ending === 'idle') {
            run.isStillIdle = isStill;
          }
          await run.stop(ending).catch((error: unknown) => this.dropIfTakenOver(run, error));
        }
      });
    return { id, number, createdAt, discard };
  }

  private async destroyNow(id: string, ending: Ending): Promise<boolean> {
    const run = this.runs.get(id);
    if (!run) {
      const record = await this.holders.whenStopped(id);
      return record !== undefined && this.removeStopped(record, ending);
    }
    run.isStopping = true;
    const wasOwn = await this.remove(run.key).finally(() => (run.isStopping = false));
    if (!wasOwn) {
      await this.drop(run);
      throw TAKEN_OVER;
    }
    await this.options.sandboxes.end(id, ending);
    return true;
  }

  private async removeStopped(
    record: SandboxRecord,
    ending: Ending,
    message?: string,
  ): Promise<boolean> {
    const { sandboxes, log } = this.options;
    const isRemoved = await this.remove(record);
    if (isRemoved) {
      const { id: sandbox, tenant } = record;
      log.info({ tenant, sandbox, ending }, 'stopped sandbox removed');
      const stopped = new StoppedSandbox(record);
      sandboxes.endings.add(tenant, new SandboxEnding(stopped, ending, { message }));
    } else if (ending !== 'expired' && (await this.options.records.find('id', record.id))) {
      throw ELSEWHERE;
    }
    return isRemoved;
  }

  private async remove(key: Run['key']): Promise<boolean> {
    const { records, store } = this.options;
    const removed = await records.delete(key);
    const freeRoom = async (id: string | null): Promise<void> => {
      await (id !== null && store.checkpoints.takeApart({ tenant: key.tenant, id }));
      await store.images.removeUnused(key.tenant);
    };
    // If that fails, a later sweep finishes it.
    await (removed && freeRoom(removed.checkpoint).catch((error) => this.warn(key.id, error)));
    return removed !== undefined;
  }

  private async dropIfTakenOver(run: Run, error: unknown): Promise<void> {
    if (error === TAKEN_OVER) {
      await this.drop(run);
    }
  }

  private async stopped(id: string, tenant: Tenant): Promise<FullRecord> {
    const record = await this.holders.whenStopped(id);
    if (!record) {
      throw this.missing(id, tenant);
    }
    return record;
  }

  private async isVisible(id: string, tenant: Tenant): Promise<boolean> {
    const owner = (this.runs.get(id)?.key ?? (await this.options.records.find('id', id)))?.tenant;
    return owner !== undefined && isVisibleTo(tenant, owner);
  }

  /** Before the mutex, so that a stranger neither waits for the sandbox nor delays it. */
  private async checkVisible(id: string, tenant: Tenant): Promise<void> {
    if (!(await this.isVisible(id, tenant))) {
      throw this.missing(id, tenant);
    }
  }

  private missing(id: string, tenant: Tenant): CallboxError {
    const ending = this.options.sandboxes.endings.find(id, tenant);
    return ending && !ending.kept ? ending.toError() : noSuchSandbox(id);
  }

  private checkOpen(): void {
    if (this.isClosed) {
      throw STOPPING;
    }
  }

  private warn(sandbox: string, error: unknown): void {
    this.options.log.warn({ sandbox, reason: messageOf(error) }, 'stored sandbox not updated');
  }
}
