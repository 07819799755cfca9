// A helper's input and output, opened through the launcher's entries in /proc. A request and its
// answer then wake one process fewer each than when the launcher relays them.
import { closeSync, constants, openSync } from 'node:fs';
import { Socket } from 'node:net';
import { type HelperStream, writeAll } from '../helper-stream.js';

export class DirectPipes {
  private readonly input: Socket;
  private readonly output: Socket;
  private isEnding = false;

  /** `offer` is the payload of the launcher's Pipes frame. Throws if they cannot be opened. */
  constructor(offer: Buffer, stream: HelperStream) {
    const open = (offset: number, access: number): number =>
      openSync(
        `/proc/${offer.readInt32LE(0)}/fd/${offer.readInt32LE(offset)}`,
        access | constants.O_NONBLOCK,
      );

    const input = open(4, constants.O_WRONLY);
    try {
      this.output = new Socket({ fd: open(8, constants.O_RDONLY), writable: false });
    } catch (error) {
      closeSync(input);
      throw error;
    }
    this.input = new Socket({ fd: input, readable: false });

    // A failure of either means that the helper has gone, which the launcher reports, with why.
    this.input.on('error', () => undefined);
    this.output.on('error', () => undefined);
    this.output.on('data', (chunk: Buffer) => {
      if (!stream.push(chunk) && !this.isEnding) {
        this.output.pause();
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
