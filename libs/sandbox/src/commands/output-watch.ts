// A subscription to a command's output. It is only a position in what the command keeps, so a
// subscriber that stalls holds no buffer and holds up nobody.
import { Data } from '#syscalls';
import type { CommandOutput } from './output.js';

const CHUNK_BYTES = 256 << 10;
const LONGEST_CHARACTER = 4;

export interface OutputChunk {
  readonly stream: 'STDOUT' | 'STDERR';
  readonly offset: number;
  /** The bytes just before it that had been dropped by the time that they were asked for. */
  readonly missed: number;
  readonly data: Data;
}

export interface WatchedCommand {
  /** Throws once the command has been forgotten. */
  readonly output: CommandOutput;
  readonly isOver: boolean;
  readonly failure: Error | undefined;
  /** Calls `listener` once, at its next output or its end. Returns what cancels that. */
  onProgress(listener: () => void): () => void;
}

/** The bytes at the end that begin a UTF-8 character and do not finish it. */
function unfinishedEnd(bytes: Buffer): Buffer {
  for (let count = 1; count < LONGEST_CHARACTER && count <= bytes.length; count++) {
    const leadingOnes = Math.clz32(~(bytes.readUInt8(bytes.length - count) << 24));
    if (leadingOnes !== 1) {
      return bytes.subarray(bytes.length - (leadingOnes > count ? count : 0));
    }
  }
  return Buffer.alloc(0);
}

/** Its text has each character whole, in the chunk that has the character's last byte. */
class ChunkData extends Data {
  constructor(
    bytes: Buffer,
    private readonly earlier: Buffer,
    private readonly isLast: boolean,
  ) {
    super(bytes);
  }

  override get text(): string {
    const joined = Buffer.concat([unfinishedEnd(this.earlier), this.bytes]);
    return joined.toString(
      'utf8',
      0,
      joined.length - (this.isLast ? 0 : unfinishedEnd(joined).length),
    );
  }
}

export class OutputWatch implements AsyncIterableIterator<OutputChunk> {
  private isCancelled = false;
  private wake: (() => void) | undefined;
  /** By stream: the start of a character that its latest chunk left unfinished. */
  private readonly unfinished = new Map<boolean, Buffer>();

  constructor(
    private readonly command: WatchedCommand,
    private offset: number,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<OutputChunk>> {
    const { command } = this;
    while (!this.isCancelled && !command.isOver && this.offset >= command.output.end) {
      let cancel = (): void => undefined;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        cancel = command.onProgress(resolve);
      });
      cancel();
    }

    const value = this.isCancelled ? undefined : this.take();
    return value ? { done: false, value } : { done: true, value };
  }

  return(): Promise<IteratorResult<OutputChunk>> {
    this.isCancelled = true;
    this.wake?.();
    return Promise.resolve({ done: true, value: undefined });
  }

  private take(): OutputChunk | undefined {
    const { output, isOver, failure } = this.command;
    const missed = Math.max(0, output.start - this.offset);
    if (missed > 0) {
      this.offset += missed;
      this.unfinished.clear();
    }

    if (this.offset < output.end) {
      const { isStderr, bytes, isLatest, ...stretch } = output.stretchAt(this.offset, CHUNK_BYTES);
      // The start of a character may have been dropped since this subscriber was sent it.
      const earlier = this.unfinished.get(isStderr) ?? stretch.earlier;
      const isLast = isOver && isLatest;
      const open = unfinishedEnd(Buffer.concat([earlier, bytes.subarray(-LONGEST_CHARACTER)]));
      if (isLast || open.length === 0) {
        this.unfinished.delete(isStderr);
      } else {
        this.unfinished.set(isStderr, open);
      }
      return this.chunk(isStderr, new ChunkData(bytes, earlier, isLast), missed);
    }
    if (failure) {
      throw failure;
    }

    // A character that was never finished is invalid after all, which a chunk with no bytes says.
    for (const [isStderr, open] of this.unfinished) {
      this.unfinished.delete(isStderr);
      return this.chunk(isStderr, new ChunkData(Buffer.alloc(0), open, true), 0);
    }
    return undefined;
  }

  private chunk(isStderr: boolean, data: Data, missed: number): OutputChunk {
    const { offset } = this;
    this.offset += data.size;
    return { stream: isStderr ? 'STDERR' : 'STDOUT', offset, missed, data };
  }
}
