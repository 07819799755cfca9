// A helper's input and output, read and written directly instead of relayed by the launcher. That
// saves waking the launcher for each request and each answer.
import { closeSync, constants, openSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Readable, Writable } from 'node:stream';
import { type HelperStream, writeAll } from '../helper-stream.js';

/** Through the launcher's entries in /proc. `offer` is its Pipes frame's payload. May throw. */
export function openPipes(offer: Buffer): [input: Writable, output: Readable] {
  const open = (offset: number, access: number): number =>
    openSync(
      `/proc/${offer.readInt32LE(0)}/fd/${offer.readInt32LE(offset)}`,
      access | constants.O_NONBLOCK,
    );

  const input = open(4, constants.O_WRONLY);
  try {
    const output = new Socket({ fd: open(8, constants.O_RDONLY), writable: false });
    return [new Socket({ fd: input, readable: false }), output];
  } catch (error) {
    closeSync(input);
    throw error;
  }
}

export class DirectStream {
  private isEnding = false;

  constructor(
    private readonly input: Writable,
    private readonly output: Readable,
    stream: HelperStream,
  ) {
    // A failure of either means that the helper has gone, which the launcher reports, with why.
    input.on('error', () => undefined);
    output.on('error', () => undefined);
    output.on('data', (chunk: Buffer) => {
      if (!stream.push(chunk) && !this.isEnding) {
        output.pause();
      }
    });
  }

  send(chunks: readonly Buffer[], done: () => void): void {
    writeAll(this.input, chunks, done);
  }

  endInput(): void {
    this.input.end();
  }

  resume(): void {
    this.output.resume();
  }

  /** For a helper that has gone: passes on what it left in the pipe, and then calls `done`. */
  drain(done: () => void): void {
    this.isEnding = true;
    if (this.output.destroyed) {
      done();
    } else {
      this.output.once('close', done).resume();
    }
  }

  close(): void {
    this.input.destroy();
    this.output.destroy();
  }
}
