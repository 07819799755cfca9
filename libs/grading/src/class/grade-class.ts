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
  readonly signal: AbortSignal;
  readonly onResult: (result: SubmissionResult, isResumed: boolean) => void;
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

/** Saves each result in the journal. Resolves with the `setup` that they all have there. */
export async function gradeClass(
  backend: GraderBackend,
  submissions: readonly Submission[],
  { bundle, journal, jobs, resumes, signal, onResult }: ClassOptions,
): Promise<string> {
  const setup = hashOf([digestOfAssignment(bundle), backend.fingerprint]);

  await inParallel(submissions, jobs, async (submission) => {
    signal.throwIfAborted();
    const { id, student, origin } = submission;
    const submitted = await submission.read();
    const facts =
      'files' in submitted ? [digestOf(submitted.files), submitted.notes] : [submitted.message];
    const digest = hashOf([setup, student, facts]);

    const earlier = resumes ? journal.read(id) : undefined;
    const isResumed = earlier?.digest === digest && earlier.result.status !== 'error';
    const result = isResumed
      ? earlier.result
      : await backend.grade(submitted, { id, student, signal });
    signal.throwIfAborted();
    // The same files may have come again as a later attempt.
    journal.write({ digest, setup, origin, result });
    onResult(result, isResumed);
  });
  return setup;
}
