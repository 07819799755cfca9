// This process's standard streams, joined to a command's.
import { setTimeout as sleep } from 'node:timers/promises';
import type { CallboxError } from '#errors';
import type { Running } from './run-sandbox.js';

/** The SDK sends this much in one request, so a piece that is refused has not been sent in part. */
const PIECE_BYTES = 128 << 10;
const CATCH_UP_MS = 20;

async function deliver(running: Running, piece: Buffer): Promise<boolean> {
  for (;;) {
    try {
      return await running.sendInput(piece);
    } catch (error) {
      if ((error as CallboxError).code !== 'LIMIT_EXCEEDED') {
        throw error;
      }
    }
    await sleep(CATCH_UP_MS);
  }
}

/** Resolves when either side has had enough. */
export async function feed(running: Running, input: AsyncIterable<Buffer>): Promise<void> {
  for await (const bytes of input) {
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      if (!(await deliver(running, bytes.subarray(start, start + PIECE_BYTES)))) {
        return;
      }
    }
  }
  await running.closeInput();
}

/** Resolves once the bytes are out of this process, so that it can exit. */
export function write(stream: NodeJS.WriteStream, bytes: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => {
    stream.write(bytes, (error) => {
      if (error && !isClosedPipe(error)) {
        error.message = `The output could not be written (${error.message}).`;
      }
      return error ? reject(error) : resolve();
    });
  });
}

/** More output was waiting to be passed on than a command keeps. */
export class FellBehind extends Error {}

export function isClosedPipe(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === 'EPIPE';
}

/** A screen can do without what would have scrolled by. A file or a pipe must not get output with a gap. */
export async function passOutput({ output }: Running): Promise<void> {
  for await (const { isStderr, missed, bytes } of output) {
    if (missed > 0 && process.stdout.isTTY && process.stderr.isTTY) {
      await write(process.stderr, `\r\ncallbox: ${missed} bytes of output were skipped.\r\n`);
    } else if (missed > 0) {
      throw new FellBehind(
        'The command was stopped, because it wrote far faster than its output was read. Write to a file and --get it.',
      );
    }
    await write(isStderr ? process.stderr : process.stdout, bytes);
  }
}

export type Gathered = Readonly<Record<'stdout' | 'stderr', Buffer>>;

export async function gatherOutput({ output }: Running): Promise<Gathered> {
  const [stdout, stderr]: [Uint8Array[], Uint8Array[]] = [[], []];
  for await (const { isStderr, bytes } of output) {
    (isStderr ? stderr : stdout).push(bytes);
  }
  return { stdout: Buffer.concat(stdout), stderr: Buffer.concat(stderr) };
}
