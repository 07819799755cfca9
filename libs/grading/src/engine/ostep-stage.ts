// Getting a folder of OSTEP's tests ready, once for the whole class.
//
// Under OSTEP's tester the expected files lie beside the student's program. Here they must not, so the
// scripts that write them are run beforehand, in a sandbox that has no student's code.
import { isDeepStrictEqual } from 'node:util';
import { badInput } from '#errors';
import type { CommandInput, Sandbox } from '#sandbox';
import { ANSWER_FILE, OSTEP_FOLDER, type OstepSuite } from '../assignment/ostep-folder.js';
import { modeFor } from '../assignment/given-files.js';
import { retrying } from './retries.js';
import { inNewSandbox } from './test-sandbox.js';
import { bytesOfNode, rawPath, Tree, WORK } from './tree.js';
import type { GradingContext } from './context.js';

export const OUTPUTS = 'tests-out';

/** The tester reads `pre` as a script, line by line, and each other file as the words of one line. */
export const SOURCE_SCRIPT = 'source <(printf %s "$1")';

const MAX_TREE_BYTES = 256 << 20;

export interface Staged {
  /** With only the scripts that are still to be run beside a student's files. */
  readonly suite: OstepSuite;
  /** What goes into /work and /tmp, with no expected file that the tests do not name themselves. */
  readonly work: Tree;
  readonly scratch: Tree;
  readonly answers: ReadonlyMap<string, Buffer>;
}

export function bashCommand(base: CommandInput, script: string, ...words: string[]): CommandInput {
  return { ...base, shell: null, argv: ['bash', '-c', script, 'run-tests.sh', ...words] };
}

function writesAnswers(script: string): boolean {
  return /(^|[^\w-])tests\/\S*\.(out|err|rc|other)\b/.test(script);
}

function answersIn({ nodes }: Tree): Map<string, Buffer> {
  const isAnswer = (path: string): boolean =>
    path.startsWith(`${OSTEP_FOLDER}/`) && ANSWER_FILE.test(path.slice(OSTEP_FOLDER.length + 1));
  return new Map(
    [...nodes].filter(([path]) => isAnswer(path)).map(([path, node]) => [path, bytesOfNode(node)]),
  );
}

/** Undefined if `pre` seems to need the student's files: a line of it failed, and it wrote no answer. */
async function runScripts(
  sandbox: Sandbox,
  base: CommandInput,
  given: Tree,
  { pre, cases }: OstepSuite,
): Promise<{ work: Tree; scratch: Tree } | undefined> {
  const read = async (root: string): Promise<Tree> => {
    await sandbox.commands.killAll();
    return Tree.read(sandbox, root, MAX_TREE_BYTES);
  };

  const script = `mkdir -p ${OUTPUTS}; set -E; trap callbox_failed=1 ERR; ${SOURCE_SCRIPT}; exit $callbox_failed`;
  const { verdict, message } = await sandbox.commands.run(bashCommand(base, script, pre));
  if (verdict === 'NOT_STARTED') {
    throw badInput(`OSTEP's tests need an image that has bash. ${message}`);
  }
  if (verdict !== 'OK' && pre !== '') {
    if (isDeepStrictEqual(answersIn(await read(WORK)), answersIn(given))) {
      return undefined;
    }
  }

  for (const each of cases.filter((one) => writesAnswers(one.pre))) {
    await sandbox.commands.run(bashCommand(base, 'eval $1', each.pre));
  }
  return { work: await read(WORK), scratch: await read('/tmp') };
}

export async function stage(context: GradingContext, suite: OstepSuite): Promise<Staged> {
  const { assignment, buildLimits } = context;
  const given = new Tree().withFiles([
    ...assignment.provide.map((file) => ({ ...file, isProtected: false })),
    ...suite.files.map((file) => ({
      ...file,
      path: `${OSTEP_FOLDER}/${file.path}`,
      mode: modeFor(file),
    })),
  ]);

  const made = await retrying(undefined, () =>
    inNewSandbox(context, given, buildLimits, undefined, (sandbox) =>
      runScripts(sandbox, context.commandFor(buildLimits), given, suite),
    ),
  );
  if (!made) {
    const staged = await stage(context, { ...suite, pre: '' });
    return { ...staged, suite: { ...staged.suite, pre: suite.pre } };
  }

  const cases = suite.cases.map((each) => (writesAnswers(each.pre) ? { ...each, pre: '' } : each));
  const scripts = cases.flatMap(({ pre, run, post }) => [pre, run, post]).join('\n');
  const answers = answersIn(made.work);
  const provided = new Set(assignment.provide.map(({ path }) => rawPath(path)));
  return {
    suite: { ...suite, pre: '', cases },
    work: made.work.without(
      (path) => provided.has(path) || (answers.has(path) && !scripts.includes(path)),
    ),
    scratch: made.scratch,
    answers,
  };
}
