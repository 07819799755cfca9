// The wording that the pages and the plain text share.
import type {
  Excerpt,
  FileChange,
  Problem,
  Run,
  SubmissionResult,
  SubmissionStatus,
  TestStatus,
  Visibility,
} from '../results.js';

export const STATUS_WORDS: Readonly<Record<SubmissionStatus | TestStatus, string>> = {
  graded: 'Graded',
  build_failed: 'Build failed',
  missing_files: 'Missing files',
  unreadable: 'Unreadable',
  error: 'Grader error',
  passed: 'Passed',
  failed: 'Failed',
  skipped: 'Not run',
};

export const VISIBILITY_WORDS: Readonly<Record<Visibility, string>> = {
  visible: '',
  hidden: 'hidden',
  after_due_date: 'shown after the due date',
  after_published: 'shown once published',
};

const EXPECTATIONS = {
  whole: 'Expected',
  contains: 'Expected to contain',
  lacks: 'Expected not to contain',
  matches: 'Expected to match the pattern',
};

/** Some bytes under a heading. */
export interface LabelledExcerpt {
  readonly label: string;
  readonly excerpt: Excerpt;
  readonly markAt?: number | undefined;
}

export function sidesOf({
  expected,
  actual,
  before,
  relation,
  difference,
}: Problem): LabelledExcerpt[] {
  const label = EXPECTATIONS[relation ?? 'whole'];
  return [
    ...(expected ? [{ label, excerpt: expected, markAt: difference?.expected }] : []),
    ...(actual ? [{ label: 'Got', excerpt: actual, markAt: difference?.actual }] : []),
    ...(before ? [{ label: 'Before the test', excerpt: before }] : []),
  ];
}

/** The streams that are not empty. */
export function streamsOf({ stdin, stdout, stderr }: Run): LabelledExcerpt[] {
  return [
    ...(stdin ? [{ label: 'Standard input', excerpt: stdin }] : []),
    { label: 'Standard output', excerpt: stdout },
    { label: 'Standard error', excerpt: stderr },
  ].filter(({ excerpt }) => excerpt.size > 0);
}

/** What kept tests from being tried, such as a program that was not made. Each is given once. */
export function blockingCauses({ tests }: SubmissionResult): string[] {
  const problems = tests.flatMap(({ evidence }) => (evidence?.isBlocked ? evidence.problems : []));
  return [...new Set(problems.map(({ message }) => message))];
}

export function changeWord({ kind }: FileChange): string {
  return kind.toLowerCase();
}

export function scoreWords(score: number | null, maxScore: number): string {
  return `${score ?? '–'} / ${maxScore}`;
}
