// Tests in OSTEP's layout, with the verdicts of its tester. As under that tester they run in order and
// in one place, since a test may use what an earlier one wrote.
import type { CommandInput, CommandResult, Sandbox } from '#sandbox';
import type { OstepCase } from '../assignment/ostep-folder.js';
import { OSTEP_FOLDER } from '../assignment/parse.js';
import type { Evidence, Problem, Run } from '../results.js';
import { asProblems, evidenceOf, excerptOf, runOf } from './evidence.js';
import { checkFile } from './file-check.js';
import { bashCommand, OUTPUTS, SOURCE_SCRIPT, type Staged } from './ostep-stage.js';
import { patiently, retrying } from './patience.js';
import { endingOf, wasCutShort } from './program.js';
import type { Built } from './test-run.js';
import { WORK } from './tree.js';
import type { Limits } from './workshop.js';

const SUBJECTS = { out: 'stdout', err: 'stderr', other: 'The other output' } as const;

/** Unquoted, as the tester has them: a line is split into words, and its patterns expanded, before it is run. */
const CASE_SCRIPT = `eval $1; eval $2 >${OUTPUTS}/$4.out 2>${OUTPUTS}/$4.err; callbox_status=$?; echo $callbox_status >${OUTPUTS}/$4.rc; eval $3; exit $callbox_status`;

interface Outcome {
  readonly evidence: Evidence | undefined;
  readonly queuedMs: number;
}

function lacking(answer: string): Problem[] {
  return [{ message: `The assignment has no ${answer} to compare with.` }];
}

/** The status is the shell's own, since the program could have written the file that holds it. */
function checkStatus({ answers }: Staged, number: number, { exitCode }: CommandResult): Problem[] {
  const answer = `${OSTEP_FOLDER}/${number}.rc`;
  const expected = answers.get(answer)?.toString();
  if (expected === undefined) {
    return lacking(answer);
  }
  const message = `It exited with status ${exitCode}. The status had to be ${expected.trim().slice(0, 20)}.`;
  return expected === `${exitCode}\n` ? [] : [{ message }];
}

async function checkOutputs(
  sandbox: Sandbox,
  { answers }: Staged,
  number: number,
): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const [kind, subject] of Object.entries(SUBJECTS)) {
    const answer = `${OSTEP_FOLDER}/${number}.${kind}`;
    const equals = answers.get(answer);
    if (equals) {
      const file = {
        path: `${OUTPUTS}/${number}.${kind}`,
        data: { equals },
        type: 'file',
      } as const;
      problems.push(...(await checkFile(sandbox, file, new Map(), subject)));
    } else if (kind !== 'other') {
      problems.push(...lacking(answer));
    }
  }
  return problems;
}

async function outputOf(sandbox: Sandbox, name: string): Promise<Run['stdout']> {
  const { entries } = await sandbox.tree.snapshot(
    { root: `${WORK}/${OUTPUTS}/${name}`, maxEntries: 1 },
    { content: true, target: false, sha256: false },
  );
  const [file] = entries;
  return excerptOf(file?.content?.bytes ?? Buffer.alloc(0));
}

async function runCase(
  sandbox: Sandbox,
  base: CommandInput,
  limits: Limits,
  staged: Staged,
  { number, pre, run, post }: OstepCase,
): Promise<Outcome> {
  const result = await sandbox.commands.run(
    bashCommand(base, CASE_SCRIPT, pre, run, post, String(number)),
  );
  await sandbox.commands.killAll();

  const ending = endingOf(result, run, { exitCode: result.exitCode ?? 0 }, limits);
  const problems = wasCutShort(ending)
    ? [{ message: ending.sentence }]
    : [...checkStatus(staged, number, result), ...(await checkOutputs(sandbox, staged, number))];
  if (problems.length === 0) {
    return { evidence: undefined, queuedMs: 0 };
  }

  const shown = {
    ...runOf(run.trim(), ending.sentence, result),
    stdout: await outputOf(sandbox, `${number}.out`),
    stderr: await outputOf(sandbox, `${number}.err`),
  };
  if (wasCutShort(ending)) {
    // A loop that printed has filled the disk, which would fail every later test too.
    await sandbox.commands.run(bashCommand(base, `rm -f ${OUTPUTS}/$1.*`, String(number)));
  }
  return { evidence: evidenceOf(problems, [shown]), queuedMs: result.queuedMs };
}

/** The tester runs no test if `pre` fails. */
async function runPre(
  sandbox: Sandbox,
  base: CommandInput,
  limits: Limits,
  pre: string,
): Promise<Outcome | undefined> {
  const result = await sandbox.commands.run(bashCommand(base, SOURCE_SCRIPT, pre));
  await sandbox.commands.killAll();
  if (result.verdict === 'OK') {
    return undefined;
  }

  const { sentence } = endingOf(result, pre, {}, limits);
  const script = `${OSTEP_FOLDER}/pre`;
  const problems = [{ message: `${script}, which comes before all tests, failed. ${sentence}` }];
  return {
    evidence: evidenceOf(problems, [runOf(script, sentence, result)]),
    queuedMs: result.queuedMs,
  };
}

/** For each case, why it failed, or undefined. */
export async function runOstep(
  { workshop, tree, signal }: Built,
  staged: Staged,
): Promise<(Evidence | undefined)[]> {
  const { pre, cases } = staged.suite;
  const { buildLimits } = workshop;
  const limits = workshop.testLimits();
  const start = tree
    .without((path) => path.startsWith(`${OUTPUTS}/`))
    .withNodes(staged.work.nodes.values())
    .withFiles(workshop.protectedFiles);

  const runAll = async (sandbox: Sandbox, extraMs: number): Promise<Outcome[]> => {
    const baseFor = (own: Limits): CommandInput =>
      workshop.commandFor({ ...own, wallMs: own.wallMs + extraMs });
    await staged.scratch.write(sandbox, '/tmp');
    const unready = pre && (await runPre(sandbox, baseFor(buildLimits), buildLimits, pre));

    const outcomes: Outcome[] = [];
    for (const each of cases) {
      outcomes.push(
        unready ||
          (await runCase(sandbox, baseFor(limits), limits, staged, each).catch((error) => ({
            evidence: evidenceOf(asProblems(error)),
            queuedMs: 0,
          }))),
      );
    }
    return outcomes;
  };

  const once = (extraMs: number): Promise<Outcome[]> => {
    const room = {
      ...limits,
      wallMs: buildLimits.wallMs + (limits.wallMs + extraMs) * (cases.length + 1),
      diskMb: limits.diskMb + staged.scratch.megabytes,
      memoryMb: limits.memoryMb + staged.scratch.megabytes,
    };
    return retrying(signal, () =>
      workshop.use(start, room, signal, (sandbox) => runAll(sandbox, extraMs)),
    );
  };
  const outcomes = await patiently(limits.wallMs, once, (all) =>
    Math.max(...all.map(({ queuedMs }) => queuedMs)),
  );
  return outcomes.map(({ evidence }) => evidence);
}
