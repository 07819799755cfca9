import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { badInput } from '#errors';
import { unavailable } from '../errors.js';
import { FailureSummary } from './failure-summary.js';
import { MAKING_TIMEOUT_MS } from './image.js';

const INTERRUPTS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

interface ToolOptions {
  readonly input?: AsyncIterable<Buffer>;
  /** Gets each line of the standard error. */
  readonly say?: (line: string) => void;
}

/**
 * Streams a program's output, and throws at its end if the program failed. While it runs, an
 * interrupt ends the program but not this process, because the program cannot clean up its files
 * once nobody reads its output.
 */
export async function* outputOf(
  program: string,
  args: readonly string[],
  { input, say }: ToolOptions = {},
): AsyncIterable<Buffer> {
  const child = spawn(program, args, { detached: true });
  try {
    await once(child, 'spawn');
  } catch {
    throw unavailable(`This needs the program ${program}, which cannot be run. Install it.`);
  }

  const closed = once(child, 'close');
  const stop = (): void => {
    if (child.pid !== undefined && child.exitCode === null && child.signalCode === null) {
      process.kill(-child.pid);
    }
  };
  const timer = setTimeout(stop, MAKING_TIMEOUT_MS);
  INTERRUPTS.forEach((signal) => process.once(signal, stop));

  const summary = new FailureSummary();
  createInterface({ input: child.stderr }).on('line', (line) => {
    say?.(line);
    summary.add(line);
  });
  // Input that breaks off shows as the program's own failure.
  pipeline(input ?? [], child.stdin).catch(() => undefined);

  try {
    yield* child.stdout as AsyncIterable<Buffer>;
    await closed;
    if (child.exitCode !== 0) {
      const ending = child.signalCode ?? `status ${child.exitCode}`;
      throw badInput(summary.under(`${program} failed with ${ending}:`));
    }
  } finally {
    clearTimeout(timer);
    INTERRUPTS.forEach((signal) => process.off(signal, stop));
    stop();
  }
}
