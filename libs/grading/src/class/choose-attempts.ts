// Which of a student's attempts counts, for `callbox pull`.
import type { SubmissionResult } from '../results.js';

/**
 * The last attempt that can still earn points, or the very last if none can. So a student who checks something
 * after the late period is over does not lose the grade of the work that was in time.
 */
export function latestOf<Attempt>(
  attempts: readonly Attempt[],
  scored: (attempt: Attempt) => SubmissionResult,
): Attempt | undefined {
  return (
    attempts.findLast((each) => (scored(each).lateness?.percent ?? 0) < 100) ?? attempts.at(-1)
  );
}

/**
 * The attempt with the highest grade, after its late penalty, and the earliest of several. If one could not be
 * graded it may be the best, so it is chosen: the student then shows as an error, and not with too low a grade.
 */
export function bestOf<Attempt>(
  attempts: readonly Attempt[],
  scored: (attempt: Attempt) => SubmissionResult,
): Attempt | undefined {
  const scores = attempts.map((each) => scored(each).score ?? Infinity);
  return attempts[scores.indexOf(Math.max(...scores))];
}
