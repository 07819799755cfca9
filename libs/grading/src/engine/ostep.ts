// Tests in OSTEP's layout, with the verdicts of its tester.
//
// As under that tester they run in order and in one place, since a test may use what an earlier one
// wrote. Unlike there, the expected files are not in that place. The scripts that write expected files
// are therefore run beforehand, once, in a sandbox that has no student's code.
import type { CommandInput, CommandResult, Sandbox } from '#sandbox';
import { ANSWER_FILE, type OstepCase, type OstepSuite } from '../assignment/ostep-folder.js';
import { OSTEP_FOLDER } from '../assignment/parse.js';
import { modeFor } from '../assignment/schema.js';
import type { Evidence, Problem } from '../results.js';
import { excerptOf, runOf } from './evidence.js';
import { checkFile } from './file-check.js';
import { patiently, retrying } from './patience.js';
import { endingOf, wasCutShort } from './program.js';
import type { Built } from './test-run.js';
import { bytesOfNode, Tree } from './tree.js';
import { type Limits, WORK, type Workshop } from './workshop.js';

const OUTPUTS = 'tests-out';
const MAX_TREE_BYTES = 256 << 20;

const SUBJECTS = {
  rc: 'The exit status',
  out: 'stdout',
  err: 'stderr',
  other: 'The other output',
} as const;

/** Unquoted, as the tester has them: a line is split into words, and its patterns expanded, before it is run. */
const CASE_SCRIPT = `eval $1; eval $2 >${OUTPUTS}/$4.out 2>${OUTPUTS}/$4.err; callbox_status=$?; echo $callbox_status >${OUTPUTS}/$4.rc; eval $3; exit $callbox_status`;

export interface Staged {
  readonly suite: OstepSuite;
  /** What goes into /work and /tmp, with no expected file that the tests do not name themselves. */
  readonly work: Tree;
  readonly scratch: Tree;
  readonly answers: ReadonlyMap<string, Buffer>;
  /** The one-time script, if it failed without the student's files. */
  readonly afterBuild: string;
}

function writesAnswers(script: string): boolean {
  return /(^|[^\w-])tests\/\S*\.(out|err|rc|other)\b/.test(script);
}

export function bashCommand(base: CommandInput, script: string, ...words: string[]): CommandInput {
  return { ...base, argv: ['bash', '-c', script, 'run-tests.sh', ...words] };
}

export function stage(workshop: Workshop, suite: OstepSuite): Promise<Staged> {
  const files = suite.files.map((file) => ({
    ...file,
    path: `${OSTEP_FOLDER}/${file.path}`,
    mode: modeFor(file),
  }));
  const given = new Tree()
    .withFiles(workshop.assignment.provide.map((file) => ({ ...file, isProtected: false })))
    .withFiles(files);
  const limits = workshop.buildLimits;

  const finish = (work: Tree, scratch: Tree, afterBuild: string): Staged => {
    const scripts = suite.cases
      .flatMap(({ pre, run, post }) => [writesAnswers(pre) ? '' : pre, run, post])
      .join('\n');
    const isAnswer = (path: string): boolean =>
      path.startsWith(`${OSTEP_FOLDER}/`) && ANSWER_FILE.test(path.slice(OSTEP_FOLDER.length + 1));
    const answers = new Map(
      [...work.nodes]
        .filter(([path]) => isAnswer(path))
        .map(([path, node]) => [path, bytesOfNode(node)]),
    );
    const isProvided = (path: string): boolean =>
      workshop.assignment.provide.some((file) => file.path === path);
    const isSecret = (path: string): boolean => isAnswer(path) && !scripts.includes(path);
    return {
      suite,
      work: work.without((path) => isSecret(path) || isProvided(path)),
      scratch,
      answers,
      afterBuild,
    };
  };

  return retrying(undefined, () =>
    workshop.use(given, limits, undefined, async (sandbox) => {
      const run = (script: string): Promise<CommandResult> =>
        sandbox.commands.run(
          bashCommand(workshop.commandFor(limits), `mkdir -p ${OUTPUTS}; eval $1`, script),
        );
      const once = await run(suite.pre);
      if (once.verdict === 'NOT_STARTED') {
        throw new Error(`OSTEP's tests need bash. ${once.message}`);
      }
      for (const { pre } of suite.cases.filter((each) => writesAnswers(each.pre))) {
        await run(pre);
      }
      await sandbox.commands.killAll();
      return finish(
        await Tree.read(sandbox, WORK, MAX_TREE_BYTES),
        await Tree.read(sandbox, '/tmp', MAX_TREE_BYTES),
        once.verdict === 'OK' ? '' : suite.pre,
      );
    }),
  );
}

async function compare(
  sandbox: Sandbox,
  { answers }: Staged,
  { number }: OstepCase,
  result: CommandResult,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const [kind, subject] of Object.entries(SUBJECTS)) {
    const answer = `${OSTEP_FOLDER}/${number}.${kind}`;
    const equals = answers.get(answer);
    const path = `${OUTPUTS}/${number}.${kind}`;

    if (!equals) {
      problems.push(
        ...(kind === 'other'
          ? []
          : [{ message: `The assignment has no ${answer} to compare with.` }]),
      );
    } else if (kind === 'rc') {
      // From the shell itself, since the program could have written the file.
      const isRight = equals.toString() === `${result.exitCode}\n`;
      problems.push(
        ...(isRight
          ? []
          : [
              {
                message: `It exited with status ${result.exitCode}. The status had to be ${equals.toString().trim().slice(0, 20)}.`,
              },
            ]),
      );
    } else {
      const found = await checkFile(sandbox, { path, data: { equals }, type: 'file' }, new Map());
      problems.push(
        ...found.map((problem) => ({
          ...problem,
          message: problem.message.replace(`The file "${path}"`, subject),
        })),
      );
    }
  }
  return problems;
}

async function outputOf(sandbox: Sandbox, name: string): Promise<Buffer> {
  const scope = { root: `${WORK}/${OUTPUTS}/${name}`, maxEntries: 1 };
  const { entries } = await sandbox.tree.snapshot(scope, {
    content: true,
    target: false,
    sha256: false,
  });
  return entries[0]?.content?.bytes ?? Buffer.alloc(0);
}

async function runCase(
  sandbox: Sandbox,
  base: CommandInput,
  limits: Limits,
  staged: Staged,
  each: OstepCase,
): Promise<{ evidence: Evidence | undefined; queuedMs: number }> {
  const { number, pre, run, post } = each;
  const result = await sandbox.commands.run(
    bashCommand(base, CASE_SCRIPT, writesAnswers(pre) ? '' : pre, run, post, String(number)),
  );
  await sandbox.commands.killAll();

  const ending = endingOf(result, run, { exitCode: result.exitCode ?? 0 }, limits);
  const problems = wasCutShort(ending)
    ? [{ message: ending.sentence }]
    : await compare(sandbox, staged, each, result);
  if (problems.length === 0) {
    return { evidence: undefined, queuedMs: 0 };
  }
  const [stdout, stderr] = await Promise.all([
    outputOf(sandbox, `${number}.out`),
    outputOf(sandbox, `${number}.err`),
  ]);
  const shown = {
    ...runOf(run.trim(), ending.sentence, result),
    stdout: excerptOf(stdout),
    stderr: excerptOf(stderr),
  };
  return {
    evidence: { problems, runs: [shown], changes: [], trace: [] },
    queuedMs: result.queuedMs,
  };
}

/** For each case, why it failed, or undefined. */
export async function runOstep(
  { workshop, tree, signal }: Built,
  staged: Staged,
): Promise<(Evidence | undefined)[]> {
  const { cases } = staged.suite;
  const limits = workshop.testLimits();
  const start = tree.withNodes(staged.work.nodes.values());

  const once = (extraMs: number): Promise<Awaited<ReturnType<typeof runCase>>[]> => {
    const wallMs = limits.wallMs + extraMs;
    const base = workshop.commandFor({ ...limits, wallMs });
    const room = {
      ...limits,
      wallMs: wallMs * cases.length,
      diskMb: limits.diskMb + staged.scratch.megabytes,
    };
    return retrying(signal, () =>
      workshop.use(start, room, signal, async (sandbox) => {
        await staged.scratch.write(sandbox, '/tmp');
        const outcomes = [];
        for (const each of cases) {
          outcomes.push(await runCase(sandbox, base, limits, staged, each));
        }
        return outcomes;
      }),
    );
  };
  const outcomes = await patiently(limits.wallMs, once, (all) =>
    Math.max(...all.map(({ queuedMs }) => queuedMs)),
  );
  return outcomes.map(({ evidence }) => evidence);
}
