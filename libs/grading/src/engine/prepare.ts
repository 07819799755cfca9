// A submission's files, made ready for the programs that the tests run.
import { wantedBy } from '../assignment/parse.js';
import { programsOf } from '../assignment/programs.js';
import type { Assignment } from '../assignment/schema.js';
import { prepareSubmission } from '../intake/prepare.js';
import type { PlainFile, Prepared } from '../submission.js';
import { hasSources } from './default-build.js';

export async function prepare(
  given: readonly PlainFile[],
  assignment: Assignment,
): Promise<Prepared> {
  const wanted = wantedBy(assignment);
  let prepared = await prepareSubmission(given, wanted);

  // With no build, and nothing to build from, a compiled program is the work and not a stale product.
  const mayBeCompiled = wanted.isBuilt && assignment.build === undefined && !assignment.ostep;
  if (mayBeCompiled && 'files' in prepared && !hasSources(prepared.files.map(({ path }) => path))) {
    prepared = await prepareSubmission(given, { ...wanted, isBuilt: false });
  }
  if (!('files' in prepared)) {
    return prepared;
  }

  const { executed } = programsOf(assignment);
  const lacking = prepared.files.filter(
    ({ path, mode }) => executed.includes(path) && !(mode & 0o100),
  );
  return {
    files: prepared.files.map((file) => (lacking.includes(file) ? { ...file, mode: 0o755 } : file)),
    notes: [
      ...prepared.notes,
      ...lacking.map(({ path }) => `Set the execute bit of ${JSON.stringify(path)}.`),
    ],
  };
}
