// From the outcomes of tests to a grade. Nothing here runs a test, so points, deadlines and adjustments can
// change after grading: they are applied to a stored result whenever it is read.
//
// The order is: add up the tests, take off the late penalty, replace that with an adjustment's score, and
// add the adjustments' points. No total is below 0.
import { rounded, total } from './reports/numbers.js';
import type {
  Adjustment,
  Deadline,
  Lateness,
  Outline,
  SubmissionResult,
  TestOutline,
  TestResult,
} from './results.js';
import { inZone } from './times.js';

const DAY_MS = 86_400_000;
const DECIMALS = 4;

/** What is known of a submission apart from its files. */
export interface ScoreOptions {
  /** In ISO 8601. Without an offset it is in the assignment's time zone. Left out: not known. */
  readonly submittedAt?: string | undefined;
  /** Of several scores, deadlines or times, the last one counts. */
  readonly adjustments?: readonly Adjustment[] | undefined;
}

/** The test with the points that `outline` gives it, and the score that its outcome earns of those. */
export function scoreTest(
  test: Omit<TestResult, 'score'>,
  outline: TestOutline = test,
): TestResult {
  const { maxScore, extraCredit, penalty, visibility } = outline;
  const points = extraCredit ?? maxScore;
  const scores = {
    passed: points,
    failed: total([rounded(points * (test.fraction ?? 0), DECIMALS), -(penalty ?? 0)]),
    skipped: 0,
    error: null,
  };
  return { ...test, score: scores[test.status], maxScore, extraCredit, penalty, visibility };
}

/** What the tests earned together, before lateness and adjustments. */
export function scoreOfTests({ tests }: Pick<SubmissionResult, 'tests'>): number {
  return Math.max(0, total(tests.map(({ score }) => score ?? 0)));
}

function lastOf<Key extends keyof Adjustment>(
  adjustments: readonly Adjustment[],
  key: Key,
): Adjustment[Key] | undefined {
  return adjustments.findLast((each) => each[key] !== undefined)?.[key];
}

/** Null if there is no score to adjust, and no adjustment gives one. */
export function adjustedScore(
  score: number | null,
  adjustments: readonly Adjustment[],
): number | null {
  const base = lastOf(adjustments, 'score') ?? score;
  return base === null
    ? null
    : Math.max(0, total([base, ...adjustments.map(({ points }) => points ?? 0)]));
}

function latenessOf(
  { due, timeZone, late }: Deadline,
  { submittedAt, adjustments = [] }: ScoreOptions,
): Lateness {
  const ownDue = inZone(lastOf(adjustments, 'due') ?? due, timeZone);
  const time = lastOf(adjustments, 'submittedAt') ?? submittedAt;
  const submitted = time === undefined ? null : inZone(time, timeZone);
  const days =
    submitted === null
      ? 0
      : Math.max(0, Math.ceil((Date.parse(submitted) - Date.parse(ownDue)) / DAY_MS));
  const { percentPerDay = 0, maxDays = Infinity } = late ?? {};
  const percent = days > maxDays ? 100 : Math.min(100, rounded(days * percentPerDay, DECIMALS));
  return { due: ownDue, submittedAt: submitted, days, percent, points: 0 };
}

/** Computes `score`, `maxScore` and the late penalty's points from the result's other fields. */
export function withTotals(result: SubmissionResult): SubmissionResult {
  const { status, tests, lateness, adjustments = [] } = result;
  const earned = status === 'error' ? null : scoreOfTests(result);
  const points = rounded(((earned ?? 0) * (lateness?.percent ?? 0)) / 100, DECIMALS);
  return {
    ...result,
    score: adjustedScore(earned && total([earned, -points]), adjustments),
    maxScore: total(tests.map(({ maxScore }) => maxScore)),
    lateness: lateness && { ...lateness, points },
  };
}

/**
 * Scores a result by an assignment's present points and deadline. It reads only each test's name, `status` and
 * `fraction`, so a result may be scored any number of times. A test that is no longer in the assignment keeps
 * the points that it had.
 */
export function scoreResult(
  result: SubmissionResult,
  outline: Outline,
  options: ScoreOptions = {},
): SubmissionResult {
  const outlines = new Map(outline.tests.map((test) => [test.name, test]));
  return withTotals({
    ...result,
    tests: result.tests.map((test) => scoreTest(test, outlines.get(test.name))),
    lateness: outline.deadline && latenessOf(outline.deadline, options),
    adjustments: options.adjustments?.length ? options.adjustments : undefined,
  });
}
