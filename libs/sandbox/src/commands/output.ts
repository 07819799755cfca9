import type { Data } from '#syscalls';
import { Capture } from '../helper/capture.js';

/** The memory charged for each switch between stdout and stderr. */
const RUN_BYTES = 64;

/** A stretch of one stream that the other does not interrupt. */
interface Run {
  readonly isStderr: boolean;
  /** Where it begins in the two streams together, and in its own. */
  readonly offset: number;
  readonly ownOffset: number;
}

export interface Stretch {
  readonly isStderr: boolean;
  readonly bytes: Buffer;
  /** All of its own stream that comes before it. */
  readonly earlier: Buffer;
}

/** A command's two outputs, and the order in which they came. An offset counts the bytes of both. */
export class CommandOutput {
  private readonly captures: readonly [Capture, Capture];
  private readonly runs: Run[] = [];

  constructor(mostBytesEach: number) {
    this.captures = [new Capture(mostBytesEach), new Capture(mostBytesEach)];
  }

  get size(): number {
    return this.captures[0].size + this.captures[1].size;
  }

  get weight(): number {
    return this.size + RUN_BYTES * this.runs.length;
  }

  get isTruncated(): boolean {
    return this.captures.some(({ isTruncated }) => isTruncated);
  }

  dataOf(isStderr: boolean): Data {
    return this.captureOf(isStderr).data;
  }

  append(isStderr: boolean, bytes: Buffer): void {
    const capture = this.captureOf(isStderr);
    const run = { isStderr, offset: this.size, ownOffset: capture.size };
    if (capture.append(bytes) > 0 && this.runs.at(-1)?.isStderr !== isStderr) {
      this.runs.push(run);
    }
  }

  /** Records that output was dropped for lack of room. */
  drop(isStderr: boolean): void {
    this.captureOf(isStderr).isTruncated = true;
  }

  /** From an offset below `size`, up to the next change of stream. */
  stretchAt(offset: number, mostBytes: number): Stretch {
    let low = 0;
    for (let high = this.runs.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      [low, high] = (this.runs[middle] as Run).offset <= offset ? [middle, high] : [low, middle];
    }

    const run = this.runs[low] as Run;
    const count = Math.min(mostBytes, (this.runs[low + 1]?.offset ?? this.size) - offset);
    const start = run.ownOffset + offset - run.offset;
    const { bytes } = this.dataOf(run.isStderr);
    return {
      isStderr: run.isStderr,
      bytes: bytes.subarray(start, start + count),
      earlier: bytes.subarray(0, start),
    };
  }

  private captureOf(isStderr: boolean): Capture {
    return this.captures[isStderr ? 1 : 0];
  }
}
