// `callbox pull`. On the server an attempt has met only the visible tests, of the assignment as it was then. So the
// attempts' files are graded here as any download is: with every test of the assignment as it is now.
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { badInput } from '#errors';
import {
  bestOf,
  ClassFolder,
  counted,
  gradeClass,
  type GraderBackend,
  Journal,
  latestOf,
  outlineOf,
  readAssignment,
  type Submission,
  type SubmissionResult,
  ungraded,
} from '#grading';
import { formatsOf, gradeAll, runGradingCommand, say, type Task, warn } from '../grade.js';
import { startProgress } from '../grade-progress.js';
import { openRemoteBackend } from '../grade-remote.js';
import { RemoteServer } from '../remote-server.js';
import type { PullFlags } from './flags.js';
import { Publication, type PublishedStudent } from './publication.js';

/** An attempt, as its student's submission. */
interface Attempt extends Submission {
  readonly attemptId: string;
}

function attemptsOf(publication: Publication, { id, name, attempts }: PublishedStudent): Attempt[] {
  return attempts.map(({ id: attemptId, submittedAt }) => ({
    id,
    attemptId,
    // Without a number of its own, the chosen attempt replaces a saved result even if that is of a later one.
    origin: { name: name ?? undefined, attempt: 0, submittedAt },
    read: async () => ({ files: await publication.filesOf(attemptId), notes: [] }),
  }));
}

/** Saves the results apart from the class's, so that another pull grades only what is new. Gives their reader. */
async function gradeEveryAttempt(
  backend: GraderBackend,
  folder: ClassFolder,
  attempts: readonly Attempt[],
  { bundle, flags, jobs, signal }: Task<PullFlags>,
): Promise<(attempt: Attempt) => SubmissionResult> {
  const journal = new Journal(join(folder.journal.folder, 'attempts'));
  say(`Grading ${counted(attempts.length, 'attempt')} to find each student's best.`);
  folder.claim();
  const progress = startProgress(attempts.length);
  await gradeClass(
    backend,
    attempts.map((attempt) => ({ ...attempt, id: attempt.attemptId })),
    {
      bundle,
      journal,
      jobs,
      signal,
      resumes: !flags.fresh && !flags.only,
      replacesGrades: true,
      onResult: () => progress.increment(),
    },
  ).finally(() => progress.stop());

  return ({ id, attemptId }) => {
    const entry = journal.read(attemptId);
    if (!entry) {
      throw badInput(`A result has gone from ${journal.folder}. Run the command again.`);
    }
    return { ...entry.result, id };
  };
}

/** `candidates` has the attempts of each student. */
async function gradeLatest(
  backend: GraderBackend,
  folder: ClassFolder,
  candidates: readonly Attempt[][],
  task: Task<PullFlags>,
): Promise<number> {
  const outline = outlineOf(task.assignment);
  const score = folder.scorer(candidates.map(([first]) => first as Attempt));
  const lateness = (attempt: Attempt): SubmissionResult =>
    score(attempt, ungraded(outline, attempt, { status: 'graded', message: '' }));
  return gradeAll(
    backend,
    folder,
    candidates.flatMap((attempts) => latestOf(attempts, lateness) ?? []),
    task,
  );
}

async function gradeBest(
  backend: GraderBackend,
  folder: ClassFolder,
  candidates: readonly Attempt[][],
  task: Task<PullFlags>,
): Promise<number> {
  const resultOf = await gradeEveryAttempt(backend, folder, candidates.flat(), task);
  const score = folder.scorer(candidates.map(([first]) => first as Attempt));
  const best = candidates.flatMap(
    (attempts) => bestOf(attempts, (each) => score(each, resultOf(each))) ?? [],
  );
  const byId = new Map(best.map((attempt) => [attempt.id, attempt]));
  const saved: GraderBackend = {
    fingerprint: backend.fingerprint,
    warnings: [],
    grade: (_, { id }) => Promise.resolve(resultOf(byId.get(id) as Attempt)),
    close: () => Promise.resolve(),
  };
  return gradeAll(saved, folder, best, task);
}

export function pull(path: string, flags: PullFlags): Promise<void> {
  return runGradingCommand(async (signal) => {
    formatsOf(flags);
    const task = {
      ...readAssignment(path),
      flags,
      signal,
      jobs: flags.jobs ?? availableParallelism(),
    };
    const folder = await ClassFolder.open(flags.out, task.assignment, flags, warn);
    const publication = await Publication.get(
      new RemoteServer(flags.server),
      flags.name ?? task.assignment.name,
      signal,
    );
    const all = (await publication.students()).map((student) => attemptsOf(publication, student));
    const firsts = all.flatMap((attempts) => attempts.slice(0, 1));
    if (firsts.length === 0) {
      throw badInput('Nobody has submitted yet, so there is nothing to grade.');
    }
    if (folder.lacksRoster && firsts.length < all.length) {
      warn(
        `${all.length - firsts.length} of ${all.length} students have not submitted. To give them rows too, add --roster.`,
      );
    }

    // The folder may give a student another id, if an earlier download used theirs for someone else.
    const byFirst = new Map(all.map((attempts) => [attempts[0]?.attemptId, attempts]));
    const candidates = (folder.select(firsts) as Attempt[]).map(({ id, student, attemptId }) =>
      (byFirst.get(attemptId) ?? []).map((attempt) => ({ ...attempt, id, student })),
    );
    const backend = await openRemoteBackend(flags.server, task);
    try {
      backend.warnings.forEach(warn);
      return await (flags.best ? gradeBest : gradeLatest)(backend, folder, candidates, task);
    } finally {
      await backend.close();
    }
  });
}
