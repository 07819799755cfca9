// One run of a test, in a sandbox of its own. It stops at the first step that goes wrong.
import { CallboxError, messageOf } from '#errors';
import {
  type Command,
  type CommandResult,
  type FaultInput,
  NO_OBSERVATION,
  RANGES,
  type Sandbox,
} from '#sandbox';
import type { Expectation } from '../assignment/expectations.js';
import type { Test } from '../assignment/schema.js';
import { MAIN, type Program, type Step } from '../assignment/steps.js';
import type { Evidence, Problem } from '../results.js';
import { checkCall, withPidsIn } from './call-check.js';
import { changesIn, linesThatMatter, runOf } from './evidence.js';
import { checkFiles } from './file-check.js';
import {
  checkResult,
  commandOf,
  type Ending,
  endingOf,
  isOneProgram,
  wasCutShort,
} from './program.js';
import type { BuiltPrograms } from './symbols.js';
import type { Pids } from './text-check.js';
import { STUDENT, type Tree } from './tree.js';
import { describeMiss, holds, OutputCursor, poll } from './waits.js';
import type { Limits, Workshop } from './workshop.js';

const MAX_PROBLEMS = 10;
const MAX_RUNS = 8;

/** A student's program can bring these about, by killing the test's own process or filling the sandbox. */
const STUDENTS_ERRORS: readonly string[] = ['PROCESS_GONE', 'PROCESS_BUSY', 'LIMIT_EXCEEDED'];

export interface Setting {
  readonly workshop: Workshop;
  readonly test: Test;
  /** With the test's own files. */
  readonly tree: Tree;
  readonly programs: BuiltPrograms;
  readonly limits: Limits;
  /** Beyond `limits.wallMs`, for a machine that is busy. */
  readonly extraMs: number;
  /** For the main program. */
  readonly faults: readonly FaultInput[];
  readonly isTraced: boolean;
}

export interface Outcome {
  /** Only if it failed. */
  readonly evidence: Evidence | undefined;
  readonly main: { readonly result: CommandResult; readonly ending: Ending } | undefined;
  /** If its time ran out: for how long its programs had waited for a CPU. */
  readonly queuedMs: number;
}

interface Started {
  readonly command: Command;
  readonly cursor: OutputCursor;
  /** The signals that the test sent it. */
  readonly signals: Set<string>;
  isFinished: boolean;
}

export class Attempt {
  private readonly started = new Map<Program, Started>();
  private readonly pids: Pids = new Map();
  private deadline = Infinity;
  private caller: number | undefined;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly setting: Setting,
  ) {}

  async run(): Promise<Outcome> {
    const { test, limits, extraMs } = this.setting;
    this.deadline = performance.now() + limits.wallMs + extraMs;

    let problems: Problem[] = [];
    for (const step of test.steps) {
      problems = await this.take(step).catch(asProblems);
      if (problems.length > 0) {
        break;
      }
    }

    // Out of time, they are about to meet their own limits, which is how their waiting is measured.
    const isLate = performance.now() >= this.deadline;
    await Promise.all(
      [...this.started.values()].flatMap(({ command }) => (isLate ? command.ended() : [])),
    );
    const hadEnded = new Set(
      [...this.started].flatMap(([program, { command }]) => (command.isOver ? [program] : [])),
    );
    await this.sandbox.commands.killAll();

    problems = [...this.crashesAmong(hadEnded), ...problems];
    const mainEnding = this.main?.ending;
    if (problems.length === 0 || (this.isOnlyMain && mainEnding && !wasCutShort(mainEnding))) {
      problems.push(...(await this.checkState(test.expect).catch(asProblems)));
    }

    return {
      evidence: problems.length > 0 ? await this.evidenceOf(problems, hadEnded) : undefined,
      main: this.main,
      queuedMs: Math.max(
        0,
        ...[...this.started.values()].map(({ command }) => command.result?.queuedMs ?? 0),
      ),
    };
  }

  private get isOnlyMain(): boolean {
    const { hasMain, steps } = this.setting.test;
    return hasMain && steps.length === 2;
  }

  private get main(): Outcome['main'] {
    const [program, started] = [...this.started].find(([{ name }]) => name === MAIN) ?? [];
    const result = started?.command.result;
    return program && result && { result, ending: this.endingOf(program, result) };
  }

  private get leftMs(): number {
    return Math.max(1, Math.ceil(this.deadline - performance.now()));
  }

  private endingOf({ line, expect }: Program, result: CommandResult): Ending {
    return endingOf(result, line, expect, this.setting.limits);
  }

  private startedOf(program: Program): Started {
    return this.started.get(program) as Started;
  }

  private about(program: Program | undefined, problems: readonly Problem[]): Problem[] {
    const prefix =
      program && program.name !== MAIN
        ? `${JSON.stringify(program.line.trim().slice(0, 80))}: `
        : '';
    return problems.map((problem) => ({ ...problem, message: prefix + problem.message }));
  }

  private async take(step: Step): Promise<Problem[]> {
    switch (step.kind) {
      case 'start':
        await this.start(step.program, step.keepsInput);
        return [];
      case 'finish':
        return this.finish(step.program);
      case 'type':
      case 'closeInput':
        this.startedOf(step.program).command.sendInput(
          step.kind === 'type' ? step.bytes : Buffer.alloc(0),
          step.kind !== 'type',
        );
        return [];
      case 'signal': {
        const { command, signals } = this.startedOf(step.program);
        signals.add(step.signal);
        command.signal(step.signal, isOneProgram(step.program.line) ? 'PROCESS' : 'GROUP');
        return [];
      }
      case 'waitFor': {
        const { program, condition } = step;
        const isMet = await (program
          ? this.startedOf(program).cursor.pass(condition)
          : poll(this.sandbox, this.deadline, () => holds(this.sandbox, condition)));
        return isMet ? [] : this.about(program, [{ message: describeMiss(condition) }]);
      }
      case 'call':
        return this.call(step);
      case 'awaitCall':
        return checkCall(
          await this.sandbox.calls.awaitCall(step.name, this.waitFor(step.result), NO_OBSERVATION),
          step.result,
          this.pids,
        );
      case 'expect':
        return this.checkState(step.expect);
    }
  }

  private async start(program: Program, keepsInput: boolean): Promise<void> {
    const { workshop, test, limits, faults, isTraced } = this.setting;
    const { commands, names } = this.sandbox;
    const base = workshop.commandFor({ ...limits, wallMs: this.leftMs }, test.env, program.env);
    const command = await commands.begin(
      commandOf(program, base, program.name === MAIN ? faults : [], isTraced),
      {
        keepsInput,
        findings: !!program.expect.noFindings,
      },
    );
    this.started.set(program, {
      command,
      cursor: new OutputCursor(command),
      signals: new Set(),
      isFinished: false,
    });

    await command.started();
    this.pids.set(program.name, String(command.pid));
    names.bind(program.name, BigInt(command.pid));
  }

  private async finish(program: Program): Promise<Problem[]> {
    const started = this.startedOf(program);
    started.command.sendInput(Buffer.alloc(0), true);
    const result = (await started.command.ended()) as CommandResult;
    started.isFinished = true;

    const ending = this.endingOf(program, result);
    const problems = this.about(program, checkResult(result, ending, program.expect, this.pids));
    // The main program's files are checked last of all, once nothing can change them any more.
    const isStateDue = program.name !== MAIN && (problems.length === 0 || !wasCutShort(ending));
    return [...problems, ...(isStateDue ? await this.checkState(program.expect) : [])];
  }

  private waitFor({ state }: Readonly<Record<string, unknown>>): number {
    return state === 'BLOCKED' ? 0 : Math.min(this.leftMs, RANGES.waitMs.most);
  }

  private async call({ request, result, retries }: Step & { kind: 'call' }): Promise<Problem[]> {
    const { sandbox } = this;
    this.caller ??= await sandbox.createProcess({ uid: STUDENT, gid: STUDENT });

    let problems: Problem[] = [];
    const isRight = async (): Promise<boolean> => {
      const args = { process: this.caller, waitMs: this.waitFor(result), ...withPidsIn(request.args, this.pids) };
      const report = await sandbox.calls.call({ ...request, args }, NO_OBSERVATION);
      problems = checkCall(report, result, this.pids);
      return problems.length === 0 || report.state !== 'RETURNED';
    };
    await (retries ? poll(sandbox, this.deadline, isRight) : isRight());
    return problems;
  }

  private async checkState({ files = [], functions }: Expectation): Promise<Problem[]> {
    return [
      ...(await checkFiles(this.sandbox, files, this.pids)),
      ...(functions ? this.setting.programs.check(functions) : []),
    ];
  }

  /** A program in the background may end, or be left running, but a crash or a limit is a failure. */
  private crashesAmong(hadEnded: ReadonlySet<Program>): Problem[] {
    return [...hadEnded].flatMap((program) => {
      const { command, signals, isFinished } = this.startedOf(program);
      const ending = this.endingOf(program, command.result as CommandResult);
      const isCrash =
        wasCutShort(ending) &&
        ending.verdict !== 'WALL_LIMIT' &&
        !(ending.verdict === 'SIGNALED' && signals.has(ending.signal ?? ''));
      return isCrash && !isFinished ? this.about(program, [{ message: ending.sentence }]) : [];
    });
  }

  private async evidenceOf(
    problems: readonly Problem[],
    hadEnded: ReadonlySet<Program>,
  ): Promise<Evidence> {
    const ended = [...this.started].flatMap(([program, { command }]) =>
      command.result ? [{ program, result: command.result }] : [],
    );
    const shown =
      ended.length > MAX_RUNS ? [...ended.slice(0, 1), ...ended.slice(1 - MAX_RUNS)] : ended;
    const traced = shown.findLast(({ result }) => result.calls.length > 0);
    const kinds: readonly string[] = traced?.program.expect.noFindings ?? [];
    const causes =
      kinds.length > 0
        ? traced?.result.findings
            .filter(({ kind }) => kinds.includes(kind))
            .map(({ cause }) => cause)
        : [];

    return {
      problems: problems.slice(0, MAX_PROBLEMS),
      runs: shown.map(({ program, result }) => {
        const sentence = hadEnded.has(program)
          ? this.endingOf(program, result).sentence
          : 'It was still running when the test ended.';
        return runOf(program.line, sentence, result, program.stdin);
      }),
      changes: await changesIn(this.sandbox, this.setting.tree),
      trace: traced ? linesThatMatter(traced.result, causes ?? []) : [],
    };
  }
}

function asProblems(error: unknown): Problem[] {
  if (error instanceof CallboxError && STUDENTS_ERRORS.includes(error.code)) {
    return [{ message: `The test could not go on. ${messageOf(error)}` }];
  }
  throw error;
}
