// From one submission to its result. Nothing that is expected, and no score, is ever inside a sandbox.
import { messageOf } from '#errors';
import { withHints } from '../assignment/hints.js';
import { outlineOf } from '../assignment/parse.js';
import type { Assignment, Test } from '../assignment/schema.js';
import type { Outline, Student, SubmissionResult, TestOutline, TestResult } from '../results.js';
import type { Submitted } from '../submission.js';
import { scoreTest, withTotals } from '../score.js';
import { ungraded } from '../ungraded.js';
import { type Answer, withAnswer } from './answers.js';
import { build, withoutProvided } from './build.js';
import { evidenceOf, MAX_RETRACED } from './evidence.js';
import { fingerprintOf } from './fingerprint.js';
import { type Judgement, passOrFail } from './judgement.js';
import { runOstep } from './ostep-run.js';
import { stage, type Staged } from './ostep-stage.js';
import { prepare } from './prepare.js';
import { runSolution } from './solution.js';
import { checkBuiltPrograms } from './symbols.js';
import { type Built, TestRun } from './test-run.js';
import { inNewSandbox, TestSandbox } from './test-sandbox.js';
import { Tree } from './tree.js';
import { type SandboxSource, GradingContext } from './context.js';

const PROBLEMS_IN_MESSAGE = 5;

export interface GradeOptions {
  readonly id: string;
  readonly student?: Student | undefined;
  /** Rejects the grading with its reason. */
  readonly signal?: AbortSignal | undefined;
  /** Called as each test ends, hidden ones too. */
  readonly onTest?: ((result: TestResult, index: number) => void) | undefined;
}

type Verdict = Pick<SubmissionResult, 'status' | 'message' | 'notes' | 'build'> & {
  readonly tests?: readonly TestResult[];
};

function notRun(heading: TestOutline, status: 'skipped' | 'error', message: string): TestResult {
  return scoreTest({ ...heading, status, message });
}

function judged(
  heading: TestOutline,
  { fraction, evidence, cases, message: remark = '' }: Judgement,
): TestResult {
  const known = { ...heading, ...(cases && { cases }) };
  if (!evidence) {
    return scoreTest({ ...known, status: 'passed', message: remark });
  }
  const message = evidence.problems
    .slice(0, PROBLEMS_IN_MESSAGE)
    .map((problem) => problem.message)
    .join('\n');
  return scoreTest({
    ...known,
    status: 'failed',
    ...(fraction > 0 && { fraction }),
    message,
    evidence,
  });
}

function graderErrorMessage(error: unknown): string {
  return `It could not be graded, through no fault of the student's. ${messageOf(error)}`;
}

export class Grader {
  private readonly context: GradingContext;
  private readonly outline: Outline;
  private staged: Promise<Staged> | undefined;
  private answers: Promise<readonly Answer[]> | undefined;
  private tests: readonly Test[] | undefined;

  /** `answers` are what `runSolution` gave for this assignment earlier. */
  constructor(
    private readonly assignment: Assignment,
    source: SandboxSource,
    answers?: readonly Answer[],
  ) {
    this.answers = answers && Promise.resolve(answers);
    this.context = new GradingContext(assignment, source);
    this.outline = outlineOf(assignment);
  }

  /** Rejects if no submission could be graded here. The warnings are for the instructor. */
  async checkSetup(signal?: AbortSignal): Promise<{ warnings: string[]; fingerprint: string }> {
    const { context, assignment } = this;
    const tree = new Tree().withFiles(assignment.provide);
    const { unenforced, fingerprint } = await inNewSandbox(
      context,
      tree,
      context.testLimits(),
      signal,
      async (sandbox) => ({
        unenforced: sandbox.unenforced,
        fingerprint: await fingerprintOf(sandbox),
      }),
    );
    await this.stageOstep();
    const exposed =
      "This host gives a sandbox a single user, so a student's build or program can change the provided files while it runs.";
    const isExposed = tree.hasProtected && !context.protectsFiles;
    return { warnings: [...unenforced, ...(isExposed ? [exposed] : [])], fingerprint };
  }

  /** The solution's answers, for which it is run only the first time. Rejects if they cannot be used. */
  runSolution(signal?: AbortSignal): Promise<readonly Answer[]> {
    return (this.answers ??= runSolution(this.context, signal));
  }

  /** Rejects only with the signal's reason, or as `runSolution` does. */
  async grade(submitted: Submitted, options: GradeOptions): Promise<SubmissionResult> {
    const { signal } = options;
    const answers = await this.runSolution(signal);
    this.tests ??= this.assignment.tests.map((test) => {
      const answer = answers.find((each) => each.test === test.name);
      return answer ? withAnswer(test, answer) : test;
    });
    const verdict = await this.judge(submitted, options).catch((error: unknown): Verdict => {
      signal?.throwIfAborted();
      return { status: 'error', message: graderErrorMessage(error), notes: [] };
    });

    const { tests, ...rest } = verdict;
    const blank = ungraded(this.outline, options, rest);
    const result = withTotals({ ...blank, ...rest, tests: tests ?? blank.tests });
    return withHints(result, this.assignment);
  }

  private stageOstep(): Promise<Staged> | undefined {
    const { ostep } = this.assignment;
    this.staged ??= ostep && stage(this.context, ostep);
    this.staged?.catch(() => (this.staged = undefined));
    return this.staged;
  }

  private async judge(submitted: Submitted, options: GradeOptions): Promise<Verdict> {
    const { context, assignment } = this;
    if ('status' in submitted) {
      return { ...submitted, notes: [] };
    }
    const prepared = await prepare(submitted.files, assignment);
    const notes = [...submitted.notes, ...prepared.notes];
    if ('status' in prepared) {
      return { status: prepared.status, message: prepared.message, notes };
    }

    const staged = await this.stageOstep();
    const { run, tree, notes: buildNotes } = await build(context, prepared.files, options.signal);
    const known = { notes: [...notes, ...buildNotes], ...(run && { build: run }) };
    if (typeof tree === 'string') {
      return { ...known, status: 'build_failed', message: tree };
    }

    const programs = withoutProvided(tree, assignment);
    const { signal } = options;
    const testSandbox = new TestSandbox(context, signal);
    const tests = await this.runTests(
      { context, testSandbox, tree, programs, signal },
      staged,
      options,
    ).finally(() => testSandbox.close());
    const hasError = tests.some(({ status }) => status === 'error');
    return {
      ...known,
      tests,
      status: hasError ? 'error' : 'graded',
      message: hasError ? graderErrorMessage('A test could not be run.') : '',
    };
  }

  private async runTests(
    built: Built,
    staged: Staged | undefined,
    { onTest }: GradeOptions,
  ): Promise<TestResult[]> {
    const results: TestResult[] = [];
    const add = (make: (heading: TestOutline) => TestResult): void => {
      const result = make(this.outline.tests[results.length] as TestOutline);
      results.push(result);
      onTest?.(result, results.length - 1);
    };

    const problems = checkBuiltPrograms(built.programs, this.assignment);
    if (problems.length > 0) {
      this.outline.tests.forEach(() =>
        add((heading) => judged(heading, passOrFail({ ...evidenceOf(problems), isBlocked: true }))),
      );
      return results;
    }

    for (const test of this.tests ?? []) {
      const result = await this.runTest(built, test, results);
      add(() => result);
    }
    built.testSandbox.close();
    for (const evidence of staged ? await runOstep(built, staged) : []) {
      add((heading) => judged(heading, passOrFail(evidence)));
    }
    return results;
  }

  private async runTest(
    built: Built,
    test: Test,
    earlier: readonly TestResult[],
  ): Promise<TestResult> {
    const heading = this.outline.tests[earlier.length] as TestOutline;
    const unmet = earlier.find(
      ({ name, status }) => test.dependsOn.includes(name) && status !== 'passed',
    );
    if (unmet) {
      const name = JSON.stringify(unmet.name);
      return notRun(
        heading,
        unmet.status === 'error' ? 'error' : 'skipped',
        `It needs ${name} to pass first.`,
      );
    }

    try {
      const run = await TestRun.prepare(built, test);
      const failed = earlier.filter(
        ({ status, visibility }) => status === 'failed' && visibility === test.visibility,
      );
      return judged(
        heading,
        run instanceof TestRun ? await run.run(failed.length < MAX_RETRACED) : passOrFail(run),
      );
    } catch (error) {
      built.signal?.throwIfAborted();
      return notRun(heading, 'error', graderErrorMessage(error));
    }
  }
}
