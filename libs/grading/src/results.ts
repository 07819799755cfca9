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

/** One case of a test that has `cases`. A `missing` case was expected, and never reported. */
export interface CaseResult {
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'skipped' | 'missing';
  /** What the test framework said about it. */
  readonly message: string;
}

/** What a test is worth, and who may see it. */
export interface TestOutline {
  readonly name: string;
  /** 0 for an extra credit test, so that a submission's maximum is the sum of its tests'. */
  readonly maxScore: number;
  /** The points of an extra credit test. */
  readonly extraCredit?: number | undefined;
  /** The points that are taken off if it fails. */
  readonly penalty?: number | undefined;
  readonly visibility: Visibility;
}

export interface TestResult extends TestOutline {
  /** A test that earned only part of its points has `failed`. */
  readonly status: TestStatus;
  /** The share of its points that a failed test earned, below 1. Left out: none. */
  readonly fraction?: number;
  /** Negative after a penalty. Null for `error`. */
  readonly score: number | null;
  /** The problems in a line or a few. For a test that passed it is empty, or a checker's message. */
  readonly message: string;
  readonly cases?: readonly CaseResult[];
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

/** An instructor's decision about one student, such as a row of the --adjust table. */
export interface Adjustment {
  /** Added to the score. */
  readonly points?: number | undefined;
  /** Replaces the score of the tests and any late penalty. */
  readonly score?: number | undefined;
  /** The student's own deadline, in ISO 8601. */
  readonly due?: string | undefined;
  /** Replaces the time that the export or the server gives, in ISO 8601. */
  readonly submittedAt?: string | undefined;
  readonly reason: string;
}

/** How a submission stands to its deadline. The times are ISO 8601, in the assignment's time zone. */
export interface Lateness {
  /** After any extension. */
  readonly due: string;
  /** Null if it is not known, and then nothing is taken off. */
  readonly submittedAt: string | null;
  /** Each 24 hours that have begun since `due`. 0 if it was on time, or its time is not known. */
  readonly days: number;
  /** The share of the tests' score that is taken off, and how many points that is. */
  readonly percent: number;
  readonly points: number;
}

export interface SubmissionResult {
  readonly id: string;
  readonly student?: Student;
  readonly status: SubmissionStatus;
  /** The grade, after lateness and adjustments. Null for `error`, unless an adjustment gives a score. */
  readonly score: number | null;
  readonly maxScore: number;
  /** Only if there is a deadline. */
  readonly lateness?: Lateness | undefined;
  /** Only if there are any. */
  readonly adjustments?: readonly Adjustment[] | undefined;
  /** Why its status is not `graded`. Otherwise empty. */
  readonly message: string;
  /** What was adjusted in its files, a sentence for each. */
  readonly notes: readonly string[];
  readonly build?: Run;
  /** Every test of the assignment, in order. They are `skipped` if it could not be built. */
  readonly tests: readonly TestResult[];
}

export interface Deadline {
  /** In ISO 8601, with an offset. */
  readonly due: string;
  /** For times that have no offset: an IANA name, or a fixed offset such as "UTC-5". */
  readonly timeZone: string;
  /** Left out: late work is marked, and loses nothing. */
  readonly late?:
    { readonly percentPerDay: number; readonly maxDays?: number | undefined } | undefined;
}

/** What scores and reports need to know of an assignment. The server stores it. */
export interface Outline {
  readonly name: string;
  readonly tests: readonly TestOutline[];
  readonly deadline?: Deadline | undefined;
}
