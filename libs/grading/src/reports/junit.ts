// JUnit's XML, with a suite for each submission.
import type { SubmissionResult, TestResult } from '../results.js';
import { markup, type Content, type Markup } from './markup.js';
import { submissionText, testText } from './plain-text.js';
import { scoreSteps } from './words.js';

const ELEMENTS = { failed: 'failure', error: 'error', skipped: 'skipped' };

/** Room for the root's counts, which a file that is streamed learns last. */
const COUNTS_WIDTH = 72;

interface Case extends Pick<TestResult, 'name' | 'status' | 'message'> {
  readonly text: string;
}

/** Skipped tests alone would pass in CI, so a submission that was not graded gains one that does not. */
function casesOf(result: SubmissionResult): Case[] {
  const cases = result.tests.map((test) => ({ ...test, text: testText(test) }));
  if (result.status === 'graded') {
    return cases;
  }
  const status = result.status === 'error' ? 'error' : 'failed';
  const { message } = result;
  return [{ name: `(${result.status})`, status, message, text: submissionText(result) }, ...cases];
}

function caseElement(id: string, { name, status, message, text }: Case): Markup {
  const start = markup`    <testcase classname="${id}" name="${name}"`;
  if (status === 'passed') {
    return text === ''
      ? markup`${start}/>\n`
      : markup`${start}>
      <system-out>${text}</system-out>
    </testcase>\n`;
  }
  const element = ELEMENTS[status];
  return markup`${start}>
      <${element} message="${message}">${text}</${element}>
    </testcase>\n`;
}

function property(name: string, value: Content): Markup {
  return markup`      <property name="${name}" value="${value}"/>\n`;
}

export class JunitDocument {
  static readonly END = '</testsuites>\n';

  private readonly counts = { tests: 0, failures: 0, errors: 0 };

  constructor(private readonly name: string) {}

  /** With the counts of the suites so far. Its length never changes. */
  start(): string {
    const { tests, failures, errors } = this.counts;
    const counts = `tests="${tests}" failures="${failures}" errors="${errors}">`;
    const root = markup`<testsuites name="${this.name}" `.source + counts.padEnd(COUNTS_WIDTH);
    return `<?xml version="1.0" encoding="UTF-8"?>\n${root}\n`;
  }

  suite(result: SubmissionResult): string {
    const cases = casesOf(result);
    const [failures = 0, errors = 0, skipped = 0] = ['failed', 'error', 'skipped'].map(
      (wanted) => cases.filter(({ status }) => status === wanted).length,
    );
    this.counts.tests += cases.length;
    this.counts.failures += failures;
    this.counts.errors += errors;

    const properties = [
      property('status', result.status),
      result.score !== null && property('score', result.score),
      property('maxScore', result.maxScore),
      scoreSteps(result).map((step) => property('scoring', step)),
      result.tests
        .filter(({ fraction, extraCredit, penalty }) => fraction ?? extraCredit ?? penalty)
        .map(({ name, score }) => property(`score of ${name}`, score ?? '')),
    ];
    return markup`  <testsuite name="${result.id}" tests="${cases.length}" failures="${failures}" errors="${errors}" skipped="${skipped}">
    <properties>\n${properties}    </properties>
${cases.map((each) => caseElement(result.id, each))}  </testsuite>\n`.source;
  }
}
