// `callbox grade` without --server: submissions are graded in sandboxes on this machine.
import { type Assignment, Grader, type GraderBackend } from '#grading';
import { openLocalSandboxes } from './local-sandboxes.js';

const SANDBOXES_FOR_EACH_JOB = 4;

export async function openLocalBackend({
  assignment,
  jobs,
  signal,
}: {
  assignment: Assignment;
  jobs: number;
  signal: AbortSignal;
}): Promise<GraderBackend> {
  const sandboxes = await openLocalSandboxes(SANDBOXES_FOR_EACH_JOB * jobs);
  const grader = new Grader(assignment, sandboxes);
  try {
    return {
      ...(await grader.checkSetup(signal)),
      grade: (submitted, options) => grader.grade(submitted, options),
      close: () => sandboxes.close(),
    };
  } catch (error) {
    await sandboxes.close();
    throw error;
  }
}
