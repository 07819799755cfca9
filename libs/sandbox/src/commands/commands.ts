// A sandbox's commands. What they keep is charged to the sandbox's account. The results of finished
// commands, and then the old output of those that keep their latest, are dropped to make room.
//
// They also have an allowance that depends on the sandbox alone. It bounds a program with no budget,
// such as a grader, and does so in the same way on every run.
import { CallboxError, limitExceeded } from '#errors';
import { type Holder, type Reclaimer, Reservation } from '#memory';
import type { ChangeDetail } from '../calls/observer.js';
import { COMMANDS } from '../limits.js';
import type { FileTree } from '../files/file-tree.js';
import type { HelperConnection } from '../helper/connection.js';
import type { Peeker } from '../helper/peeker.js';
import { handleIn } from '../persistence.js';
import { FindingsTracker } from '../tracing/findings-tracker.js';
import { Addr2line } from './addr2line.js';
import { ChangeTracker, DEFAULT_DETAIL } from './change-tracker.js';
import { Command, COMMAND_BYTES, type CommandRegistry, type CommandSandbox } from './command.js';
import type { CommandResult } from './result.js';
import { type CommandContext, type CommandInput, type CommandMode, specOf } from './spec.js';

/** A command's id begins with its sandbox's. */
export function sandboxIdOf(commandId: string): string {
  return commandId.split('.', 1)[0] ?? '';
}

export interface RunOptions {
  /** Left out: `changes` is not wanted. */
  readonly changes?: ChangeDetail | undefined;
  /** False skips the tracing work that only `findings` needs. */
  readonly findings?: boolean | undefined;
  /** Kills the command. */
  readonly signal?: AbortSignal | undefined;
  /** Takes over the charge for the result. */
  readonly memory?: Holder | undefined;
}

type SandboxParts = CommandSandbox &
  CommandContext & {
    readonly idPrefix: string;
    readonly connection: HelperConnection;
    readonly tree: FileTree;
    readonly peeker: Peeker;
    checkWritable(): void;
  };

export class Commands implements CommandRegistry, Reclaimer {
  /** What those that have ended have used. */
  cpuMs = 0;
  /** Oldest first. */
  private readonly kept = new Map<string, Command>();
  /** Those with a process left, survivors included. */
  private readonly alive = new Set<Command>();
  /** Those whose results are kept for a client that may never ask. The first ended first. */
  private readonly finished = new Set<Command>();
  /** Those that nobody holds but this list and their subscribers. */
  private readonly detached = new WeakSet<Command>();
  private starting = 0;
  private lastNumber = 0;

  private readonly addr2line: Addr2line;

  constructor(private readonly sandbox: SandboxParts) {
    this.addr2line = new Addr2line(sandbox);
  }

  list(): Command[] {
    return [...this.kept.values()];
  }

  get(id: string): Command {
    const command = this.kept.get(id);
    if (!command) {
      const isEarlier = handleIn(id) !== undefined && !id.startsWith(this.sandbox.idPrefix);
      const advice = isEarlier
        ? 'The sandbox has stopped since, which ends its commands. Start another.'
        : `Use an id from startCommand; a sandbox keeps its latest ${COMMANDS.kept}, as far as their output fits in its memoryMb and the server has room.`;
      throw new CallboxError(
        'NOT_FOUND',
        `There is no command ${JSON.stringify(id.slice(0, 100))}. ${advice}`,
      );
    }
    return command;
  }

  async run(input: CommandInput, options: RunOptions = {}): Promise<CommandResult> {
    const { signal, memory } = options;
    const command = await this.launch(input, 'run', options);
    try {
      const result = await command.ended(undefined, signal);
      if (!result) {
        command.signal('SIGKILL', 'TREE');
        throw signal?.reason;
      }
      const { weight } = command;
      // After the result is returned, the id is needed only for surviving processes and subscribers.
      if (!this.alive.has(command) && !command.wasWatched) {
        this.forget(command);
      }
      await memory?.growWhenFree(weight, signal);
      return result;
    } finally {
      this.detach(command);
    }
  }

  async start(input: CommandInput, tracksChanges: boolean): Promise<Command> {
    const command = await this.launch(input, 'start', {
      changes: tracksChanges ? DEFAULT_DETAIL : undefined,
    });
    this.detach(command);
    await command.started();
    return command;
  }

  /** Starts a command as `run` does, for a caller that has other work to do before it waits. */
  begin(
    input: CommandInput,
    { keepsInput, ...wanted }: Omit<RunOptions, 'signal' | 'memory'> & { keepsInput: boolean },
  ): Promise<Command> {
    return this.launch(input, keepsInput ? 'start' : 'run', wanted);
  }

  get hasProcesses(): boolean {
    return this.alive.size > 0;
  }

  signalAll(name: string): void {
    this.alive.forEach((command) => command.signal(name, 'TREE'));
  }

  /** A shell on a terminal ignores SIGTERM. */
  askToEnd(): void {
    this.alive.forEach((each) => each.signal(each.hasTerminal ? 'SIGHUP' : 'SIGTERM', 'TREE'));
  }

  /** Resolves once no command has a process left, and each has its result. */
  async killAll(): Promise<void> {
    await Promise.all(
      [...new Set([...this.alive, ...this.kept.values()])].map((command) => command.kill()),
    );
  }

  makeRoom(bytes: number): boolean {
    const allowance = Math.max(
      COMMANDS.leastAllowanceBytes,
      this.sandbox.limits.memoryMb * 2 ** 20,
    );
    let excess = bytes - allowance;
    this.kept.forEach(({ weight }) => (excess += weight));

    for (const command of this.kept.values()) {
      if (excess <= 0 && this.kept.size <= COMMANDS.kept) {
        break;
      }
      if (command.isOver) {
        excess -= command.weight;
        this.forget(command);
      }
    }
    for (const command of excess > 0 ? this.kept.values() : []) {
      const { weight } = command;
      command.dropOldOutput(excess);
      excess -= weight - command.weight;
    }
    return excess <= 0;
  }

  reclaim(bytes: number): void {
    const { memory } = this.sandbox;
    const goal = memory.used - bytes;
    for (const command of this.finished) {
      if (memory.used > goal) {
        this.forget(command);
      }
    }
    this.kept.forEach((command) => command.dropOldOutput(memory.used - goal));
  }

  /** For a sandbox that has ended. Stalled subscribers then hold no output, and are told `reason`. */
  clear(reason: CallboxError): void {
    this.finished.forEach((command) => this.forget(command, reason));
  }

  /** A sandbox keeps no more of finished commands than its own memory, but always the latest. */
  noteOver(command: Command): void {
    if (!this.detached.has(command)) {
      return;
    }
    this.finished.add(command);
    let excess = -this.sandbox.limits.memoryMb * 2 ** 20;
    this.finished.forEach(({ weight }) => (excess += weight));
    for (const oldest of this.finished) {
      if (excess > 0 && oldest !== command) {
        excess -= oldest.weight;
        this.forget(oldest);
      }
    }
  }

  noteGone(command: Command): void {
    this.alive.delete(command);
    if (this.alive.size === 0) {
      this.sandbox.network.releasePorts();
    }
    this.sandbox.tree.livePrograms--;
  }

  async locate(...request: Parameters<Addr2line['locate']>): Promise<void> {
    await this.addr2line.locate(...request);
    this.cpuMs += this.addr2line.cpuMs;
    this.addr2line.cpuMs = 0;
  }

  private detach(command: Command): void {
    this.detached.add(command);
    if (command.isOver && this.kept.has(command.id)) {
      this.noteOver(command);
    }
  }

  private forget(command: Command, reason?: CallboxError): void {
    command.forget(reason);
    this.kept.delete(command.id);
    this.finished.delete(command);
  }

  private checkRoom(bytes: number): void {
    if (this.starting + this.list().filter(({ running }) => running).length >= COMMANDS.running) {
      throw limitExceeded(
        `A sandbox may run ${COMMANDS.running} commands at once. Wait for one, or end it with signalCommand.`,
      );
    }
    if (!this.makeRoom(bytes)) {
      throw limitExceeded(
        "The sandbox's running commands hold all the input and output that it may keep. Wait for one, or raise limits.memoryMb.",
      );
    }
  }

  private async launch(
    input: CommandInput,
    mode: CommandMode,
    { changes, findings = true }: RunOptions,
  ): Promise<Command> {
    const { sandbox } = this;
    const spec = specOf(input, mode, sandbox);
    const tracker =
      changes && new ChangeTracker(sandbox.tree, changes, new Reservation(sandbox.memory));
    const finder =
      findings && spec.tracing?.hasFindings ? new FindingsTracker(sandbox.peeker) : undefined;
    this.checkRoom(spec.stdin.length);

    this.starting++;
    sandbox.tree.livePrograms++;
    const room = new Reservation(sandbox.memory);
    try {
      await room.growWhenFree(COMMAND_BYTES + spec.weight + spec.stdin.length);
      if (tracker ?? finder) {
        await Promise.all([tracker?.begin(), finder?.begin()]);
      }
      sandbox.checkWritable();
      return sandbox.connection.together(() => {
        const id = `${sandbox.idPrefix}${++this.lastNumber}`;
        // Without its input, which it would otherwise hold for as long as it is kept.
        const lean = { ...spec, stdin: Buffer.of() };
        const command = new Command(id, lean, sandbox, this, tracker, finder);
        command.feed(spec.stdin, mode === 'run');

        this.kept.set(id, command);
        this.alive.add(command);
        return command;
      });
    } catch (error) {
      tracker?.release();
      sandbox.tree.livePrograms--;
      throw error;
    } finally {
      room.release();
      this.starting--;
    }
  }
}
