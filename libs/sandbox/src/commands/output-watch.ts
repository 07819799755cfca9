// A subscription to a command's output. It is only a position in what the command keeps, so a
// subscriber that stalls holds no buffer and holds up nobody.
import { Data } from '#syscalls';
import type { CommandOutput } from './output.js';

const CHUNK_BYTES = 256 << 10;
const LONGEST_CHARACTER = 4;

export interface OutputChunk {
  readonly stream: 'STDOUT' | 'STDERR';
  readonly offset: number;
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
  /** The streams whose latest chunk left a character unfinished. */
  private readonly unfinished = new Set<boolean>();

  constructor(
    private readonly command: WatchedCommand,
    private offset: number,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<OutputChunk>> {
    const { command } = this;
    while (!this.isCancelled && !command.isOver && this.offset >= command.output.size) {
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
    if (this.offset < output.size) {
      const { isStderr, bytes, earlier } = output.stretchAt(this.offset, CHUNK_BYTES);
      const isLast = isOver && earlier.length + bytes.length === output.dataOf(isStderr).size;
      const end = Buffer.concat([unfinishedEnd(earlier), bytes.subarray(-LONGEST_CHARACTER)]);
      this.unfinished[!isLast && unfinishedEnd(end).length > 0 ? 'add' : 'delete'](isStderr);
      return this.chunk(isStderr, new ChunkData(bytes, earlier, isLast));
    }
    if (failure) {
      throw failure;
    }

    // A character that was never finished is invalid after all, which a chunk with no bytes says.
    for (const isStderr of this.unfinished) {
      this.unfinished.delete(isStderr);
      return this.chunk(
        isStderr,
        new ChunkData(Buffer.alloc(0), output.dataOf(isStderr).bytes, true),
      );
    }
    return undefined;
  }

  private chunk(isStderr: boolean, data: Data): OutputChunk {
    const { offset } = this;
    this.offset += data.size;
    return { stream: isStderr ? 'STDERR' : 'STDOUT', offset, data };
  }
}
