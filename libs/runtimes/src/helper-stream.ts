import { Duplex, type Writable } from 'node:stream';
import { CallboxError } from '#errors';
import type { Log } from './runtime.js';

const MAX_DIAGNOSTIC_BYTES = 4096;

/** How long a reader has to take a dead helper's last output, before the stream closes anyway. */
const LAST_OUTPUT_MS = 1000;

/** The transport of one helper's bytes. */
export interface Carrier {
  /** Calls `done` when it is ready for more. */
  send(chunks: readonly Buffer[], done: () => void): void;
  endInput(): void;
  /** The reader wants more. */
  resume(): void;
  /** The stream is closed, so the container is of no further use. */
  abandon(): void;
}

/** In one system call. A failed write means that the container has gone, which its end reports. */
export function writeAll(target: Writable, chunks: readonly Buffer[], done: () => void): void {
  target.cork();
  chunks.forEach((chunk, index) =>
    target.write(chunk, index === chunks.length - 1 ? () => done() : undefined),
  );
  target.uncork();
}

/** A container's stream, which ends in the same way on every runtime. */
export class HelperStream extends Duplex {
  private diagnostics = Buffer.alloc(0);

  constructor(
    private readonly carrier: Carrier,
    private readonly id: string,
    private readonly log: Log,
  ) {
    super({ autoDestroy: false });
    // A container may die before its owner has had the chance to listen.
    this.on('error', () => undefined);
  }

  /** Takes the helper's standard error output. Only the start of it is kept and logged. */
  addDiagnostics(chunk: Buffer): void {
    const kept = chunk.subarray(0, MAX_DIAGNOSTIC_BYTES - this.diagnostics.length);
    if (kept.length > 0) {
      this.diagnostics = Buffer.concat([this.diagnostics, kept]);
      this.log.warn({ container: this.id, text: kept.toString() }, 'the helper reported a fault');
    }
  }

  /** The container has ended: closes once the reader has had what is buffered. */
  finish(failure?: string): void {
    if (this.destroyed) {
      return;
    }

    const reason = `${failure} ${this.diagnostics.toString()}`.trim();
    const error = failure === undefined ? undefined : new CallboxError('SANDBOX_LOST', reason);
    const timer = setTimeout(() => this.destroy(error), LAST_OUTPUT_MS);
    this.once('close', () => clearTimeout(timer));
    this.once('end', () => this.destroy(error));
    this.push(null);
    this.read(0);
  }

  override _read(): void {
    this.carrier.resume();
  }

  override _write(chunk: Buffer, _encoding: BufferEncoding, done: () => void): void {
    this.carrier.send([chunk], done);
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    this.carrier.send(
      writes.map(({ chunk }) => chunk),
      done,
    );
  }

  override _final(done: () => void): void {
    this.carrier.endInput();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.carrier.abandon();
    done(error);
  }
}
