import { KeyedMutex } from '#async';
import { CallboxError } from '#errors';
import {
  type Holder,
  type MemoryAccount,
  Reservation,
  type TenantMemory,
  unlimited,
} from '#memory';
import type { Container, Gap, Layer } from '#runtimes';
import { DEFAULT_ENVIRONMENT, type Target } from '#syscalls';
import { Activity } from './activity.js';
import { CallWatch } from './calls/call-watch.js';
import { Caller } from './calls/caller.js';
import { Dispatcher } from './calls/dispatcher.js';
import { NameTable, namesBoundBy } from './calls/name-table.js';
import type { Observation } from './calls/observer.js';
import type { CallReport } from './calls/report.js';
import { Commands } from './commands/commands.js';
import { mergeVariables } from './commands/spec.js';
import { SandboxEnding } from './endings.js';
import { FileTree } from './files/file-tree.js';
import { FileWatches } from './files/file-watch.js';
import { checkFiles, type FileInput, writeFiles } from './files/write-files.js';
import { HelperConnection } from './helper/connection.js';
import { OutputLog, SignalLog } from './helper/events.js';
import { Jobs } from './helper/jobs.js';
import { Peeker } from './helper/peeker.js';
import { assignCpus, checkIdentity, type Owner, ownWork, spawn } from './helper/setup.js';
import { StepChannel } from './helper/steps.js';
import { noteOwnSockets } from './inspect/sockets.js';
import { type Label, weightOfLabels } from './labels.js';
import type { SandboxLimits } from './limits.js';
import type { Persistence } from './persistence.js';
import { SandboxNetwork } from './tunnels/network.js';
import { Tunnels } from './tunnels/tunnels.js';

export interface TenantLayer extends Layer {
  /** The operator's image that it lies on. */
  readonly base: string;
}

export interface SandboxSpec {
  readonly id: string;
  readonly image: string;
  /** If the image is the tenant's own. */
  readonly layer?: TenantLayer | undefined;
  readonly writableRoot?: boolean;
  readonly runtime: string;
  readonly owner: Owner;
  readonly limits: SandboxLimits;
}

export interface NewProcess {
  readonly as?: string | null;
  readonly uid?: number | null;
  readonly gid?: number | null;
  readonly groups?: readonly number[] | null;
  /** Other processes of its user can signal it, but not trace it or read its memory. */
  readonly isShielded?: boolean;
}

/**
 * Writes a new sandbox's initial files, such as a checkpoint's, before the files in the request.
 */
export type Filler = (sandbox: Sandbox) => Promise<void>;

/** The objects and streams of a sandbox that keeps nothing yet. */
const SANDBOX_BYTES = 64 << 10;
/** Beside its characters. */
const VARIABLE_BYTES = 48;
/** After a sandbox's end, its subscribers have this long to read what they are behind by. */
const GRACE_MS = 2000;

/** The timer holds the sandbox weakly, so that one which nobody else holds is freed at once. */
function clearLater(sandbox: WeakRef<Sandbox>): void {
  setTimeout(() => sandbox.deref()?.clear(), GRACE_MS).unref();
}

/** One live container, and everything that the server knows of it. */
export class Sandbox {
  /** A persistent sandbox gets its own in place of its container's. */
  id: string;
  readonly image: string;
  /** The operator's image, which a tenant's own lies on. */
  readonly baseImage: string;
  /** Which version of the tenant's image it has. Null for an image of the operator's. */
  readonly layerId: string | null;
  readonly writableRoot: boolean;
  readonly runtime: string;
  readonly host: string;
  readonly uid: number;
  readonly gid: number;
  readonly limits: SandboxLimits;
  readonly names: NameTable;
  readonly dispatcher: Dispatcher;
  readonly calls: Caller;
  readonly tree: FileTree;
  readonly peeker: Peeker;
  readonly jobs: Jobs;
  readonly commands: Commands;
  readonly output: OutputLog;
  readonly signals: SignalLog;
  readonly activity = new Activity();
  readonly watches: FileWatches;
  readonly tunnels: Tunnels;
  readonly network: SandboxNetwork;
  /** When it was given to a client, which for a spare is later than its start. */
  createdAt = new Date().toISOString();
  startedAt = this.createdAt;
  expiresAt = this.createdAt;
  idleSeconds: number | undefined;
  labels: readonly Label[] = [];
  /** Only for a persistent sandbox. */
  run: Persistence | undefined;
  /** How many uploads and downloads are in progress. */
  transfers = 0;
  /** Set while its files are being saved for the last time. */
  stopError: CallboxError | undefined;
  private env: readonly string[] = [];
  private readonly saves = new KeyedMutex<string>();

  /** Leaves the container to the caller if it fails. */
  static async open(spec: SandboxSpec, container: Container): Promise<Sandbox> {
    const connection = new HelperConnection(container.stream);
    try {
      // Sent without waiting for the greeting, so that starting takes one round trip.
      const [target, , firstPid] = await connection.together(() => {
        assignCpus(connection, container.placement?.host ?? 'local', spec.limits.cpus);
        return Promise.all([
          connection.target,
          ownWork(connection, spec.owner),
          spawn(connection, { ...spec.owner, groups: [] }),
        ]);
      });
      const sandbox = new Sandbox(spec, container, connection, target, firstPid);
      if (container.showsStream) {
        await noteOwnSockets(sandbox.peeker);
      }
      return sandbox;
    } catch (error) {
      connection.end(new CallboxError('UNAVAILABLE', 'The sandbox did not start.'));
      throw error;
    }
  }

  private constructor(
    spec: SandboxSpec,
    private readonly container: Container,
    readonly connection: HelperConnection,
    readonly target: Target,
    readonly firstPid: number,
  ) {
    const placement = container.placement ?? { ...spec, host: 'local' };
    ({ host: this.host, image: this.image, runtime: this.runtime } = placement);
    this.baseImage = spec.layer?.base ?? this.image;
    this.layerId = spec.layer?.id ?? null;
    this.writableRoot = spec.writableRoot ?? false;
    ({ id: this.id, limits: this.limits } = spec);
    ({ uid: this.uid, gid: this.gid } = spec.owner);
    this.jobs = new Jobs(connection);
    this.names = new NameTable(this.memory);
    this.output = new OutputLog(this.jobs, this.memory);
    this.signals = new SignalLog(connection);
    this.tree = new FileTree(
      connection,
      target.abi,
      () => this.transfers > 0 || this.dispatcher.history.hasInFlight,
    );
    this.peeker = new Peeker(connection, target.abi);
    this.dispatcher = new Dispatcher(new StepChannel(connection), target, this.names, this.memory);
    this.dispatcher.adopt(firstPid);
    this.calls = new Caller(this.dispatcher, this.tree, this.peeker, firstPid);
    this.commands = new Commands(this);
    this.watches = new FileWatches(connection, target.abi, this.host);
    this.tunnels = new Tunnels({ connection, abi: target.abi, activity: this.activity });
    this.network = new SandboxNetwork(connection, this.tunnels, this.peeker);
    // In the order in which they give way.
    [this.tree, this.commands, this.dispatcher.history].forEach((each) =>
      this.memory.addReclaimer(each),
    );

    // Deferred, so that the calls that the ending cuts short are reported first.
    connection.onEnd((reason) => setImmediate(() => this.dispatcher.events.emit('closed', reason)));
    connection.onEnd(() => clearLater(new WeakRef(this)));
  }

  get memory(): MemoryAccount {
    return this.connection.memory;
  }

  /**
   * Call it once, before the sandbox is used, with the labels and variables that it is to have. The account
   * is closed when the sandbox ends.
   */
  async chargeTo(
    tenant: TenantMemory,
    { labels, env }: { readonly labels: readonly Label[]; readonly env: readonly string[] },
  ): Promise<void> {
    const envBytes = env.reduce((sum, { length }) => sum + VARIABLE_BYTES + 2 * length, 0);
    tenant.adopt(this.checkAlive().memory);
    await new Reservation(this.memory).growWhenFree(
      SANDBOX_BYTES + weightOfLabels(labels) + envBytes,
    );
  }

  /** Of its commands' ids. An id from before a stop must not name a command that was started after it. */
  get idPrefix(): string {
    return this.run ? `${this.id}.${this.run.number}.` : `${this.id}.`;
  }

  get architecture(): string {
    return this.target.abi.architecture;
  }

  /** The image's variables and then the client's, as NAME=value. */
  get environment(): readonly string[] {
    return [...this.network.environment, ...this.container.environment, ...this.env];
  }

  /** Before any program runs. */
  setEnv(env: readonly string[]): void {
    this.env = env;
    this.target.environment = [...mergeVariables([...DEFAULT_ENVIRONMENT, ...env]).values()];
  }

  /**
   * The result is true for as long as nothing can have run in the sandbox since this call. After any
   * system call a controlled process may be running a program, so from then on it is always false.
   */
  watchForChange(): () => boolean {
    const isUnused = this.activity.watchForUse();
    const hadProcesses = this.commands.hasProcesses;
    return () => isUnused() && !hadProcesses && this.dispatcher.history.isEmpty;
  }

  get imageId(): string | undefined {
    return this.container.imageId;
  }

  get isImageCurrent(): boolean {
    return this.container.isImageCurrent?.() ?? true;
  }

  get gaps(): readonly Gap[] {
    return this.container.gaps ?? [];
  }

  get unenforced(): readonly string[] {
    return this.container.unenforced;
  }

  /** Throws, with the reason, if it has been lost or destroyed. */
  checkAlive(): this {
    if (this.connection.failure) {
      throw this.connection.failure;
    }
    return this;
  }

  /** For whatever is about to change files. What came after the last save would be lost in silence. */
  checkWritable(): void {
    if (this.stopError) {
      throw this.stopError;
    }
  }

  watchCalls(id: string | undefined, observation: Observation): AsyncIterableIterator<CallReport> {
    return new CallWatch(this.dispatcher, id, (each, memory) =>
      this.calls.awaitCall(each, 0, observation, { memory }),
    );
  }

  async writeFiles(files: readonly FileInput[], memory: Holder = unlimited()): Promise<void> {
    await checkFiles(files, this.memory.tenant);
    await this.inTurnToSave(() => {
      this.checkWritable();
      return writeFiles(this.connection, files, this, this.limits, memory);
    });
  }

  /** A save writes in place, so two at once could leave a mixture of both in one file. */
  inTurnToSave<Result>(save: () => Promise<Result>): Promise<Result> {
    return this.saves.withLock(['any file'], save);
  }

  /** Returns its pid. */
  async createProcess({ as, uid, gid, groups, isShielded }: NewProcess): Promise<number> {
    const identity = { uid: uid ?? this.uid, gid: gid ?? this.gid, groups: groups ?? [] };
    const names = namesBoundBy(as);
    checkIdentity(identity);
    this.names.checkRoom(names);

    const pid = await spawn(this.connection, identity, isShielded);
    this.dispatcher.adopt(pid);
    names.forEach((name) => this.names.bind(name, BigInt(pid)));
    return pid;
  }

  /** Drops what an ended sandbox has kept, which a stalled client could otherwise keep in memory. */
  clear(): void {
    this.commands.clear(this.connection.failure as CallboxError);
    const { dispatcher, names, signals, output } = this;
    [dispatcher.history, names, signals, output.stdout, output.stderr].forEach((each) =>
      each.clear(),
    );
  }

  /** Resolves once nothing of the container is left. */
  destroy(ending = new SandboxEnding(this, 'destroyed')): Promise<void> {
    this.activity.stopWatching();
    this.connection.end(ending.toError());
    return this.container.destroy();
  }
}
