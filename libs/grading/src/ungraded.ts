import { total } from './reports/numbers.js';
import type { Outline, SubmissionResult } from './results.js';

/** The result of a submission none of whose tests could be run. */
export function ungraded(
  outline: Outline,
  { id, student }: Pick<SubmissionResult, 'id' | 'student'>,
  { status, message }: Pick<SubmissionResult, 'status' | 'message'>,
): SubmissionResult {
  const score = status === 'error' ? null : 0;
  const tests = outline.tests.map(({ name, maxScore, visibility }) => ({
    name,
    status: status === 'error' ? ('error' as const) : ('skipped' as const),
    ...{ score, maxScore, visibility, message },
  }));
  const maxScore = total(tests.map((test) => test.maxScore));
  return { id, ...(student && { student }), status, score, maxScore, message, notes: [], tests };
}
