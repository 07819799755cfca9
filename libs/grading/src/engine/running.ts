// A program that a test has started, and what is known of its end.
import type { Command, CommandResult } from '#sandbox';
import type { Program } from '../assignment/steps.js';
import type { Problem, Run } from '../results.js';
import { runOf } from './evidence.js';
import { forbiddenFindings } from './findings-check.js';
import type { ProgramCheck } from './missing-programs.js';
import { type Ending, endingOf, isOneProgram, wasCutShort } from './program.js';
import { OutputCursor } from './waits.js';
import type { Limits } from './context.js';

const TERMINAL_KEYS = { '\x03': 'SIGINT', '\x1c': 'SIGQUIT' };

export interface Ended {
  readonly result: CommandResult;
  readonly ending: Ending;
}

export class Running {
  readonly cursor: OutputCursor;

  /** The signals that the test meant to end it with. */
  private readonly signals = new Set<string>();
  /** A sandbox forgets old results to make room, so one that has yet to be judged is held here. */
  private held: CommandResult | undefined;
  private missing: Promise<Problem[]> | undefined;
  private isFinished = false;
  private wasLeftRunning = false;

  constructor(
    readonly program: Program,
    private readonly command: Command,
    private readonly limits: Limits,
    private readonly programs: ProgramCheck,
  ) {
    this.cursor = new OutputCursor(command);
    command.ended().then(
      (result) => (this.held = this.isFinished ? undefined : result),
      () => undefined,
    );
  }

  get ended(): Ended | undefined {
    const result = this.held ?? this.command.result;
    const { line, expect } = this.program;
    return result && { result, ending: endingOf(result, line, expect, this.limits) };
  }

  /** A program in the background may end, or be left running, but a crash or a limit is a failure. */
  get crashes(): Problem[] {
    const ending = this.isFinished || this.wasLeftRunning ? undefined : this.ended?.ending;
    const isCrash =
      ending &&
      wasCutShort(ending) &&
      ending.verdict !== 'WALL_LIMIT' &&
      !(ending.verdict === 'SIGNALED' && this.signals.has(ending.signal ?? ''));
    return isCrash ? this.about([{ message: ending.sentence }]) : [];
  }

  /** What the student is shown of it. */
  get runs(): Run[] {
    const { ended, program } = this;
    if (!ended) {
      return [];
    }
    const sentence = this.wasLeftRunning
      ? 'It was still running when the test ended.'
      : ended.ending.sentence;
    return [runOf(program.line, sentence, ended.result, program.stdin)];
  }

  type(bytes: Buffer): void {
    const { tty, isMain } = this.program;
    for (const [key, signal] of Object.entries(TERMINAL_KEYS)) {
      if (tty && !isMain && bytes.includes(key)) {
        this.signals.add(signal);
      }
    }
    this.command.sendInput(bytes, false);
  }

  closeInput(): void {
    this.command.sendInput(Buffer.alloc(0), true);
  }

  signal(name: string): void {
    this.signals.add(name);
    this.command.signal(name, isOneProgram(this.program.line) ? 'PROCESS' : 'GROUP');
  }

  async finish(): Promise<Ended> {
    this.closeInput();
    if (!this.held) {
      await this.command.ended();
    }
    await this.locate(false);
    const ended = this.ended as Ended;
    this.isFinished = true;
    this.held = undefined;
    return ended;
  }

  /** Looks up the source lines of what it did wrong, and perhaps of its whole trace. */
  async locate(withTrace: boolean): Promise<void> {
    const result = this.ended?.result;
    await result?.locateFaults(forbiddenFindings(result, this.program.expect));
    await result?.locate(withTrace ? result.calls : []);
  }

  /** Called when the test ends. After a timeout, waits for the command's result, which has its time in the CPU queue. */
  async leave(isLate: boolean): Promise<void> {
    if (isLate && !this.command.isOver) {
      await this.command.ended();
    }
    this.wasLeftRunning = !this.command.isOver;
  }

  /** Once it has ended: the programs that it could not run. It looks only once. */
  missingPrograms(result = this.ended?.result): Promise<Problem[]> {
    const output = result ? [result.stderr.bytes, result.stdout.bytes] : [];
    return (this.missing ??= this.programs.end({ exitCode: result?.exitCode ?? null, output }));
  }

  /** Prefixes each problem with the program's command, unless this is the test's main program. */
  about(problems: readonly Problem[]): Problem[] {
    const { line, isMain } = this.program;
    const prefix = isMain ? '' : `${JSON.stringify(line.trim().slice(0, 80))}: `;
    return problems.map((problem) => ({ ...problem, message: prefix + problem.message }));
  }
}
