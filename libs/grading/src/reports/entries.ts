// What the reports are made of: an entry for each row.
import type { Outline, SubmissionResult, TestResult } from '../results.js';

/** What the roster, the groups and the output folder add to a result. */
export interface Listing {
  readonly name?: string | undefined;
  readonly group?: string | undefined;
  /** It was graded before a change to the assignment, the image or callbox. */
  readonly isOutdated?: boolean;
  /** The page's name in feedback.zip, if not its own. Null if the LMS passes on another member's. */
  readonly feedbackName?: string | null | undefined;
}

/** Someone on the roster, or in a group, who has no submission. Only an adjustment gives them a score. */
export interface Absent
  extends
    Listing,
    Pick<SubmissionResult, 'id' | 'student' | 'message' | 'score' | 'maxScore' | 'adjustments'> {
  readonly status: 'not_submitted';
}

export type ReportEntry = (SubmissionResult & Listing) | Absent;

/** In the order of the assignment's tests, some of which an outdated result may lack. */
export function testsInOrder(outline: Outline, entry: ReportEntry): (TestResult | undefined)[] {
  const tests = entry.status === 'not_submitted' ? [] : entry.tests;
  return outline.tests.map(({ name }, index) =>
    tests[index]?.name === name ? tests[index] : tests.find((test) => test.name === name),
  );
}
