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
import type { PullFlags } from './flags.js';
import { Publication, type PublishedStudent } from './publication.js';

/** Without a number of its own, the chosen attempt replaces a saved result even if that is of a later one. */
const NO_NUMBER = 0;

/** An attempt, as its student's submission. */
interface Attempt extends Submission {
  readonly attemptId: string;
  /** The student who sent it. */
  readonly sender: string;
}

function attemptsOf(publication: Publication, { id, name, attempts }: PublishedStudent): Attempt[] {
  return attempts.map(({ id: attemptId, submittedAt }) => ({
    id,
    attemptId,
    sender: id,
    origin: { name: name ?? undefined, attempt: NO_NUMBER, submittedAt },
    read: async () => ({ files: await publication.filesOf(attemptId), notes: [] }),
  }));
}

/** The attempts of each student, oldest first. Those of a group's members are put together, as the group's. */
function pooledByGroup(folder: ClassFolder, attempts: readonly Attempt[][]): Attempt[][] {
  const groups = folder.groupsOf(attempts.flatMap((own) => own.slice(0, 1)));
  const timeOf = ({ origin }: Attempt): number => Date.parse(origin?.submittedAt ?? '');
  const pools = new Map<string, Attempt[]>();
  for (const attempt of attempts.flat().sort((one, other) => timeOf(one) - timeOf(other))) {
    const group = groups.get(attempt.id);
    const key = JSON.stringify(group === undefined ? attempt.id : { group });
    pools.set(key, [...(pools.get(key) ?? []), { ...attempt, id: group ?? attempt.id }]);
  }
  return [...pools.values()];
}

/** What a pull without groups saved for a member would go on counting for them, in place of their group's work. */
function forgetOwnResults({ journal }: ClassFolder, attempts: readonly Attempt[]): void {
  const members = attempts.flatMap(({ id, sender }) => (id === sender ? [] : sender));
  for (const member of new Set(members)) {
    if (journal.read(member)?.origin?.attempt === NO_NUMBER) {
      journal.forget(member);
    }
  }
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
    const best = flags.latest ? false : flags.best;
    const folder = await ClassFolder.open(flags.out, task.assignment, { ...flags, best }, warn);
    const publication = await Publication.get(flags, task.assignment, signal);
    const students = await publication.students();
    const senders = students.filter(({ attempts }) => attempts.length > 0);
    if (senders.length === 0) {
      throw badInput('Nobody has submitted yet, so there is nothing to grade.');
    }
    if (folder.lacksRoster && senders.length < students.length) {
      warn(
        `${students.length - senders.length} of ${students.length} students have not submitted. To give them rows too, add --roster.`,
      );
    }

    const pools = pooledByGroup(
      folder,
      senders.map((student) => attemptsOf(publication, student)),
    );
    // The folder may give a student another id, if an earlier download used theirs for someone else.
    const byFirst = new Map(pools.map((attempts) => [attempts[0]?.attemptId, attempts]));
    const firsts = pools.map(([first]) => first as Attempt);
    const candidates = (folder.select(firsts) as Attempt[]).map(({ id, student, attemptId }) =>
      (byFirst.get(attemptId) ?? []).map((attempt) => ({ ...attempt, id, student })),
    );
    const backend = await openRemoteBackend(flags.server, task);
    try {
      backend.warnings.forEach(warn);
      forgetOwnResults(folder, candidates.flat());
      const gradeChosen = folder.countsBestAttempt ? gradeBest : gradeLatest;
      return await gradeChosen(backend, folder, candidates, task);
    } finally {
      await backend.close();
    }
  });
}
