// One command, from its start until its result is forgotten.
import { paced } from '#async';
import { badInput, CallboxError, limitExceeded } from '#errors';
import { type Holder, type MemoryAccount, Reservation } from '#memory';
import { signal as signals, type Target } from '#syscalls';
import {
  type Job,
  type JobEnding,
  UNLIMITED,
  type TerminalSize,
  type Jobs,
} from '../helper/jobs.js';
import { JobRecord } from '../helper/protocol.js';
import type { Identity } from '../helper/setup.js';
import { COMMANDS, type SandboxLimits } from '../limits.js';
import type { FindingsTracker } from '../tracing/findings-tracker.js';
import type { SourceTable } from '../tracing/sources.js';
import { orderOf, type Progress, type StepInput, Stepper } from '../tracing/stepper.js';
import type { TracedCall } from '../tracing/traced-call.js';
import { KeeperReport } from './keeper-report.js';
import type { SandboxNetwork } from '../tunnels/network.js';
import type { ChangeTracker } from './change-tracker.js';
import { CommandOutput } from './output.js';
import { OutputWatch } from './output-watch.js';
import { CommandResult, type Locate, type Verdict } from './result.js';
import { checkTerminalSize, type CommandSpec, putRequest } from './spec.js';

/** Surviving processes that fill this share of the sandbox's process limit count as a fork bomb. */
const FORK_BOMB_SHARE = 3 / 4;
const LEAST_SURVIVOR_LIMIT = 4;

/** The objects of a command that has no arguments and no output. */
export const COMMAND_BYTES = 8 << 10;
/** However short memory is, a command that keeps its latest output keeps this much. */
const LEAST_LATEST_BYTES = 256 << 10;

/** How long a stepped command may take to reach its first stop, or to finish an earlier step. */
const STEP_READY_MS = 5000;

const FORGOTTEN = new CallboxError(
  'NOT_FOUND',
  'The command was forgotten to make room for later ones.',
);

/** After any other verdict, nothing of the command is left running. */
const SPARES_SURVIVORS: readonly Verdict[] = ['OK', 'NONZERO_EXIT', 'SIGNALED'];

export type SignalScope = 'PROCESS' | 'GROUP' | 'TREE';

export interface Step extends Progress {
  readonly result: CommandResult | undefined;
  readonly locate: Locate;
}

/** What a command needs from its sandbox. */
export interface CommandSandbox {
  readonly target: Target;
  readonly jobs: Jobs;
  readonly network: SandboxNetwork;
  readonly limits: SandboxLimits;
  readonly memory: MemoryAccount;
}

/** What a command needs from the sandbox's list of commands. */
export interface CommandRegistry {
  cpuMs: number;
  /** Whether this many more bytes fit in what a sandbox's commands may keep together. */
  makeRoom(bytes: number): boolean;
  /** The command has no process left. */
  noteGone(command: Command): void;
  /** The command has its result, or has failed. */
  noteOver(command: Command): void;
  /** Looks up the source lines of calls, as this user. */
  locate(
    table: SourceTable,
    calls: readonly TracedCall[],
    identity: Identity,
    readsAhead: boolean,
  ): Promise<void>;
}

export class Command {
  result: CommandResult | undefined;
  failure: CallboxError | undefined;
  wasWatched = false;

  private kept: CommandOutput | undefined;
  private report: KeeperReport;
  private stepper: Stepper | undefined;
  private readonly job: Job;
  private readonly startedAt = performance.now();
  private readonly listeners = new Set<() => void>();
  private readonly sentSignals = new Set<string>();
  private readonly memory: Reservation;
  /** Set once the server has had no memory for its output or trace. It then has no result. */
  private refusal: CallboxError | undefined;
  private isGone = false;
  private inputIds: string[] = [];

  constructor(
    readonly id: string,
    private spec: CommandSpec,
    private readonly sandbox: CommandSandbox,
    private readonly registry: CommandRegistry,
    private tracker: ChangeTracker | undefined,
    private finder: FindingsTracker | undefined,
  ) {
    const { abi } = sandbox.target;
    const { limits, terminal } = spec;
    const { cpuMs, wallMs } = limits;
    const survivorLimit = Math.max(
      LEAST_SURVIVOR_LIMIT,
      Math.floor(FORK_BOMB_SHARE * sandbox.limits.processes),
    );

    this.memory = new Reservation(sandbox.memory);
    this.kept = new CommandOutput(limits.outputBytes, spec.keepsLatestOutput);
    this.report = new KeeperReport(abi, (bytes) => registry.makeRoom(bytes) && this.charge(bytes));
    const isStepped = spec.tracing?.isStepped ?? false;
    this.stepper = isStepped
      ? new Stepper(this.report.trace, (bytes) => this.charge(bytes))
      : undefined;
    this.job = sandbox.jobs.start(
      // Ask for one extra byte, to detect that the output was truncated.
      {
        cpuMs,
        wallMs,
        outputBytes: spec.keepsLatestOutput ? UNLIMITED : limits.outputBytes + 1,
        credit: UNLIMITED,
        survivorLimit,
        terminal,
        isStepped,
      },
      (frame) => putRequest(frame, spec, abi),
      {
        output: (isStderr, bytes) => this.takeOutput(isStderr, bytes),
        record: (type, fields) => {
          if (type === JobRecord.STEPPING && this.stepper) {
            this.stepper.take(fields);
            this.recount();
          } else {
            this.report.take(type, fields);
          }
          this.announce();
        },
        ended: (ending) => {
          this.conclude(ending).catch((error: CallboxError) => this.fail(error));
        },
        gone: () => this.noteGone(),
        failed: (error) => this.fail(error),
      },
    );
    this.job.onDrain = () => this.recount();
    this.recount();
  }

  /** 0 if no process could be made for it. */
  get pid(): number {
    return this.report.pid ?? 0;
  }

  get argv(): readonly string[] {
    return this.spec.argv;
  }

  get hasTerminal(): boolean {
    return this.spec.terminal !== undefined;
  }

  get isOver(): boolean {
    return this.result !== undefined || this.failure !== undefined;
  }

  get running(): boolean {
    return !this.isOver;
  }

  /** About how many bytes it holds. */
  get weight(): number {
    const { spec, kept, report, job, tracker, finder, stepper } = this;
    const parts = [spec, kept, report.trace, report.trace.sources, job, tracker, finder, stepper];
    return parts.reduce((sum, part) => sum + (part?.weight ?? 0), COMMAND_BYTES);
  }

  get output(): CommandOutput {
    if (!this.kept) {
      throw this.failure ?? FORGOTTEN;
    }
    return this.kept;
  }

  /** Returns false if the command no longer accepts input. */
  sendInput(bytes: Buffer, isLast: boolean, id?: string): boolean {
    const { job } = this;
    if (id !== undefined && id.length > COMMANDS.inputIdLength) {
      throw limitExceeded(`id may have ${COMMANDS.inputIdLength} characters.`);
    }
    if (id !== undefined && this.inputIds.includes(id)) {
      return true;
    }
    if (job.hasEnded || job.isInputClosed) {
      return false;
    }
    if (
      job.queuedBytes > 0 &&
      (job.queuedBytes + bytes.length > COMMANDS.unreadInputBytes ||
        !this.registry.makeRoom(bytes.length))
    ) {
      throw limitExceeded(
        `The command has yet to read ${job.queuedBytes} bytes of input, and none of this was sent. Send it once the command has caught up.`,
      );
    }

    this.memory.grow(bytes.length);
    this.feed(bytes, isLast);
    if (id !== undefined) {
      this.inputIds = [...this.inputIds, id].slice(-COMMANDS.inputIds);
    }
    return true;
  }

  /** For input that room has been made for. */
  feed(bytes: Buffer, isLast: boolean): void {
    const { job } = this;
    // A small buffer would keep the whole of Node's pool alive while it waits.
    const isPooled = job.queuedBytes > 0 && bytes.length < bytes.buffer.byteLength;
    job.feed(isPooled ? Buffer.from(new Uint8Array(bytes).buffer) : bytes, isLast);
    this.recount();
  }

  /** False if there was nothing left to signal. */
  signal(name: string, scope: SignalScope): boolean {
    const isForAll = scope === 'TREE' || name === 'SIGKILL' || this.job.hasEnded;
    if (this.isGone || (!isForAll && this.pid <= 1)) {
      return false;
    }

    this.sentSignals.add(name);
    const target = isForAll ? 0 : scope === 'GROUP' ? -this.pid : this.pid;
    this.job.signal(target, Number(this.sandbox.target.abi.value(signals.constants[name]!)));
    return true;
  }

  /** Resolves once it has ended and has no process left. */
  async kill(): Promise<void> {
    if (this.signal('SIGKILL', 'TREE')) {
      this.sandbox.jobs.expectEnd(this.job, 0);
    }
    // A forgotten command has no result to wait for, but may still have surviving processes.
    while (this.failure === FORGOTTEN && !this.isGone) {
      await new Promise<void>((resolve) => this.onProgress(resolve));
    }
    if (this.failure !== FORGOTTEN) {
      await this.until(() => this.isGone && this.isOver);
    }
  }

  /** False if it has ended. */
  resize(size: TerminalSize): boolean {
    if (!this.spec.terminal) {
      throw badInput('The command has no terminal. Start it with tty: true.');
    }
    this.job.resize(checkTerminalSize(size));
    return !this.job.hasEnded;
  }

  /** With `tail`, it begins no more than that many bytes before the present end. */
  watch(offset: number, tail: number = Infinity): OutputWatch {
    this.wasWatched = true;
    return new OutputWatch(this, Math.max(offset, this.output.end - tail));
  }

  onProgress(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Resolves once it has a pid, or will never have one. */
  async started(): Promise<void> {
    await this.until(() => this.report.pid !== undefined || this.isOver);
    await this.until(() => (this.stepper?.awaitsOrder ?? true) || this.isOver, STEP_READY_MS);
  }

  /** Lets a thread go, and then does as `awaitStep`. */
  async step(
    input: StepInput,
    waitMs: number,
    holder: Holder,
    signal?: AbortSignal,
  ): Promise<Step> {
    const order = orderOf(input, this.sandbox.target.abi);
    const stepper = this.requireStepper();
    const isReady = (): boolean => stepper.isReady || this.job.hasEnded;
    const deadline = performance.now() + STEP_READY_MS;
    // Of several steps that wait, all wake and the first takes the turn.
    for (
      let leftMs = STEP_READY_MS;
      !isReady() && leftMs > 0;
      leftMs = deadline - performance.now()
    ) {
      await this.until(isReady, leftMs, signal);
      signal?.throwIfAborted();
    }
    if (!this.job.hasEnded) {
      if (!stepper.takesOrders) {
        throw limitExceeded('The command has yet to begin an earlier step. Try again.');
      }
      this.job.step((frame) => stepper.putOrder(frame, order));
    }
    return this.awaitStep(waitMs, holder, signal);
  }

  /** Waits until a thread is stopped and the others have come to rest, or for the end. */
  async awaitStep(waitMs: number, holder: Holder, signal?: AbortSignal): Promise<Step> {
    const stepper = this.requireStepper();
    await this.until(() => stepper.awaitsOrder || this.isOver, waitMs, signal);
    // The calls that were made are kept for a client that is still there.
    signal?.throwIfAborted();
    holder.grow(stepper.weight);
    const progress = stepper.collect();
    this.recount();
    return { ...progress, result: this.result, locate: this.locator() };
  }

  /** Undefined if the time, or the signal, ran out first. */
  async ended(waitMs?: number, signal?: AbortSignal): Promise<CommandResult | undefined> {
    await this.until(() => this.isOver, waitMs, signal);
    return this.result;
  }

  /**
   * Frees its output and trace, which a stalled subscriber or a surviving process would keep alive.
   */
  forget(reason: CallboxError = FORGOTTEN): void {
    this.memory.release();
    this.tracker?.release();
    this.spec = { ...this.spec, argv: [], environment: new Map(), folder: '', tracing: undefined };
    this.kept = undefined;
    this.report = Object.assign(new KeeperReport(this.sandbox.target.abi), {
      pid: this.report.pid,
    });
    this.tracker = this.finder = this.stepper = undefined;
    this.result = undefined;
    this.failure = reason;
  }

  /** If it is running and keeps its latest output, drops about this much of the oldest. */
  dropOldOutput(bytes: number): void {
    if (this.kept?.keepsLatest && !this.job.hasEnded) {
      this.kept.shrinkTo(this.kept.weight - bytes, LEAST_LATEST_BYTES);
      this.recount();
    }
  }

  /** It still works once the command is forgotten, and then `holder` alone pays for the lines. */
  private locator(): Locate {
    const { sources } = this.report.trace;
    const { identity } = this.spec;
    return async (calls, holder) => {
      const { weight } = sources;
      await this.registry.locate(sources, calls, identity, this.stepper !== undefined);
      if (this.failure) {
        holder?.grow(sources.weight - weight);
      } else {
        this.recount();
      }
    };
  }

  private requireStepper(): Stepper {
    if (!this.stepper) {
      throw this.failure ?? badInput('The command is not stepped. Start it with stepping: true.');
    }
    return this.stepper;
  }

  /** The tracker has a reservation of its own. */
  private recount(): void {
    this.memory.resize(this.weight - (this.tracker?.weight ?? 0));
  }

  /** A result with a part missing could mislead, so a command that cannot be charged for fails. */
  private charge(bytes: number): boolean {
    if (!this.refusal && !this.memory.tryGrow(bytes)) {
      this.refusal = this.memory
        .refusal(bytes)
        .at('The command was killed, because its output or trace could not be kept');
      this.signal('SIGKILL', 'TREE');
    }
    return !this.refusal;
  }

  private async until(isMet: () => boolean, waitMs?: number, signal?: AbortSignal): Promise<void> {
    let isLate = waitMs === 0;
    let wake = (): void => undefined;
    const giveUp = (): void => {
      isLate = true;
      wake();
    };
    const timer = waitMs ? setTimeout(giveUp, waitMs) : undefined;
    signal?.addEventListener('abort', giveUp);

    while (!isMet() && !isLate && !signal?.aborted && !this.failure) {
      await new Promise<void>((resolve) => this.onProgress((wake = resolve)));
    }
    this.listeners.delete(wake);
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
    if (this.failure) {
      throw this.failure;
    }
  }

  private announce(): void {
    const listeners = [...this.listeners];
    this.listeners.clear();
    listeners.forEach((listener) => listener());
  }

  private takeOutput(isStderr: boolean, bytes: Buffer): void {
    const { output } = this;
    const growth = output.growthFor(isStderr, bytes.length);
    if (output.keepsLatest) {
      const hasRoom =
        growth === 0 || (this.registry.makeRoom(growth) && this.memory.tryGrow(growth));
      output.append(isStderr, bytes);
      this.dropOldOutput(hasRoom ? 0 : growth);
    } else if (growth === 0 || (this.registry.makeRoom(growth) && this.charge(growth))) {
      output.append(isStderr, bytes);
    } else {
      output.cutOff(isStderr);
    }
    if (output.isCut && !this.sentSignals.has('SIGKILL')) {
      this.signal('SIGKILL', 'TREE');
    }
    this.announce();
  }

  private async conclude(ending: JobEnding): Promise<void> {
    const { report, spec, sandbox, job, output, refusal } = this;
    this.stepper?.noteOver();
    const elapsedMs = this.stepper?.wallMs ?? performance.now() - this.startedAt;
    await paced(output.join(), sandbox.memory.tenant);
    const result = new CommandResult(
      this.id,
      {
        spec,
        report,
        ending,
        output,
        elapsedMs,
        memoryMb: sandbox.limits.memoryMb,
        networkProblems: sandbox.network.problemsSince(this.startedAt),
      },
      this.tracker,
      this.finder,
      this.locator(),
    );

    this.registry.cpuMs += result.usage.cpuMs;
    const isStopped =
      refusal !== undefined ||
      !SPARES_SURVIVORS.includes(result.verdict) ||
      ending.reason !== 'NONE' ||
      this.sentSignals.has(result.signal ?? '');
    if (this.isGone || report.failure || report.exit?.hasSurvivors === false) {
      this.noteGone();
    } else if (isStopped || !report.exit) {
      job.kill();
      sandbox.jobs.expectEnd(job, 0);
      await this.until(() => this.isGone);
    }

    if (refusal) {
      throw refusal;
    }
    await Promise.all([this.tracker?.end(), this.finder?.end(isStopped)]);
    if (!this.failure) {
      this.result = result;
      this.recount();
      this.registry.noteOver(this);
      this.announce();
    }
  }

  private noteGone(): void {
    if (!this.isGone) {
      this.isGone = true;
      this.registry.noteGone(this);
    }
    if (this.job.hasEnded) {
      this.job.release();
    }
    this.announce();
  }

  private fail(error: CallboxError): void {
    if (!this.isOver) {
      this.failure = error;
      this.registry.noteOver(this);
    }
    this.noteGone();
  }
}
