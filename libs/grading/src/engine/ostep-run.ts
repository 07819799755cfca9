// Tests in OSTEP's layout, with the verdicts of its tester. As under that tester they run in order and
// in one sandbox, since a test may use what an earlier one wrote.
import { isDeepStrictEqual } from 'node:util';
import type { CommandInput, Sandbox } from '#sandbox';
import { OSTEP_FOLDER, type OstepCase } from '../assignment/ostep-folder.js';
import type { Evidence } from '../results.js';
import { asProblems, evidenceOf, MAX_RETRACED, runOf } from './evidence.js';
import { type CaseOptions, type Outcome, runCase } from './ostep-case.js';
import { bashCommand, OUTPUTS, SOURCE_SCRIPT, type Staged } from './ostep-stage.js';
import { withTimeExtensions, retrying } from './retries.js';
import { endingOf } from './program.js';
import type { Built } from './test-run.js';
import { inNewSandbox } from './test-sandbox.js';
import type { Limits } from './context.js';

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

/** Later tests may have changed its files, so the trace is shown only if it fails in the same way again. */
async function withTrace(options: CaseOptions, each: OstepCase, first: Outcome): Promise<Outcome> {
  const { evidence } = first;
  const again = (await runCase({ ...options, isTraced: true }, each).catch(() => first)).evidence;
  return evidence && again && isDeepStrictEqual(again.problems, evidence.problems)
    ? { ...first, evidence: { ...evidence, trace: again.trace } }
    : first;
}

/** For each case, why it failed, or undefined. */
export async function runOstep(built: Built, staged: Staged): Promise<(Evidence | undefined)[]> {
  const { context, tree, signal } = built;
  const { expect = {} } = context.assignment.ostep ?? {};
  const { pre, cases } = staged.suite;
  const { buildLimits } = context;
  const limits = context.testLimits();
  const start = tree
    .without((path) => path.startsWith(`${OUTPUTS}/`))
    .withNodes(staged.work.nodes.values())
    .withFiles(context.protectedFiles);

  const runAll = async (sandbox: Sandbox, extraMs: number): Promise<Outcome[]> => {
    const baseFor = (own: Limits): CommandInput =>
      context.commandFor({ ...own, wallMs: own.wallMs + extraMs });
    await staged.scratch.write(sandbox, '/tmp');
    const unready = pre && (await runPre(sandbox, baseFor(buildLimits), buildLimits, pre));

    const options = {
      built,
      staged,
      sandbox,
      base: baseFor(limits),
      limits,
      expect,
      isTraced: false,
    };
    const outcomes: Outcome[] = [];
    for (const each of cases) {
      outcomes.push(
        unready ||
          (await runCase(options, each).catch((error) => ({
            evidence: evidenceOf(asProblems(error)),
            queuedMs: 0,
          }))),
      );
    }

    // Only now that every verdict is in, since a test that is run again changes what the others share.
    for (const first of outcomes.filter((each) => each.isWorthTracing).slice(0, MAX_RETRACED)) {
      const index = outcomes.indexOf(first);
      outcomes[index] = await withTrace(options, cases[index] as OstepCase, first);
    }
    return outcomes;
  };

  const once = (extraMs: number): Promise<Outcome[]> => {
    const room = {
      ...limits,
      wallMs: buildLimits.wallMs + (limits.wallMs + extraMs) * (cases.length + MAX_RETRACED + 1),
      diskMb: limits.diskMb + staged.scratch.megabytes,
      memoryMb: limits.memoryMb + staged.scratch.megabytes,
    };
    return retrying(signal, () =>
      inNewSandbox(context, start, room, signal, (sandbox) => runAll(sandbox, extraMs)),
    );
  };
  const outcomes = await withTimeExtensions(limits.wallMs, once, (all) =>
    Math.max(...all.map(({ queuedMs }) => queuedMs)),
  );
  return outcomes.map(({ evidence }) => evidence);
}
