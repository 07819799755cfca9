// `callbox grade --check`: a reference solution, graded several times over and side by side.
import { CallboxError } from '#errors';
import {
  type Bundle,
  type Submitted,
  inParallel,
  type GraderBackend,
  type SubmissionResult,
  terminalVariant,
  type TestResult,
} from '#grading';
import { startProgress } from './grade-progress.js';
import { printable } from './printable.js';

interface TestCheck {
  readonly name: string;
  readonly passed: number;
  readonly isFlaky: boolean;
  /** Of a run that it did not pass. */
  readonly message: string;
  /** It does better with `tty: true`. */
  readonly needsTty: boolean;
}

export interface CheckOptions {
  readonly runs: number;
  readonly jobs: number;
  readonly json?: boolean | undefined;
  readonly signal: AbortSignal;
  readonly bundle: Bundle;
  /** A grader like the first, for another assignment. */
  readonly open: (bundle: Bundle) => Promise<GraderBackend>;
}

const TTY_ADVICE =
  'It does better on a terminal, so it may need "tty: true". On a pipe a program holds its output back, may not prompt, and gets no signal from Ctrl-C.';

/** A terminal also echoes and ends lines with CR LF, so a test that needs one may still fail on its output. */
function isBetter(onTerminal: TestResult, onPipes: string): boolean {
  const isStuck = (message: string): boolean => /It never wrote|It did not end/.test(message);
  return (
    onTerminal.status === 'passed' || (isStuck(onPipes) && /^stdout /.test(onTerminal.message))
  );
}

/** Gives the names of those failed tests that do better on a terminal. */
async function findNeedingTty(
  failed: readonly TestResult[],
  submitted: Submitted,
  { bundle, open, signal }: CheckOptions,
): Promise<string[]> {
  const variant = terminalVariant(
    bundle,
    failed.map(({ name }) => name),
  );
  if (!variant) {
    return [];
  }
  const backend = await open(variant);
  const { tests } = await backend
    .grade(submitted, { id: 'solution', signal })
    .finally(() => backend.close());
  return failed
    .filter(({ name, message }) =>
      tests.some((test) => test.name === name && isBetter(test, message)),
    )
    .map(({ name }) => name);
}

/** The assignment's solution fails a test that consults it, or its answer varies. */
function isUnusableSolution(error: unknown): error is CallboxError {
  return error instanceof CallboxError && error.code === 'BAD_USER_INPUT';
}

function indented(text: string): string {
  return text.trimEnd().replace(/^/gm, '    ');
}

function describe(
  tests: readonly TestCheck[],
  ungraded: SubmissionResult | undefined,
  { score, maxScore, notes }: SubmissionResult,
  runs: number,
): string {
  if (ungraded && ungraded.status !== 'error') {
    const { build, message } = ungraded;
    const output = [build?.stdout, build?.stderr]
      .map((excerpt) => Buffer.from(excerpt?.base64 ?? '', 'base64').toString())
      .join('');
    return [`The solution was not graded. ${message}`, ...(output ? [indented(output)] : [])].join(
      '\n',
    );
  }

  const wrong = tests.filter(({ passed }) => passed < runs);
  return [
    ...notes.map((note) => `Note: ${note}`),
    ...wrong.map(
      ({ name, passed, isFlaky, message, needsTty }) =>
        `${isFlaky ? 'FLAKY ' : 'FAILED'} ${name} (passed ${passed} of ${runs})\n${indented(needsTty ? `${message}\n${TTY_ADVICE}` : message)}`,
    ),
    wrong.length === 0
      ? `The solution got ${score} of ${maxScore} in each of ${runs} runs.`
      : `The solution did not always pass ${wrong.length} of the ${tests.length} tests.`,
  ].join('\n');
}

/** Returns whether it got full marks every time. */
export async function checkSolution(
  backend: GraderBackend,
  submitted: Submitted,
  options: CheckOptions,
): Promise<boolean> {
  const { runs, jobs, json, signal } = options;
  const results: SubmissionResult[] = [];
  const progress = startProgress(runs);
  try {
    await inParallel(Array.from({ length: runs }), jobs, async () => {
      results.push(await backend.grade(submitted, { id: 'solution', signal }));
      progress.increment();
    }).finally(() => progress.stop());
  } catch (error) {
    if (!isUnusableSolution(error)) {
      throw error;
    }
    const { message } = error;
    console.log(
      json
        ? JSON.stringify({ version: 1, ok: false, runs, message, tests: [] }, null, 2)
        : printable(message),
    );
    return false;
  }

  const first = results[0] as SubmissionResult;
  const alwaysFailed = first.tests.filter(
    ({ evidence }, index) =>
      !evidence?.isBlocked && results.every(({ tests: all }) => all[index]?.status === 'failed'),
  );
  const needingTty = await findNeedingTty(alwaysFailed, submitted, options).catch(
    (error: unknown): string[] => {
      if (!isUnusableSolution(error)) {
        throw error;
      }
      return [];
    },
  );
  const tests = first.tests.map(({ name }, index): TestCheck => {
    const missed = results.flatMap(({ tests: all }) =>
      all[index]?.status === 'passed' ? [] : (all[index] ?? []),
    );
    const passed = runs - missed.length;
    // One that is skipped now and then only follows the test that it depends on.
    const isFlaky = passed > 0 && missed.some(({ status }) => status === 'failed');
    return {
      name,
      passed,
      isFlaky,
      message: missed[0]?.message ?? '',
      needsTty: needingTty.includes(name),
    };
  });

  const ok = tests.every(({ passed }) => passed === runs);
  const ungraded = results.find(({ status }) => status !== 'graded');
  console.log(
    json
      ? JSON.stringify({ version: 1, ok, runs, message: ungraded?.message ?? '', tests }, null, 2)
      : printable(describe(tests, ungraded, first, runs)),
  );
  return ok;
}
