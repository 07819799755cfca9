import type { Outline, SubmissionResult } from './results.js';
import { scoreTest, withTotals } from './score.js';

/** The result of a submission none of whose tests could be run. */
export function ungraded(
  outline: Outline,
  { id, student }: Pick<SubmissionResult, 'id' | 'student'>,
  { status, message }: Pick<SubmissionResult, 'status' | 'message'>,
): SubmissionResult {
  const tests = outline.tests.map((test) =>
    scoreTest({ ...test, status: status === 'error' ? 'error' : 'skipped', message }),
  );
  const totals = { score: null, maxScore: 0 };
  return withTotals({
    id,
    ...(student && { student }),
    status,
    ...totals,
    message,
    notes: [],
    tests,
  });
}
