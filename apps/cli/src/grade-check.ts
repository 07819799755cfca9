// `callbox grade --check`: a reference solution, graded several times over and side by side.
import { inParallel, type Marker, type Submission, type SubmissionResult } from '#grading';
import { startProgress } from './grade-progress.js';
import { printable } from './printable.js';

interface TestCheck {
  readonly name: string;
  readonly passed: number;
  readonly isFlaky: boolean;
  /** Of a run that it did not pass. */
  readonly message: string;
}

export interface CheckOptions {
  readonly runs: number;
  readonly jobs: number;
  readonly json?: boolean | undefined;
  readonly signal: AbortSignal;
}

function indented(text: string): string {
  return text.trimEnd().replace(/^/gm, '    ');
}

function describe(
  tests: readonly TestCheck[],
  ungraded: SubmissionResult | undefined,
  { maxScore, notes }: SubmissionResult,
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
      ({ name, passed, isFlaky, message }) =>
        `${isFlaky ? 'FLAKY ' : 'FAILED'} ${name} (passed ${passed} of ${runs})\n${indented(message)}`,
    ),
    wrong.length === 0
      ? `The solution got ${maxScore} of ${maxScore} in each of ${runs} runs.`
      : `The solution did not always pass ${wrong.length} of the ${tests.length} tests.`,
  ].join('\n');
}

/** Returns whether it got full marks every time. */
export async function checkSolution(
  marker: Marker,
  solution: Submission,
  { runs, jobs, json, signal }: CheckOptions,
): Promise<boolean> {
  const handed = await solution.read();
  const results: SubmissionResult[] = [];
  const progress = startProgress(runs);
  await inParallel(Array.from({ length: runs }), jobs, async () => {
    results.push(await marker.grade(handed, { id: solution.id, signal }));
    progress.increment();
  }).finally(() => progress.stop());

  const first = results[0] as SubmissionResult;
  const tests = first.tests.map(({ name }, index): TestCheck => {
    const missed = results.flatMap(({ tests: all }) =>
      all[index]?.status === 'passed' ? [] : (all[index] ?? []),
    );
    const passed = runs - missed.length;
    // One that is skipped now and then only follows the test that it depends on.
    const isFlaky = passed > 0 && missed.some(({ status }) => status === 'failed');
    return { name, passed, isFlaky, message: missed[0]?.message ?? '' };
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
