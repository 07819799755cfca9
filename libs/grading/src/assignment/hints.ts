// A hint decides no grade. So it is no part of a saved result's key, and is put in when the result is read.
import { digestOf } from '../intake/prepare.js';
import type { SubmissionResult, TestResult } from '../results.js';
import { type Bundle, testsOf, valueOf } from './parse.js';
import type { Assignment } from './schema.js';
import { isMapping } from './values.js';

function withoutHint(test: unknown): unknown {
  return isMapping(test) ? { ...test, hint: undefined } : test;
}

/** Changes with any key or file of the assignment, but not with its hints, comments or layout. */
export function digestOfAssignment({ source, files }: Bundle): string {
  const { tests = [], ostep, ...rest } = source ? valueOf(source) : {};
  const decisive = JSON.stringify([rest, tests.map(withoutHint), withoutHint(ostep)]);
  return digestOf([{ path: '', data: Buffer.from(decisive) }, ...files]);
}

/** With the hints that the assignment has now. A test that could not be tried gets none. */
export function withHints(result: SubmissionResult, assignment: Assignment): SubmissionResult {
  const hints = new Map(testsOf(assignment).map(({ name, hint }) => [name, hint]));
  const hinted = (test: TestResult): TestResult =>
    test.status === 'failed' && !test.evidence?.isBlocked && hints.has(test.name)
      ? { ...test, hint: hints.get(test.name) }
      : test;
  return { ...result, tests: result.tests.map(hinted) };
}
