// Building a submission, once, and taking what that made out of its sandbox.
import { CallboxError } from '#errors';
import type { Sandbox } from '#sandbox';
import type { Run } from '../results.js';
import { runOf } from './evidence.js';
import { patiently, retrying } from './patience.js';
import { endingOf } from './program.js';
import { type NewFile, Tree, WORK } from './tree.js';
import type { Workshop } from './workshop.js';

const MAX_BUILT_BYTES = 192 << 20;
const SHOWN_BYTES = 8192;

export interface Build {
  readonly run: Run | undefined;
  /** What every test starts from, or why there is nothing. */
  readonly tree: Tree | string;
  readonly queuedMs: number;
}

async function readBuilt(sandbox: Sandbox): Promise<Tree | string> {
  try {
    return await Tree.read(sandbox, WORK, MAX_BUILT_BYTES);
  } catch (error) {
    if (
      error instanceof CallboxError &&
      (error.code === 'LIMIT_EXCEEDED' || error.code === 'BAD_USER_INPUT')
    ) {
      return `What the build made could not be kept. ${error.message}`;
    }
    throw error;
  }
}

export async function build(
  workshop: Workshop,
  files: readonly NewFile[],
  signal: AbortSignal | undefined,
): Promise<Build> {
  const { build: line, provide } = workshop.assignment;
  const start = new Tree().withFiles(files).withFiles(provide);
  if (line === undefined) {
    return { run: undefined, tree: start, queuedMs: 0 };
  }

  const limits = workshop.buildLimits;
  const once = (extraMs: number): Promise<Build> => {
    const extended = { ...limits, wallMs: limits.wallMs + extraMs };
    const base = workshop.commandFor(extended);

    return workshop.use(start, extended, signal, async (sandbox) => {
      const result = await sandbox.commands.run({ ...base, shell: line });
      const { sentence } = endingOf(result, line, {}, limits);
      const run = runOf(line, sentence, result, undefined, SHOWN_BYTES);
      if (result.verdict !== 'OK') {
        return { run, tree: `The build failed. ${sentence}`, queuedMs: result.queuedMs };
      }

      await sandbox.commands.killAll();
      const built = await readBuilt(sandbox);
      const tree = typeof built === 'string' ? built : built.withFiles(workshop.protectedFiles);
      return { run, tree, queuedMs: 0 };
    });
  };
  return patiently(
    limits.wallMs,
    (extraMs) => retrying(signal, () => once(extraMs)),
    ({ queuedMs }) => queuedMs,
  );
}
