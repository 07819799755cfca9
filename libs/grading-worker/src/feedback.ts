// The outcome of a student's attempt. Its page is rendered once, when it is graded, and stored compressed, so
// that showing it later costs the server next to nothing however large it is.
import { gzipSync } from 'node:zlib';
import type { Outline, SubmissionResult } from '#grading';
import type { Outcome } from '#store';
import { encode, outcomeOf, withoutEvidence } from './outcomes.js';

const MAX_PAGE_LENGTH = 16 << 20;

/** What the list of a student's attempts shows of each. */
export type AttemptSummary = Pick<SubmissionResult, 'status' | 'score' | 'maxScore'>;

/** `result` comes from running only the visible tests. */
export async function attemptOutcomeOf(
  outline: Outline,
  given: SubmissionResult,
): Promise<Outcome> {
  const { studentPage, studentView } = await import('#grading');
  // The server does not know of extensions, so lateness is left to the instructor's reports.
  const result = { ...given, lateness: undefined };
  const whole = studentPage(outline, result, 'none');
  const page =
    whole.length > MAX_PAGE_LENGTH
      ? studentPage(outline, withoutEvidence(result, 'they are too long'), 'none')
      : whole;
  const { status, score, maxScore } = studentView(result, 'none');

  return {
    // The page has the evidence, so it is not stored twice.
    ...outcomeOf(withoutEvidence(result)),
    feedback: {
      page: gzipSync(page),
      summary: encode<AttemptSummary>({ status, score, maxScore }).toString(),
    },
  };
}
