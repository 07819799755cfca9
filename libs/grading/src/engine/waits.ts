// Waiting for something to happen in a test. Each wait ends at the test's deadline, or as soon as
// nothing is left that could bring it about.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, readSockets, readStats, type Sandbox, type Socket } from '#sandbox';
import { quotePath } from '#syscalls';
import type { Condition } from '../assignment/steps.js';
import { rootOf } from './file-check.js';
import { search } from './text-check.js';

const FIRST_PAUSE_MS = 1;
const LONGEST_PAUSE_MS = 50;
/** A pattern is looked for in the latest output alone, so that a flood is not read again and again. */
const WINDOW_BYTES = 64 << 10;

/** Returns whether `isMet` held in the end. */
export async function poll(
  deadline: number,
  mayChange: () => boolean,
  isMet: () => Promise<boolean>,
): Promise<boolean> {
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
    const isLastTry = performance.now() >= deadline || !mayChange();
    if (await isMet()) {
      return true;
    }
    if (isLastTry) {
      return false;
    }
    await sleep(pause);
  }
}

/** A position in a program's combined stdout and stderr, which advances past each match. */
export class OutputCursor {
  private offset = 0;
  private unread = Buffer.alloc(0);

  constructor(private readonly command: Command) {}

  /** False if the program ends first. Its time limit bounds the wait. */
  async pass(condition: Condition): Promise<boolean> {
    if (this.take(condition)) {
      return true;
    }
    for await (const { data } of this.command.watch(this.offset)) {
      this.offset += data.size;
      this.unread = Buffer.concat([this.unread.subarray(-WINDOW_BYTES), data.bytes]);
      if (this.take(condition)) {
        return true;
      }
    }
    return false;
  }

  private take({ output, matches }: Condition): boolean {
    const found = matches && search(matches, this.unread.toString());
    const start = output
      ? this.unread.indexOf(output)
      : found
        ? Buffer.byteLength(found.input.slice(0, found.index))
        : -1;
    if (start >= 0) {
      this.unread = this.unread.subarray(
        start + (output?.length ?? Buffer.byteLength(found?.[0] ?? '')),
      );
    }
    return start >= 0;
  }
}

function isListening({ state, type, local }: Socket, { port, socket }: Condition): boolean {
  const isBoundThere =
    port === undefined
      ? !!local?.path && rootOf(local.path) === rootOf(socket ?? '')
      : local?.port === port;
  return isBoundThere && (state === 'LISTEN' || type === 'SOCK_DGRAM');
}

/** Twice in a row, since a process may wake one that was already passed. */
async function isIdle({ peeker }: Sandbox): Promise<boolean> {
  const isAsleep = async (): Promise<boolean> =>
    (await readStats(peeker)).every(({ kernelState }) => 'STZ'.includes(kernelState));
  return (await isAsleep()) && isAsleep();
}

export async function holds(sandbox: Sandbox, condition: Condition): Promise<boolean> {
  if (condition.file !== undefined) {
    return (await sandbox.peeker.status(rootOf(condition.file), false)) !== undefined;
  }
  if (condition.idle !== undefined) {
    return isIdle(sandbox);
  }
  return (await readSockets(sandbox.peeker)).some((socket) => isListening(socket, condition));
}

export function describeMiss({ output, matches, file, port, socket }: Condition): string {
  if (output ?? matches) {
    return `It never wrote ${output ? quotePath(output.subarray(0, 200)) : `anything that matches ${String(matches)}`}.`;
  }
  if (file !== undefined) {
    return `The file ${JSON.stringify(file)} never appeared.`;
  }
  return (port ?? socket) === undefined
    ? 'It never went to sleep.'
    : `Nothing ever listened on ${port === undefined ? JSON.stringify(socket) : `port ${port}`}.`;
}
