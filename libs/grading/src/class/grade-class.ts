// Grading many submissions, a few at a time.
import { createHash } from 'node:crypto';
import { digestOfAssignment, withHints } from '../assignment/hints.js';
import type { Bundle } from '../assignment/parse.js';
import type { Assignment } from '../assignment/schema.js';
import type { GradeOptions } from '../engine/grader.js';
import { digestOf } from '../intake/prepare.js';
import type { SubmissionResult } from '../results.js';
import type { Handed, Submission } from '../submission.js';
import { Journal } from './journal.js';

/** Here, or on a server. */
export interface Marker {
  /** Of callbox's code and the image, which decide a grade too. */
  readonly fingerprint: string;
  grade(handed: Handed, options: GradeOptions): Promise<SubmissionResult>;
}

export interface ClassOptions {
  readonly assignment: Assignment;
  readonly bundle: Bundle;
  readonly out: string;
  readonly jobs: number;
  /** Whether results of an earlier run of the same work stand. */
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

/** Resolves with a way to read the results, in the order of the submissions. */
export async function gradeClass(
  marker: Marker,
  submissions: readonly Submission[],
  options: ClassOptions,
): Promise<() => AsyncIterable<SubmissionResult>> {
  const { bundle, jobs, resumes, signal, onResult } = options;
  const journal = new Journal(options.out);
  const assignment = digestOfAssignment(bundle);

  await inParallel(submissions, jobs, async (submission) => {
    signal.throwIfAborted();
    const { id, student } = submission;
    const handed = await submission.read();
    const facts = 'files' in handed ? [digestOf(handed.files), handed.notes] : [handed.message];
    const digest = createHash('sha256')
      .update(JSON.stringify([assignment, marker.fingerprint, student, facts]))
      .digest('hex');

    const earlier = resumes ? journal.read(id) : undefined;
    if (earlier?.digest === digest && earlier.result.status !== 'error') {
      onResult(earlier.result, true);
      return;
    }
    const result = await marker.grade(handed, { id, student, signal });
    signal.throwIfAborted();
    journal.write(digest, result);
    onResult(result, false);
  });

  journal.keepOnly(submissions.map(({ id }) => id));
  return async function* () {
    for (const { id } of submissions) {
      const entry = journal.read(id);
      if (!entry) {
        throw new Error(
          `The result of ${JSON.stringify(id)} has gone from ${options.out}. Run the command again.`,
        );
      }
      yield await Promise.resolve(withHints(entry.result, options.assignment));
    }
  };
}
