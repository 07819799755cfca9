// The wording that the pages and the plain text share.
import type {
  Adjustment,
  CaseResult,
  Excerpt,
  FileChange,
  Lateness,
  Problem,
  Run,
  SubmissionResult,
  SubmissionStatus,
  TestOutline,
  TestResult,
  TestStatus,
  Visibility,
} from '../results.js';
import { scoreOfTests } from '../score.js';
import { timeWords } from '../times.js';
import { counted } from './numbers.js';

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

export const CASE_WORDS: Readonly<Record<CaseResult['status'], string>> = {
  passed: 'Passed',
  failed: 'Failed',
  skipped: 'Skipped',
  missing: 'Not reported',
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

export function verdictWords({ status, fraction }: TestResult): string {
  return status === 'failed' && fraction ? 'Partly passed' : STATUS_WORDS[status];
}

/** What a test's points do, where that is more than to count towards the maximum. */
export function pointsNotes({ extraCredit, penalty }: TestOutline): string[] {
  return [
    ...(extraCredit ? [`extra credit: ${counted(extraCredit, 'point')}`] : []),
    ...(penalty ? [`penalty if it fails: ${counted(penalty, 'point')}`] : []),
  ];
}

/** By its time if that is known, and otherwise by what the LMS says. */
export function isLate({
  lateness,
  student,
}: Pick<SubmissionResult, 'lateness' | 'student'>): boolean {
  return lateness?.submittedAt ? lateness.days > 0 : (student?.isLate ?? false);
}

function latenessWords({ due, submittedAt, days, percent, points }: Lateness): string {
  const deadline = `It was due ${timeWords(due)}.`;
  if (submittedAt === null) {
    return `${deadline} The time of submission is not known, so nothing is taken off for lateness.`;
  }
  const cost =
    percent > 0
      ? `${percent}% is taken off, which is ${counted(points, 'point')}`
      : 'nothing is taken off';
  const standing = days > 0 ? `${counted(days, 'day')} late: ${cost}` : 'on time';
  return `${deadline} It was submitted ${timeWords(submittedAt)}, ${standing}.`;
}

export function adjustmentWords({ points, score, due, submittedAt, reason }: Adjustment): string {
  return [
    due !== undefined && `The deadline is moved to ${timeWords(due)}.`,
    submittedAt !== undefined && `It counts as submitted ${timeWords(submittedAt)}.`,
    score !== undefined && `The score is set to ${score}.`,
    points !== undefined &&
      `${counted(Math.abs(points), 'point')} ${points < 0 ? 'taken off' : 'added'}.`,
    reason !== '' && `Reason: ${reason}`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** How the score comes from what the tests earned, a line for each step. Empty if there are no steps. */
export function scoreSteps(result: SubmissionResult): string[] {
  const { status, score, lateness, adjustments = [] } = result;
  const earned = scoreOfTests(result);
  return [
    ...(status !== 'error' && score !== earned
      ? [`The tests earned ${counted(earned, 'point')}.`]
      : []),
    ...(lateness ? [latenessWords(lateness)] : []),
    ...adjustments.map(adjustmentWords),
  ];
}
