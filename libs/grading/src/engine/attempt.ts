// One run of a test, in a sandbox that is as new. It stops at the first step that goes wrong.
import { type FaultInput, NO_OBSERVATION, RANGES, type Sandbox } from '#sandbox';
import type { Expectation } from '../assignment/expectations.js';
import type { Test } from '../assignment/schema.js';
import type { Program, Step } from '../assignment/steps.js';
import type { Evidence, Problem } from '../results.js';
import { checkCall, withPidsIn } from './call-check.js';
import { asProblems, changesIn, evidenceOf, linesThatMatter } from './evidence.js';
import { checkFiles } from './file-check.js';
import { checkResult, commandOf, wasCutShort } from './program.js';
import { type Ended, Running } from './running.js';
import { checkFunctions } from './symbols.js';
import type { Pids } from './text-check.js';
import { STUDENT, type Tree } from './tree.js';
import { describeMiss, holds, poll } from './waits.js';
import type { Limits, Workshop } from './workshop.js';

const MAX_RUNS = 8;

export interface Setting {
  readonly workshop: Workshop;
  readonly test: Test;
  /** With the test's own files. */
  readonly tree: Tree;
  /** What the build left, without the instructor's files. */
  readonly programs: Tree;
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
  readonly main: Ended | undefined;
  /** If its time ran out: for how long its programs had waited for a CPU. */
  readonly queuedMs: number;
}

export class Attempt {
  private readonly started = new Map<Program, Running>();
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

    const all = [...this.started.values()];
    const isLate = performance.now() >= this.deadline;
    await Promise.all(all.map((each) => each.leave(isLate)));
    await this.sandbox.commands.killAll();

    problems = [...all.flatMap(({ crashes }) => crashes), ...problems];
    const main = all.find(({ program }) => program.isMain)?.ended;
    const isWholeRun = test.steps.length === 2 && main && !wasCutShort(main.ending);
    if (problems.length === 0 || isWholeRun) {
      problems.push(...(await this.checkState(test.expect).catch(asProblems)));
    }

    return {
      evidence: problems.length > 0 ? await this.explain(problems, all) : undefined,
      main,
      queuedMs: Math.max(0, ...all.map(({ ended }) => ended?.result.queuedMs ?? 0)),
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
        return checkCall(
          await this.sandbox.calls.awaitCall(
            step.name,
            this.waitMsFor(step.result),
            NO_OBSERVATION,
          ),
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
      commandOf(program, base, { faults: program.isMain ? faults : [], isTraced, keepsInput }),
      { keepsInput, findings: !!program.expect.noFindings },
    );
    this.started.set(program, new Running(program, command, limits));

    await command.started();
    this.pids.set(program.name, String(command.pid));
    names.bind(program.name, BigInt(command.pid));
  }

  private async finish(running: Running): Promise<Problem[]> {
    const { expect, isMain } = running.program;
    const { result, ending } = await running.finish();
    const problems = running.about(checkResult(result, ending, expect, this.pids));

    // The main program's files are checked last of all, once nothing can change them any more.
    const isStateDue = !isMain && (problems.length === 0 || !wasCutShort(ending));
    return [...problems, ...(isStateDue ? await this.checkState(expect) : [])];
  }

  private async waitFor({ program, condition }: Step & { kind: 'waitFor' }): Promise<Problem[]> {
    const { sandbox, deadline } = this;
    const miss = [{ message: describeMiss(condition) }];
    if (!program) {
      return (await poll(sandbox, deadline, () => holds(sandbox, condition))) ? [] : miss;
    }
    const running = this.running(program);
    return (await running.cursor.pass(condition)) ? [] : running.about(miss);
  }

  private waitMsFor({ state }: Readonly<Record<string, unknown>>): number {
    return state === 'BLOCKED' ? 0 : Math.min(this.leftMs, RANGES.waitMs.most);
  }

  private async call({ request, result, retries }: Step & { kind: 'call' }): Promise<Problem[]> {
    const { sandbox } = this;
    this.caller ??= await sandbox.createProcess({ uid: STUDENT, gid: STUDENT });

    let problems: Problem[] = [];
    const isRight = async (): Promise<boolean> => {
      const args = {
        process: this.caller,
        waitMs: this.waitMsFor(result),
        ...withPidsIn(request.args, this.pids),
      };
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
      ...(functions ? checkFunctions(this.setting.programs, functions) : []),
    ];
  }

  private async explain(problems: readonly Problem[], all: readonly Running[]): Promise<Evidence> {
    const shown = all.filter((_, index) => index === 0 || index > all.length - MAX_RUNS);
    const runs = shown.flatMap((each) => each.runs);
    const traced = shown.findLast(({ ended }) => ended?.result.calls.length);
    const result = traced?.ended?.result;

    return {
      ...evidenceOf(problems, runs),
      changes: await changesIn(this.sandbox, this.setting.tree),
      trace: result ? linesThatMatter(result, traced.program.expect.noFindings) : [],
    };
  }
}
