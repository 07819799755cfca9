// A hint decides no grade, so it is put into a result when that is read.
import type { SubmissionResult, TestResult } from '../results.js';
import { testsOf } from './parse.js';
import type { Assignment } from './schema.js';

/** With the hints that the assignment has now. A test that could not be tried gets none. */
export function withHints(result: SubmissionResult, assignment: Assignment): SubmissionResult {
  const hints = new Map(testsOf(assignment).map(({ name, hint }) => [name, hint]));
  const hinted = (test: TestResult): TestResult =>
    test.status === 'failed' && !test.evidence?.isBlocked && hints.has(test.name)
      ? { ...test, hint: hints.get(test.name) }
      : test;
  return { ...result, tests: result.tests.map(hinted) };
}
