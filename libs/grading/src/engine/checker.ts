// Runs an instructor's checker on what a test's run left, in a sandbox that no student's code enters.
import { constants } from 'node:os';
import { z } from 'zod';
import type { CommandResult } from '#sandbox';
import type { Checker } from '../assignment/partial-credit.js';
import type { GradingContext } from './context.js';
import { endingOf, SIGNAL_STATUS } from './program.js';
import { retrying, withTimeExtensions } from './retries.js';
import type { Ended } from './running.js';
import { inNewSandbox } from './test-sandbox.js';
import { type NewFile, Tree, type TreeNode } from './tree.js';

const RESULT_FORMAT = 1;
const LONGEST_MESSAGE = 2000;
const QUOTED_LENGTH = 500;

const answer = z.object({ score: z.number().min(0).max(1), message: z.string().nullish() });

function resultJson({ result, ending: { verdict, exitCode, signal } }: Ended): Buffer {
  const status = exitCode ?? SIGNAL_STATUS + (constants.signals[signal as NodeJS.Signals] ?? 0);
  const findings = result.findings.map(({ kind, message, fd, path }) => ({
    kind,
    message,
    fd,
    path,
  }));
  const { usage, findingsTruncated } = result;
  const fields = { verdict, status, exitCode, signal, usage, findings, findingsTruncated };
  return Buffer.from(JSON.stringify({ format: RESULT_FORMAT, ...fields }));
}

/** A FIFO would hang the checker, and a link that leads upwards could pass its own answers off as the student's. */
function isSafe({ item: { kind, target } }: TreeNode): boolean {
  return kind === 'SYMLINK' ? !/^\/|(^|\/)\.\.(\/|$)/.test(target) : kind !== 'FIFO';
}

function inputOf(checker: Checker, main: Ended, work: Tree): Tree {
  const file = (path: string, data: Buffer): NewFile => ({ path, data, mode: 0o644 });
  // The owner's read bit is set, so that a student cannot make the checker fail with chmod.
  const left = [...work.nodes.values()].filter(isSafe).map(({ item, content }) => {
    const mode = (item.mode & 0o777) | (item.kind === 'DIRECTORY' ? 0o500 : 0o400);
    return { item: { ...item, path: `files/${item.path}`, mode }, content };
  });
  return new Tree()
    .withFolder('files')
    .withNodes(left)
    .withFiles([
      ...checker.files,
      file('stdout', main.result.stdout.bytes),
      file('stderr', main.result.stderr.bytes),
      file('result.json', resultJson(main)),
    ]);
}

function answerIn({ stdout }: CommandResult): z.output<typeof answer> {
  const text = stdout.bytes.toString().trimEnd();
  const line = text.slice(text.lastIndexOf('\n') + 1);
  try {
    return answer.parse(JSON.parse(line));
  } catch {
    throw new Error(
      `The checker's last line of output must be {"score": 0 to 1, "message": "..."}, and was ${JSON.stringify(line.slice(0, QUOTED_LENGTH))}.`,
    );
  }
}

/** Rejects if the checker fails, which is never the student's fault. */
export async function runChecker(
  context: GradingContext,
  checker: Checker,
  { main, work }: { main: Ended; work: Tree },
  signal: AbortSignal | undefined,
): Promise<{ fraction: number; message: string }> {
  const tree = inputOf(checker, main, work);
  const limits = context.checkerLimits(checker.limits);
  const once = (extraMs: number): Promise<CommandResult> => {
    const extended = { ...limits, wallMs: limits.wallMs + extraMs };
    return retrying(signal, () =>
      inNewSandbox(context, tree, extended, signal, ({ commands }) =>
        commands.run({ ...context.commandFor(extended), shell: checker.run }),
      ),
    );
  };
  const result = await withTimeExtensions(limits.wallMs, once, ({ queuedMs }) => queuedMs);

  if (result.verdict !== 'OK') {
    const { sentence } = endingOf(result, checker.run, {}, limits);
    const errors = result.stderr.bytes.subarray(-QUOTED_LENGTH).toString();
    throw new Error(`The checker failed. ${sentence}\n${errors}`.trim());
  }
  const { score, message } = answerIn(result);
  return { fraction: score, message: (message ?? '').slice(0, LONGEST_MESSAGE) };
}
