// What a student may see of a result. Everything that reaches a student goes through here.
import type { SubmissionResult, TestResult, Visibility } from '../results.js';
import { withTotals } from '../score.js';

/** How much has been released. Each includes the one before. */
export const RELEASES = ['none', 'after_due_date', 'after_published'] as const;

export type Release = (typeof RELEASES)[number];

export const GRADER_ERROR_MESSAGE =
  'The grader failed, through no fault of this submission. It has no score until it is graded again.';

export function isReleased(visibility: Visibility, release: Release): boolean {
  if (visibility === 'visible' || visibility === 'hidden') {
    return visibility === 'visible';
  }
  return RELEASES.indexOf(release) >= RELEASES.indexOf(visibility);
}

/** Replaces a message that could name a withheld test, or reveal details of the grader's machine. */
export function withoutSecrets(test: TestResult, withheld: readonly string[]): TestResult {
  if (test.status === 'error') {
    return { ...test, message: 'The grader failed while it ran this test.' };
  }
  if (test.status === 'skipped' && withheld.some((name) => test.message.includes(name))) {
    return { ...test, message: 'It was not run, because of an earlier failure.' };
  }
  return test;
}

/** The totals are of the tests that remain, so that the others cannot be found by subtraction. */
export function studentView(result: SubmissionResult, release: Release): SubmissionResult {
  const withheld = result.tests
    .filter(({ visibility }) => !isReleased(visibility, release))
    .map(({ name }) => name);
  const tests = result.tests
    .filter(({ visibility }) => isReleased(visibility, release))
    .map((test) => withoutSecrets(test, withheld));

  const message = result.status === 'error' ? GRADER_ERROR_MESSAGE : result.message;
  const view = withTotals({ ...result, message, tests });
  // A score that the instructor gave is for the whole assignment, and tells nothing about any test.
  const isReplaced = result.adjustments?.some(({ score }) => score !== undefined);
  return isReplaced ? { ...view, maxScore: result.maxScore } : view;
}
