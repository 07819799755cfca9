import type { Outline, SubmissionResult, SubmissionStatus, TestStatus } from '../results.js';
import { causesOf, commonCause } from './common-cause.js';
import type { Listing } from './entries.js';
import { rounded, total } from './numbers.js';
import { isLate, scoreSteps } from './words.js';

export type Mark = TestStatus | 'partial';

/** The little that is kept of each submission until the whole class has been read. */
export interface Row extends Listing, Pick<SubmissionResult, 'id' | 'status' | 'score'> {
  readonly isLate: boolean;
  /** Its late penalty and adjustments, as sentences. */
  readonly changes: readonly string[];
  readonly tests: readonly Mark[];
  readonly causes: readonly string[];
}

export interface Summary {
  readonly submissions: number;
  readonly statuses: Readonly<Record<SubmissionStatus, number>>;
  readonly maxScore: number;
  /** Of the submissions that have a score, to two decimals. Null if none has. */
  readonly mean: number | null;
  readonly median: number | null;
  readonly fullMarks: number;
  /** Says so if one cause gave most of the class 0. */
  readonly commonCause: string | null;
}

export function rowOf(result: SubmissionResult): Row {
  const { id, status, score, tests, lateness, adjustments } = result;
  return {
    id,
    status,
    score,
    isLate: isLate(result),
    changes: lateness?.days || adjustments ? scoreSteps(result) : [],
    tests: tests.map((test) => (test.fraction ? 'partial' : test.status)),
    causes: causesOf(result),
  };
}

export function scoresOf(rows: readonly Row[]): number[] {
  return rows.flatMap(({ score }) => score ?? []).sort((one, other) => one - other);
}

function meanOf(scores: readonly number[]): number | null {
  return scores.length === 0 ? null : rounded(total(scores) / scores.length, 2);
}

export function summarize(outline: Outline, rows: readonly Row[]): Summary {
  const statuses = { graded: 0, build_failed: 0, missing_files: 0, unreadable: 0, error: 0 };
  for (const { status } of rows) {
    statuses[status]++;
  }

  const scores = scoresOf(rows);
  const middle = (scores.length - 1) / 2;
  const maxScore = total(outline.tests.map((test) => test.maxScore));
  return {
    submissions: rows.length,
    statuses,
    maxScore,
    mean: meanOf(scores),
    median: meanOf(scores.slice(Math.floor(middle), Math.ceil(middle) + 1)),
    fullMarks: scores.filter((score) => rounded(score, 6) >= maxScore).length,
    commonCause: commonCause(rows),
  };
}
