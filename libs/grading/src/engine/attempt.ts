// One run of a test, in a clean sandbox. It stops at the first step that goes wrong.
import { type CallReport, type FaultInput, NO_OBSERVATION, RANGES, type Sandbox } from '#sandbox';
import type { Abi } from '#syscalls';
import type { ResultExpectation } from '../assignment/call-schema.js';
import type { Expectation } from '../assignment/expectations.js';
import { programsOf } from '../assignment/programs.js';
import type { Test } from '../assignment/schema.js';
import type { Program, Step } from '../assignment/steps.js';
import { MAX_REPORT_BYTES } from '../cases/match.js';
import type { Evidence, Problem, Run } from '../results.js';
import { checkCall, withPidsIn } from './call-check.js';
import { asProblems, changesIn, evidenceOf } from './evidence.js';
import { checkFiles, checkNoOtherFiles, readRegularFile, readWork } from './file-check.js';
import { forbiddenFindings } from './findings-check.js';
import { ProgramCheck } from './missing-programs.js';
import { checkResult, commandOf, isScorable, wasCutShort } from './program.js';
import { type Ended, Running } from './running.js';
import { checkFunctions } from './symbols.js';
import { checkNotStopped, createTestProcess } from './test-process.js';
import type { Pids } from './text-check.js';
import { traceExcerpt } from './trace-excerpt.js';
import { Tree } from './tree.js';
import { describeMiss, holds, poll } from './waits.js';
import type { Limits, GradingContext } from './context.js';

const MAX_RUNS = 8;

export interface AttemptOptions {
  readonly context: GradingContext;
  readonly test: Test;
  /** With the test's own files. */
  readonly tree: Tree;
  /** What the build left, without the instructor's files. */
  readonly programs: Tree;
  readonly limits: Limits;
  /** Added to `limits.wallMs` when the machine is busy. */
  readonly extraMs: number;
  /** For the main program. */
  readonly faults: readonly FaultInput[];
  readonly isTraced: boolean;
  /** Bring all of /work out of the sandbox afterwards. */
  readonly keepsWork: boolean;
}

/** What a run that met its expectations left, for `cases`, a checker or the solution's answers. */
export interface Output {
  readonly main: Ended;
  readonly runs: readonly Run[];
  /** For a test with `cases`. Undefined if the file is missing. */
  readonly report: Buffer | undefined;
  /** Empty without `keepsWork`. */
  readonly work: Tree;
}

export interface Outcome {
  /** Only if it failed. */
  readonly evidence: Evidence | undefined;
  readonly main: Ended | undefined;
  readonly output?: Output | undefined;
  readonly abi: Abi;
  /** If its time ran out: for how long its programs had waited for a CPU. */
  readonly queuedMs: number;
}

function runsOf(all: readonly Running[]): Run[] {
  return all
    .filter((_, index) => index === 0 || index > all.length - MAX_RUNS)
    .flatMap((each) => each.runs);
}

export class Attempt {
  private readonly started = new Map<Program, Running>();
  private readonly pids: Pids = new Map();
  private deadline = Infinity;
  private caller: number | undefined;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly options: AttemptOptions,
  ) {}

  async run(): Promise<Outcome> {
    const { test, limits, extraMs } = this.options;
    if (test.steps.some(({ kind }) => kind === 'call')) {
      this.caller = await createTestProcess(this.sandbox);
    }
    this.deadline = performance.now() + limits.wallMs + extraMs;

    let problems: Problem[] = [];
    for (const step of test.steps) {
      problems = await this.take(step).catch(asProblems);
      if (problems.length > 0) {
        break;
      }
    }

    const all = [...this.started.values()];
    const isLate = performance.now() >= this.deadline;
    await Promise.all(all.map((each) => each.leave(isLate)));
    await this.sandbox.commands.killAll();
    await Promise.all(all.map((each) => each.locate(this.options.isTraced)));

    const main = all.find(({ program }) => program.isMain)?.ended;
    const queuedMs = Math.max(0, ...all.map(({ ended }) => ended?.result.queuedMs ?? 0));
    const { abi } = this.sandbox.target;
    const missing = await Promise.all(all.map((each) => each.missingPrograms().catch(asProblems)));
    if (missing.flat().length > 0) {
      const evidence = { ...evidenceOf(missing.flat(), runsOf(all)), isBlocked: true };
      return { evidence, main, abi, queuedMs };
    }

    problems = [...all.flatMap(({ crashes }) => crashes), ...problems];
    const isWholeRun = test.steps.length === 2 && main && !wasCutShort(main.ending);
    if (problems.length === 0 || isWholeRun) {
      problems.push(...(await this.checkState(test.expect).catch(asProblems)));
    }

    let output: Output | undefined;
    if (problems.length === 0 && main) {
      try {
        output = await this.collect(main, all);
      } catch (error) {
        problems = asProblems(error);
      }
    }

    const evidence = problems.length > 0 ? await this.explain(problems, all) : undefined;
    return { evidence, main, output, abi, queuedMs };
  }

  private async collect(main: Ended, all: readonly Running[]): Promise<Output> {
    const { test, keepsWork } = this.options;
    const from = test.cases?.from;
    return {
      main,
      runs: runsOf(all),
      report:
        from === undefined
          ? main.result.stdout.bytes
          : await readRegularFile(this.sandbox, from, MAX_REPORT_BYTES),
      work: keepsWork ? await readWork(this.sandbox) : new Tree(),
    };
  }

  private get leftMs(): number {
    return Math.max(1, Math.ceil(this.deadline - performance.now()));
  }

  private running(program: Program): Running {
    return this.started.get(program) as Running;
  }

  private async take(step: Step): Promise<Problem[]> {
    switch (step.kind) {
      case 'start':
        await this.start(step.program, step.keepsInput);
        return [];
      case 'finish':
        return this.finish(this.running(step.program));
      case 'type':
        this.running(step.program).type(step.bytes);
        return [];
      case 'closeInput':
        this.running(step.program).closeInput();
        return [];
      case 'signal':
        this.running(step.program).signal(step.signal);
        return [];
      case 'waitFor':
        return this.waitFor(step);
      case 'call':
        return this.call(step);
      case 'awaitCall':
        return this.judgeCall(
          await this.sandbox.calls.awaitCall(
            step.name,
            this.waitMsFor(step.result),
            NO_OBSERVATION,
          ),
          step.result,
        );
      case 'expect':
        return this.checkState(step.expect);
    }
  }

  private async start(program: Program, keepsInput: boolean): Promise<void> {
    const { context, test, tree, limits, faults, isTraced } = this.options;
    const { sandbox } = this;
    const { commands, names } = sandbox;
    const base = context.commandFor({ ...limits, wallMs: this.leftMs }, test.env, program.env);
    const programs = new ProgramCheck(programsOf(context.assignment).of(test.name, program.line), {
      context,
      sandbox,
      tree,
      base,
      shell: '/bin/sh',
    });
    await programs.begin();
    const findings = !!program.expect.noFindings || (!!program.isMain && !!test.checker);
    const command = await commands.begin(
      commandOf(program, base, {
        faults: program.isMain ? faults : [],
        isTraced,
        keepsInput,
        findings,
      }),
      { keepsInput, findings },
    );
    this.started.set(program, new Running(program, command, limits, programs));

    await command.started();
    this.pids.set(program.name, String(command.pid));
    names.bind(program.name, BigInt(command.pid));
  }

  private async finish(running: Running): Promise<Problem[]> {
    const { expect, isMain } = running.program;
    const { result, ending } = await running.finish();
    const missing = await running.missingPrograms(result);
    if (missing.length > 0) {
      return missing;
    }
    const { cases, checker } = this.options.test;
    const isScoredLater = isMain && (cases ?? checker) !== undefined && isScorable(ending, expect);
    const problems = running.about(
      checkResult(result, isScoredLater ? { ...ending, verdict: 'OK' } : ending, expect, this.pids),
    );

    // The main program's files are checked last of all, once nothing can change them any more.
    const isStateDue = !isMain && (problems.length === 0 || !wasCutShort(ending));
    return [...problems, ...(isStateDue ? await this.checkState(expect) : [])];
  }

  private async waitFor({ program, condition }: Step & { kind: 'waitFor' }): Promise<Problem[]> {
    const { sandbox, deadline } = this;
    const miss = [{ message: describeMiss(condition) }];
    if (!program) {
      // A process that is awake may yet fall asleep, even if it is the test's own.
      const mayChange = (): boolean =>
        condition.idle !== undefined || sandbox.commands.hasProcesses;
      return (await poll(deadline, mayChange, () => holds(sandbox, condition))) ? [] : miss;
    }
    const running = this.running(program);
    return (await running.cursor.pass(condition)) ? [] : running.about(miss);
  }

  private waitMsFor({ state }: Readonly<Record<string, unknown>>): number {
    return state === 'BLOCKED' ? 0 : Math.min(this.leftMs, RANGES.waitMs.most);
  }

  private async call({ request, result, retries }: Step & { kind: 'call' }): Promise<Problem[]> {
    const { sandbox } = this;
    let problems: Problem[] = [];
    const isRight = async (): Promise<boolean> => {
      const args = {
        process: this.caller,
        waitMs: this.waitMsFor(result),
        ...withPidsIn(request.args, this.pids),
      };
      const report = await sandbox.calls.call({ ...request, args }, NO_OBSERVATION);
      problems = await this.judgeCall(report, result);
      return problems.length === 0 || report.state !== 'RETURNED';
    };
    await (retries ? poll(this.deadline, () => sandbox.commands.hasProcesses, isRight) : isRight());
    return problems;
  }

  private async judgeCall(report: CallReport, expected: ResultExpectation): Promise<Problem[]> {
    const stopped =
      report.state === 'BLOCKED' ? await checkNotStopped(this.sandbox, report.pid) : [];
    return stopped.length > 0 ? stopped : checkCall(report, expected, this.pids);
  }

  private async checkState({
    files = [],
    functions,
    noOtherFiles,
  }: Expectation): Promise<Problem[]> {
    return [
      ...(await checkFiles(this.sandbox, files, this.pids, this.options.tree)),
      ...(noOtherFiles ? await checkNoOtherFiles(this.sandbox, files, this.options.tree) : []),
      ...(functions ? checkFunctions(this.options.programs, functions) : []),
    ];
  }

  private async explain(problems: readonly Problem[], all: readonly Running[]): Promise<Evidence> {
    const traced = all.findLast(({ ended }) => ended?.result.calls.length);
    const result = traced?.ended?.result;
    const given = programsOf(this.options.context.assignment).givenTo(this.options.test.name);
    const files = problems.flatMap(({ file }) => file ?? []);
    const findings = result ? forbiddenFindings(result, traced.program.expect) : [];

    return {
      ...evidenceOf(problems, runsOf(all)),
      changes: await changesIn(this.sandbox, this.options.tree),
      trace:
        result && this.options.isTraced
          ? traceExcerpt(result, this.sandbox.target.abi, { files, findings, given })
          : [],
    };
  }
}
