// What grading a submission gives. It is plain JSON, and is stored: by `callbox grade` so that a run can
// resume, and by the server. A change to its meaning needs a new RESULT_FORMAT.

export const RESULT_FORMAT = 1;

export const VISIBILITIES = ['visible', 'hidden', 'after_due_date', 'after_published'] as const;

export type Visibility = (typeof VISIBILITIES)[number];

/** Students see a test with a lower number sooner. */
export function secrecyOf(visibility: Visibility): number {
  return ['visible', 'after_due_date', 'after_published', 'hidden'].indexOf(visibility);
}

/** `error` is a fault of callbox's, and never the student's. */
export type SubmissionStatus = 'graded' | 'build_failed' | 'missing_files' | 'unreadable' | 'error';

export type TestStatus = 'passed' | 'failed' | 'skipped' | 'error';

/** A part of some bytes, of at most a few KiB. */
export interface Excerpt {
  readonly base64: string;
  /** Where the part starts, and how many bytes the whole has. */
  readonly offset: number;
  readonly size: number;
}

/** One way in which a test failed. */
export interface Problem {
  readonly message: string;
  /** For output or a file: what was wanted, and what there was. */
  readonly expected?: Excerpt;
  readonly actual?: Excerpt;
  /** For a file: its absolute path, and what it held when the test began, if it was there. */
  readonly file?: string;
  readonly before?: Excerpt;
  /** How `expected` is meant. Left out: as the whole. */
  readonly relation?: 'contains' | 'lacks' | 'matches';
  /** Where the two first differ, as an offset in each whole. */
  readonly difference?: { readonly expected: number; readonly actual: number };
}

/** One program that the build or a test ran. */
export interface Run {
  readonly command: string;
  /** How it ended, as a sentence. */
  readonly ending: string;
  readonly stdin?: Excerpt;
  readonly stdout: Excerpt;
  readonly stderr: Excerpt;
}

export interface FileChange {
  readonly kind: 'CREATED' | 'MODIFIED' | 'DELETED';
  readonly path: string;
  /** Such as "file, 12 bytes, mode 0644". Left out for what was deleted. */
  readonly now?: string;
}

/** What a student needs in order to see why a test failed. */
export interface Evidence {
  readonly problems: readonly Problem[];
  readonly runs: readonly Run[];
  readonly changes: readonly FileChange[];
  /** The trace lines that matter, in order. "..." stands for lines that are left out. */
  readonly trace: readonly string[];
  /** The submission could not be put to the test, as when its program is missing. */
  readonly isBlocked?: boolean;
}

export interface TestResult {
  readonly name: string;
  readonly status: TestStatus;
  /** Null for `error`. */
  readonly score: number | null;
  readonly maxScore: number;
  readonly visibility: Visibility;
  /** The problems in a line or a few. Empty for a test that passed. */
  readonly message: string;
  /** These two are only for a test that failed. */
  readonly hint?: string | undefined;
  readonly evidence?: Evidence;
}

/** What an LMS export says of a student. */
export interface Student {
  readonly system: 'canvas' | 'moodle' | 'blackboard' | 'brightspace' | 'gradescope' | 'autolab';
  /** What that system calls the student or group. Empty if the export does not say. */
  readonly lmsId: string;
  readonly isLate: boolean;
}

export interface SubmissionResult {
  readonly id: string;
  readonly student?: Student;
  readonly status: SubmissionStatus;
  /** Null for `error`. */
  readonly score: number | null;
  readonly maxScore: number;
  /** Why its status is not `graded`. Otherwise empty. */
  readonly message: string;
  /** What was adjusted in its files, a sentence for each. */
  readonly notes: readonly string[];
  readonly build?: Run;
  /** Every test of the assignment, in order. They are `skipped` if it could not be built. */
  readonly tests: readonly TestResult[];
}

/** What reports need to know of an assignment. */
export interface Outline {
  readonly name: string;
  readonly tests: readonly Pick<TestResult, 'name' | 'maxScore' | 'visibility'>[];
}
