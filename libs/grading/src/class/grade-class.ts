// Grading many submissions, a few at a time.
import { createHash } from 'node:crypto';
import { digestOfAssignment } from '../assignment/digest.js';
import type { Bundle } from '../assignment/parse.js';
import type { GradeOptions } from '../engine/grader.js';
import { digestOf } from '../intake/prepare.js';
import type { SubmissionResult } from '../results.js';
import type { Submitted, Submission } from '../submission.js';
import type { Journal } from './journal.js';

/** Grades submissions, on this machine or on a server. */
export interface GraderBackend {
  /** Of callbox's code and the image, which decide a grade too. */
  readonly fingerprint: string;
  /** For the instructor. */
  readonly warnings: readonly string[];
  grade(submitted: Submitted, options: GradeOptions): Promise<SubmissionResult>;
  close(): Promise<void>;
}

export interface ClassOptions {
  readonly bundle: Bundle;
  readonly journal: Journal;
  readonly jobs: number;
  /** Whether a saved result is reused when nothing that decides it has changed. */
  readonly resumes: boolean;
  /** Whether an `error` replaces a saved grade, as it does when a folder starts over. */
  readonly replacesGrades?: boolean | undefined;
  readonly signal: AbortSignal;
  /** `isGradeKept`: the result is an `error`, and the reports keep the grade from an earlier run. */
  readonly onResult: (result: SubmissionResult, isResumed: boolean, isGradeKept: boolean) => void;
}

/** Stops taking items at the first failure, and rejects with it once the others have ended. */
export async function inParallel<T>(
  items: readonly T[],
  jobs: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  let next = 0;
  const worker = async (): Promise<void> => {
    try {
      while (next < items.length) {
        await work(items[next++] as T);
      }
    } finally {
      next = items.length;
    }
  };
  const workers = Array.from({ length: jobs }, worker);
  await Promise.allSettled(workers);
  await Promise.all(workers);
}

function hashOf(facts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex');
}

/** A hash of all that the whole class is graded under. */
export function setupOf(bundle: Bundle, fingerprint: string | undefined): string {
  return hashOf([digestOfAssignment(bundle), fingerprint]);
}

/** Saves each result in the journal. Resolves with the `setup` that they all have there. */
export async function gradeClass(
  backend: GraderBackend,
  submissions: readonly Submission[],
  { bundle, journal, jobs, resumes, replacesGrades, signal, onResult }: ClassOptions,
): Promise<string> {
  const setup = setupOf(bundle, backend.fingerprint);

  await inParallel(submissions, jobs, async (submission) => {
    signal.throwIfAborted();
    const { id, student } = submission;
    const submitted = await submission.read();
    const facts =
      'files' in submitted ? [digestOf(submitted.files), submitted.notes] : [submitted.message];
    const digest = hashOf([setup, student, facts]);

    const saved = journal.read(id);
    const graded = saved?.result.status === 'error' ? undefined : saved;
    const isUnchanged = graded?.digest === digest;
    const isResumed = resumes && isUnchanged;
    const result = isResumed
      ? graded.result
      : await backend.grade(submitted, { id, student, signal });
    signal.throwIfAborted();

    const isGradeKept = result.status === 'error' && graded !== undefined && !replacesGrades;
    if (isGradeKept) {
      // Without a setup, the reports mark it as outdated.
      journal.write({ ...graded, setup: isUnchanged ? setup : undefined });
    } else {
      // It is written even if it was resumed, since the same files may have come again as a later attempt.
      const submittedAt =
        ('files' in submitted && submitted.submittedAt) || submission.origin?.submittedAt;
      journal.write({
        digest,
        setup,
        origin: submission.origin && { ...submission.origin, submittedAt },
        result,
      });
    }
    onResult(result, isResumed, isGradeKept);
  });
  return setup;
}
