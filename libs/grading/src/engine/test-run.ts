// Everything that one test takes: its own build, its runs, its checker or fault sweep, and one more run for a trace.
import type { FaultInput } from '#sandbox';
import { programsOf } from '../assignment/programs.js';
import type { Sweep, Test } from '../assignment/schema.js';
import type { Program, Step } from '../assignment/steps.js';
import type { Evidence, Problem } from '../results.js';
import { Attempt, type Outcome, type AttemptOptions } from './attempt.js';
import type { TestSandbox } from './test-sandbox.js';
import { buildFrom, withoutProvided } from './build.js';
import { runChecker } from './checker.js';
import { evidenceOf, runOf } from './evidence.js';
import { judgeByCases, judgeByChecker, type Judgement, passOrFail } from './judgement.js';
import { withTimeExtensions, retrying } from './retries.js';
import { counting, wasCutShort } from './program.js';
import { checkBuiltPrograms } from './symbols.js';
import { traceExcerpt } from './trace-excerpt.js';
import { rawPath, type Tree } from './tree.js';
import type { GradingContext } from './context.js';

/** A sweep stops after this many failures, of which a hang counts as several. */
const MAX_SWEEP_PROBLEMS = 10;
const HANG_WEIGHT = 5;

const FAILURE_VERBS: Readonly<Record<string, string>> = {
  SIGNALED: 'crashed',
  CPU_LIMIT: 'hung',
  WALL_LIMIT: 'hung',
};

const ORDINALS = new Intl.PluralRules('en', { type: 'ordinal' });
const SUFFIXES: Readonly<Record<string, string>> = { one: 'st', two: 'nd', few: 'rd' };

export interface Built {
  readonly context: GradingContext;
  readonly testSandbox: TestSandbox;
  readonly tree: Tree;
  /** The tree without the instructor's files. */
  readonly programs: Tree;
  readonly signal: AbortSignal | undefined;
}

function wasSlow({ runs }: Evidence): boolean {
  return runs.some(({ ending }) => / ms\b|still running/.test(ending));
}

function isAboutCalls(step: Step): boolean {
  if (step.kind !== 'start') {
    return false;
  }
  const { faults = [], expect } = step.program;
  return faults.length > 0 || !!expect.calls || !!expect.noFindings;
}

export class TestRun {
  private readonly options: AttemptOptions;

  /** Runs the test's own build, if it has one. Gives the evidence if that fails. */
  static async prepare(built: Built, test: Test): Promise<TestRun | Evidence> {
    const { context, testSandbox, signal } = built;
    if (test.build === undefined) {
      return new TestRun(built, test, built.tree.withFiles(test.files));
    }

    testSandbox.clear();
    const { run, tree } = await buildFrom(
      context,
      built.tree.aged().withFiles(test.files),
      test.build,
      signal,
    );
    if (typeof tree === 'string') {
      return evidenceOf([{ message: tree }], run ? [run] : []);
    }
    const programs = withoutProvided(tree, context.assignment, test.files);
    const problems = checkBuiltPrograms(programs, context.assignment);
    return problems.length > 0
      ? evidenceOf(problems)
      : new TestRun({ ...built, programs }, test, tree);
  }

  private constructor(
    private readonly built: Built,
    private readonly test: Test,
    /** What /work holds when each run starts. */
    readonly tree: Tree,
  ) {
    const { context, programs } = built;
    // A report that came with the submission must not stand in for one that the run never wrote.
    const report = test.cases?.from === undefined ? undefined : rawPath(test.cases.from);
    this.options = {
      context,
      programs,
      test,
      tree:
        report === undefined ? tree : tree.without((path) => `${path}/`.startsWith(`${report}/`)),
      limits: context.testLimits(test.limits),
      extraMs: 0,
      faults: [],
      isTraced: false,
      keepsWork: test.checker !== undefined,
    };
  }

  /** A repeated test earns what its worst run does. With `isRetraced`, a failure may be run again for a trace. */
  async run(isRetraced: boolean): Promise<Judgement> {
    const { repeat, cases, checker } = this.test;
    let worst: Judgement = { fraction: Infinity };
    let worstRun = 0;
    for (let count = 1; count <= repeat && worst.fraction > 0; count++) {
      const judgement = await this.runOnce(worst, count === repeat);
      if (judgement.fraction < worst.fraction) {
        [worst, worstRun] = [judgement, count];
      }
    }

    const { evidence: plain } = worst;
    const evidence =
      plain && isRetraced && !cases && !checker
        ? await this.withTrace(plain).catch(() => plain)
        : plain;
    if (!evidence || worstRun === 1) {
      return { ...worst, evidence };
    }
    const varying = {
      message: `This was run ${worstRun} of ${repeat}. The runs before it did better.`,
    };
    return { ...worst, evidence: { ...evidence, problems: [...evidence.problems, varying] } };
  }

  /** One run, with no sweep, cases or checker. `test` is this test, or the same with other expectations. */
  observe(test: Test, keepsWork: boolean): Promise<Outcome> {
    return this.attempt({ test, keepsWork });
  }

  private async runOnce(earlier: Judgement, isLast: boolean): Promise<Judgement> {
    const { context, testSandbox, signal } = this.built;
    const { cases, checker } = this.test;
    const sweep = isLast ? this.test.sweep : undefined;
    const counters = sweep?.calls.map(counting) ?? [];
    const { evidence, output } = await this.attempt({ faults: counters });

    if (output && cases) {
      return judgeByCases(cases, output, earlier);
    }
    if (output && checker) {
      testSandbox.clear();
      return judgeByChecker(await runChecker(context, checker, output, signal), output);
    }
    if (output && sweep) {
      const counts = output.main.result.faults
        .slice(-counters.length)
        .map(({ matched }) => matched);
      return passOrFail(await this.sweep(sweep, counts));
    }
    return passOrFail(evidence);
  }

  /**
   * Tracing slows a program down, so a test is traced only to explain its failure. A test that timed
   * out would time out again, so it is traced only if it has expectations about system calls.
   */
  private async withTrace(evidence: Evidence): Promise<Evidence> {
    const words = ({ problems }: Evidence): string => problems.map(({ message }) => message).join();
    const isTooSlow = wasSlow(evidence) && !this.test.steps.some(isAboutCalls);
    if (
      evidence.isBlocked ||
      evidence.trace.length > 0 ||
      evidence.runs.length === 0 ||
      isTooSlow
    ) {
      return evidence;
    }
    const again = (await this.attempt({ isTraced: true })).evidence;
    // Traced, a program that used up its CPU time may meet the wall limit first.
    return again && (words(again) === words(evidence) || (wasSlow(evidence) && wasSlow(again)))
      ? { ...evidence, trace: again.trace }
      : evidence;
  }

  /** A test with a sweep has no other steps than its start and its end. */
  private get main(): Program {
    return (this.test.steps[0] as Step & { kind: 'start' }).program;
  }

  private attempt(changes: Partial<AttemptOptions>): Promise<Outcome> {
    const { testSandbox, signal } = this.built;
    const { tree, limits } = this.options;
    const once = (extraMs: number): Promise<Outcome> =>
      retrying(signal, () =>
        testSandbox.use(
          tree,
          { ...limits, wallMs: limits.wallMs + extraMs },
          this.test.visibility,
          (sandbox) => new Attempt(sandbox, { ...this.options, ...changes, extraMs }).run(),
        ),
      );
    // A run that timed out has no evidence if its cases or a checker are yet to score it.
    return withTimeExtensions(limits.wallMs, once, ({ evidence, main, queuedMs }) =>
      evidence || (main?.ending.verdict === 'WALL_LIMIT' && !this.test.expect.verdict)
        ? queuedMs
        : 0,
    );
  }

  /** Runs the program with one call made to fail, and says what it did wrong, if anything. */
  private async judge(
    fault: FaultInput,
    { strict }: Sweep,
    isTraced: boolean = false,
  ): Promise<{ words: string; outcome: Outcome } | undefined> {
    const { stdout, files } = this.test.expect;
    const expect = { ...(stdout && { stdout }), ...(files && { files }) };
    const program = { ...this.main, expect };
    const test: Test = {
      ...this.test,
      expect,
      steps: [
        { kind: 'start', program, keepsInput: false },
        { kind: 'finish', program },
      ],
    };

    const outcome = await this.attempt({ test, faults: [fault], isTraced });
    const { main, evidence } = outcome;
    if (!main?.result.faults.at(-1)?.injected) {
      return undefined;
    }
    if (wasCutShort(main.ending)) {
      const { verdict, sentence } = main.ending;
      return { outcome, words: `it ${FAILURE_VERBS[verdict] ?? 'met a limit'}. ${sentence}` };
    }
    // A program that gave up would also print nothing and create no file, so those prove no recovery.
    const hasResults =
      (stdout !== undefined && stdout.equals?.length !== 0) || files?.some(({ absent }) => !absent);
    const hasRecovered = !strict && !evidence && hasResults;
    return main.ending.exitCode === 0 && !hasRecovered
      ? { outcome, words: 'it claimed success, with exit status 0.' }
      : undefined;
  }

  private async sweep(sweep: Sweep, counts: readonly number[]): Promise<Evidence | undefined> {
    const problems: Problem[] = [];
    let first: Outcome | undefined;
    let weight = 0;

    for (const [index, target] of sweep.calls.entries()) {
      for (
        let nth = 1;
        nth <= Math.min(counts[index] ?? 0, sweep.most) && weight < MAX_SWEEP_PROBLEMS;
        nth++
      ) {
        const wrong = await this.judge({ ...target, nth }, sweep);
        if (wrong) {
          const ordinal = `${nth}${SUFFIXES[ORDINALS.select(nth)] ?? 'th'}`;
          problems.push({
            message: `When its ${ordinal} ${target.call} failed with ${target.errno}, ${wrong.words}`,
          });
          first ??= ((await this.judge({ ...target, nth }, sweep, true)) ?? wrong).outcome;
          weight += wrong.outcome.main?.ending.verdict.endsWith('_LIMIT') ? HANG_WEIGHT : 1;
        }
      }
    }

    if (!first?.main) {
      return undefined;
    }
    const { result, ending } = first.main;
    const given = programsOf(this.built.context.assignment).givenTo(this.test.name);
    return {
      problems,
      runs: [runOf(this.main.line, ending.sentence, result, this.main.stdin)],
      changes: first.evidence?.changes ?? [],
      trace: traceExcerpt(result, first.abi, { files: [], findings: [], given }),
    };
  }
}
