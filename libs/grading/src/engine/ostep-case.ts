// One test in OSTEP's layout: the verdict of its tester, and then the assignment's own expectations.
import type { CommandInput, CommandResult, Sandbox } from '#sandbox';
import type { Expectation } from '../assignment/expectations.js';
import { OSTEP_FOLDER, type OstepCase } from '../assignment/ostep-folder.js';
import { programsOf } from '../assignment/programs.js';
import type { Evidence, Problem } from '../results.js';
import { evidenceOf, excerptOf, runOf } from './evidence.js';
import { checkFile, checkFiles, readLarge } from './file-check.js';
import { forbiddenFindings } from './findings-check.js';
import { ProgramCheck } from './missing-programs.js';
import { bashCommand, OUTPUTS, type Staged } from './ostep-stage.js';
import { checkResult, commandOf, type Ending, endingOf, wasCutShort } from './program.js';
import { checkFunctions } from './symbols.js';
import type { Built } from './test-run.js';
import { traceExcerpt } from './trace-excerpt.js';
import { WORK } from './tree.js';
import type { Limits } from './context.js';

const SUBJECTS = { out: 'stdout', err: 'stderr', other: 'The other output' } as const;

/** Unquoted, as the tester has them: a line is split into words, and its patterns expanded, before it is run. */
const RUN = `eval $2 >${OUTPUTS}/$4.out 2>${OUTPUTS}/$4.err; callbox_status=$?; echo $callbox_status >${OUTPUTS}/$4.rc`;
const WHOLE_SCRIPT = `eval $1; ${RUN}; eval $3; exit $callbox_status`;

/** Rules about calls are not for N.pre and N.post, so under a tracer each has a shell of its own. */
const PRE_SCRIPT = 'eval $1 >/dev/null; declare -p; declare -f; umask -p; printf "cd %q" "$PWD"';
const RESTORE = 'eval "$1" 2>/dev/null';

export interface Outcome {
  readonly evidence: Evidence | undefined;
  readonly queuedMs: number;
  /** It failed, and met no limit, so a trace can be had in reasonable time. */
  readonly isWorthTracing?: boolean;
}

export interface CaseOptions {
  readonly built: Built;
  readonly staged: Staged;
  readonly sandbox: Sandbox;
  readonly base: CommandInput;
  readonly limits: Limits;
  readonly expect: Expectation;
  readonly isTraced: boolean;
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

async function checkOutputs({ sandbox, staged }: CaseOptions, number: number): Promise<Problem[]> {
  const problems: Problem[] = [];
  for (const [kind, subject] of Object.entries(SUBJECTS)) {
    const answer = `${OSTEP_FOLDER}/${number}.${kind}`;
    const equals = staged.answers.get(answer);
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

/** Unless it is wanted whole, as much as a snapshot has. */
async function outputOf(
  sandbox: Sandbox,
  name: string,
  isWhole: boolean,
): Promise<{ bytes: Buffer }> {
  const root = `${WORK}/${OUTPUTS}/${name}`;
  const detail = { content: true, target: false, sha256: false };
  const [file] = (await sandbox.tree.snapshot({ root, maxEntries: 1 }, detail)).entries;
  const bytes =
    isWhole && file?.content?.truncated ? await readLarge(sandbox, root) : file?.content?.bytes;
  return { bytes: bytes ?? Buffer.alloc(0) };
}

async function runScripts(
  { sandbox: { commands }, base, expect, isTraced }: CaseOptions,
  { name, number, pre, run, post }: OstepCase,
): Promise<CommandResult> {
  if (!isTraced && !expect.calls && !expect.noFindings) {
    return commands.run(bashCommand(base, WHOLE_SCRIPT, pre, run, post, String(number)));
  }

  const state =
    pre && (await commands.run(bashCommand(base, PRE_SCRIPT, pre))).stdout.bytes.toString();
  const launch = { faults: [], isTraced, keepsInput: false };
  const traced = commandOf({ name, line: run, expect }, base, launch);
  const script = `${RESTORE}; ${RUN}; exit $callbox_status`;
  const result = await commands.run(bashCommand(traced, script, state, run, '', String(number)));
  if (post) {
    await commands.run(bashCommand(base, `${RESTORE}; eval $2`, state, post));
  }
  return result;
}

/** The tester sees a signal as a status, which N.rc may ask for. */
function endingFor(result: CommandResult, { expect, limits }: CaseOptions): Ending {
  const isSignalMeant = expect.signal ?? expect.verdict;
  return endingOf(result, '', isSignalMeant ? {} : { exitCode: result.exitCode ?? 0 }, limits);
}

export async function runCase(options: CaseOptions, each: OstepCase): Promise<Outcome> {
  const { built, staged, sandbox, base, expect } = options;
  const { context, tree } = built;
  const { name, number, run } = each;
  const programs = new ProgramCheck(programsOf(context.assignment).of(name, run), {
    context,
    sandbox,
    tree,
    base,
    shell: 'bash',
  });
  await programs.begin();
  const result = await runScripts(options, each);
  await sandbox.commands.killAll();
  const findings = forbiddenFindings(result, expect);
  await result.locateFaults(findings);
  await result.locate(options.isTraced ? result.calls : []);

  const [stdout, stderr] = await Promise.all([
    outputOf(sandbox, `${number}.out`, !!expect.stdout),
    outputOf(sandbox, `${number}.err`, !!expect.stderr),
  ]);
  const ending = endingFor(result, options);
  const runs = [
    {
      ...runOf(run.trim(), ending.sentence, result),
      stdout: excerptOf(stdout.bytes),
      stderr: excerptOf(stderr.bytes),
    },
  ];
  const missing = await programs.end({
    exitCode: result.exitCode,
    output: [stderr.bytes, stdout.bytes],
  });
  const problems = checkResult(result, ending, expect, new Map(), { stdout, stderr });
  if (wasCutShort(ending)) {
    // A loop that printed has filled the disk, which would fail every later test too.
    await sandbox.commands.run(bashCommand(base, `rm -f ${OUTPUTS}/$1.*`, String(number)));
  } else {
    problems.unshift(
      ...checkStatus(staged, number, result),
      ...(await checkOutputs(options, number)),
    );
    problems.push(
      ...(await checkFiles(sandbox, expect.files ?? [], new Map())),
      ...(expect.functions ? checkFunctions(built.programs, expect.functions) : []),
    );
  }

  const { queuedMs } = result;
  if (missing.length > 0) {
    return { evidence: { ...evidenceOf(missing, runs), isBlocked: true }, queuedMs };
  }
  if (problems.length === 0) {
    return { evidence: undefined, queuedMs: 0 };
  }
  const trace = options.isTraced
    ? traceExcerpt(result, sandbox.target.abi, {
        files: problems.flatMap(({ file }) => file ?? []),
        findings,
        given: programsOf(context.assignment).givenTo(name),
      })
    : [];
  const isWorthTracing = !ending.verdict.endsWith('_LIMIT');
  return { evidence: { ...evidenceOf(problems, runs), trace }, queuedMs, isWorthTracing };
}
