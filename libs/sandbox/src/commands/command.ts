// One command, from its start until its result is forgotten.
import { badInput, CallboxError, limitExceeded } from '#errors';
import { signal as signals, type Target } from '#syscalls';
import {
  type Job,
  type JobEnding,
  UNLIMITED,
  type TerminalSize,
  type Jobs,
} from '../helper/jobs.js';
import { COMMANDS, type SandboxLimits } from '../limits.js';
import type { FindingsTracker } from '../tracing/findings-tracker.js';
import { KeeperReport } from './keeper-report.js';
import type { ChangeTracker } from './change-tracker.js';
import { CommandOutput } from './output.js';
import { OutputWatch } from './output-watch.js';
import { CommandResult, type Verdict } from './result.js';
import { checkTerminalSize, type CommandSpec, putRequest } from './spec.js';

/** Surviving processes that fill this share of the sandbox's process limit count as a fork bomb. */
const FORK_BOMB_SHARE = 3 / 4;
const LEAST_SURVIVOR_LIMIT = 4;

const FORGOTTEN = new CallboxError(
  'NOT_FOUND',
  'The command was forgotten to make room for later ones.',
);

/** After any other verdict, nothing of the command is left running. */
const SPARES_SURVIVORS: readonly Verdict[] = ['OK', 'NONZERO_EXIT', 'SIGNALED'];

export type SignalScope = 'PROCESS' | 'GROUP' | 'TREE';

/** What a command needs from its sandbox. */
export interface CommandSandbox {
  readonly target: Target;
  readonly jobs: Jobs;
  readonly limits: SandboxLimits;
}

/** What a command needs from the sandbox's list of commands. */
export interface CommandRegistry {
  cpuMs: number;
  /** Whether this many more bytes may be kept. */
  makeRoom(bytes: number): boolean;
  /** The command has no process left. */
  noteGone(command: Command): void;
}

export class Command {
  result: CommandResult | undefined;
  failure: CallboxError | undefined;

  private kept: CommandOutput | undefined;
  private report: KeeperReport;
  private readonly job: Job;
  private readonly startedAt = performance.now();
  private readonly listeners = new Set<() => void>();
  private readonly sentSignals = new Set<string>();
  private isGone = false;

  constructor(
    readonly id: string,
    private readonly spec: CommandSpec,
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

    this.kept = new CommandOutput(limits.outputBytes);
    this.report = new KeeperReport(abi, (bytes) => registry.makeRoom(bytes));
    this.job = sandbox.jobs.start(
      // Ask for one extra byte, to detect that the output was truncated.
      {
        cpuMs,
        wallMs,
        outputBytes: limits.outputBytes + 1,
        credit: UNLIMITED,
        survivorLimit,
        terminal,
      },
      (frame) => putRequest(frame, spec, abi),
      {
        output: (isStderr, bytes) => this.takeOutput(isStderr, bytes),
        record: (type, fields) => {
          this.report.take(type, fields);
          this.announce();
        },
        ended: (ending) => {
          this.conclude(ending).catch((error: CallboxError) => this.fail(error));
        },
        gone: () => this.noteGone(),
        failed: (error) => this.fail(error),
      },
    );
  }

  /** 0 if no process could be made for it. */
  get pid(): number {
    return this.report.pid ?? 0;
  }

  get argv(): readonly string[] {
    return this.spec.argv;
  }

  get isOver(): boolean {
    return this.result !== undefined || this.failure !== undefined;
  }

  get running(): boolean {
    return !this.isOver;
  }

  /** About how many bytes it holds. */
  get weight(): number {
    const { kept, report, job, tracker } = this;
    return (
      this.spec.stringBytes +
      (kept?.weight ?? 0) +
      report.trace.weight +
      job.queuedBytes +
      (tracker?.weight ?? 0)
    );
  }

  get output(): CommandOutput {
    if (!this.kept) {
      throw FORGOTTEN;
    }
    return this.kept;
  }

  /** Returns false if the command no longer accepts input. */
  sendInput(bytes: Buffer, isLast: boolean): boolean {
    const { job } = this;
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

    job.feed(bytes, isLast);
    return true;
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

  watch(offset: number): OutputWatch {
    return new OutputWatch(this, offset);
  }

  onProgress(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  /** Resolves once it has a pid, or will never have one. */
  async started(): Promise<void> {
    await this.until(() => this.report.pid !== undefined || this.isOver);
  }

  /** Undefined if the time, or the signal, ran out first. */
  async ended(waitMs?: number, signal?: AbortSignal): Promise<CommandResult | undefined> {
    await this.until(() => this.isOver, waitMs, signal);
    return this.result;
  }

  /**
   * Frees its output and trace, which a stalled subscriber or a surviving process would keep alive.
   */
  forget(): void {
    this.kept = undefined;
    this.report = Object.assign(new KeeperReport(this.sandbox.target.abi), {
      pid: this.report.pid,
    });
    this.tracker = this.finder = undefined;
    this.result = undefined;
    this.failure = FORGOTTEN;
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
    if (!output.dataOf(isStderr).truncated && this.registry.makeRoom(bytes.length)) {
      output.append(isStderr, bytes);
    } else {
      output.drop(isStderr);
    }
    if (output.isTruncated && !this.sentSignals.has('SIGKILL')) {
      this.signal('SIGKILL', 'TREE');
    }
    this.announce();
  }

  private async conclude(ending: JobEnding): Promise<void> {
    const { report, spec, sandbox, job } = this;
    const result = new CommandResult(
      this.id,
      {
        spec,
        report,
        ending,
        output: this.output,
        elapsedMs: performance.now() - this.startedAt,
        memoryMb: sandbox.limits.memoryMb,
      },
      this.tracker,
      this.finder,
    );

    this.registry.cpuMs += result.usage.cpuMs;
    const isStopped =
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

    // Await even if there is no tracker and no finder. Otherwise later events in the same chunk
    // from the helper could evict this command before its waiters have woken.
    await Promise.all([this.tracker?.end(), this.finder?.end(isStopped)]);
    this.result = result;
    this.announce();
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
    }
    this.noteGone();
  }
}
