import type { Steps } from '#async';
import { Data } from '#syscalls';
import { Capture } from '../helper/capture.js';

/** The memory charged for each switch between stdout and stderr. */
const RUN_BYTES = 80;
/** The most bytes of a UTF-8 character that can come before its last. */
const CHARACTER_LEAD = 3;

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
  /** The last few bytes of its own stream before it, as far as they are kept. */
  readonly earlier: Buffer;
  /** Nothing of its own stream has come after it. */
  readonly isLatest: boolean;
}

/**
 * A command's two outputs, and the order in which they came. An offset counts the bytes of both, dropped
 * ones included. What is kept has no gaps: it is everything from `start` to `end`.
 */
export class CommandOutput {
  private readonly captures = [new Capture(), new Capture()] as const;
  /** The streams whose later output was dropped. */
  private readonly cut = new Set<boolean>();
  private runs: Run[] = [];
  /** The runs before this one have been dropped. They are removed in bulk, which is cheaper. */
  private firstRun = 0;

  constructor(
    private readonly mostBytesEach: number,
    readonly keepsLatest: boolean,
  ) {}

  get start(): number {
    return this.captures[0].start + this.captures[1].start;
  }

  get end(): number {
    return this.captures[0].end + this.captures[1].end;
  }

  get weight(): number {
    return this.captures[0].weight + this.captures[1].weight + RUN_BYTES * this.runs.length;
  }

  /** Later output was dropped, so the command has to be ended. */
  get isCut(): boolean {
    return this.cut.size > 0;
  }

  sizeOf(isStderr: boolean): number {
    return this.captureOf(isStderr).size;
  }

  dataOf(isStderr: boolean): Data {
    const { bytes, start } = this.captureOf(isStderr);
    return new Data(bytes, start > 0 || this.cut.has(isStderr));
  }

  /** The most by which `weight` grows if this many bytes are appended. */
  growthFor(isStderr: boolean, count: number): number {
    const growth = this.captureOf(isStderr).growthFor(this.takenOf(isStderr, count));
    return growth + (this.runs.at(-1)?.isStderr === isStderr ? 0 : RUN_BYTES);
  }

  append(isStderr: boolean, bytes: Buffer): void {
    const capture = this.captureOf(isStderr);
    const count = this.takenOf(isStderr, bytes.length);
    if (count > 0 && this.runs.at(-1)?.isStderr !== isStderr) {
      this.runs.push({ isStderr, offset: this.end, ownOffset: capture.end });
    }
    capture.append(bytes.subarray(0, count));
    if (count < bytes.length) {
      this.cutOff(isStderr);
    }
    while (capture.size > this.mostBytesEach) {
      const isOwnRun = this.runs[this.firstRun]?.isStderr === isStderr;
      this.dropFromFirstRun(isOwnRun ? capture.size - this.mostBytesEach : Infinity);
    }
  }

  /** Records that output was dropped for lack of room. */
  cutOff(isStderr: boolean): void {
    this.cut.add(isStderr);
  }

  /** Drops the oldest output, until `weight` is no more than this or only `leastBytes` are left. */
  shrinkTo(weight: number, leastBytes: number): void {
    while (this.weight > weight && this.end - this.start > leastBytes) {
      this.dropFromFirstRun(Math.min(this.weight - weight, this.end - this.start - leastBytes));
    }
  }

  /** Once the command has ended. It makes `dataOf` cheap. */
  *join(): Steps<void> {
    for (const capture of this.captures) {
      yield* capture.join();
    }
  }

  /** From an offset that is kept, up to the next change of stream. The bytes are a copy. */
  stretchAt(offset: number, mostBytes: number): Stretch {
    let low = this.firstRun;
    for (let high = this.runs.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      [low, high] = (this.runs[middle] as Run).offset <= offset ? [middle, high] : [low, middle];
    }

    const { isStderr, ...run } = this.runs[low] as Run;
    const capture = this.captureOf(isStderr);
    const from = run.ownOffset + offset - run.offset;
    const to = from + Math.min(mostBytes, this.endOfRun(low) - offset);
    return {
      isStderr,
      bytes: capture.copy(from, to),
      earlier: capture.copy(Math.max(capture.start, from - CHARACTER_LEAD), from),
      isLatest: to === capture.end,
    };
  }

  private takenOf(isStderr: boolean, count: number): number {
    const room = this.cut.has(isStderr) ? 0 : this.mostBytesEach - this.sizeOf(isStderr);
    return this.keepsLatest ? count : Math.min(count, room);
  }

  private endOfRun(index: number): number {
    return this.runs[index + 1]?.offset ?? this.end;
  }

  private dropFromFirstRun(mostBytes: number): void {
    const capture = this.captureOf((this.runs[this.firstRun] as Run).isStderr);
    const left = this.endOfRun(this.firstRun) - this.start;
    capture.dropBefore(capture.start + Math.min(left, mostBytes));
    if (mostBytes >= left && ++this.firstRun > this.runs.length / 8) {
      this.runs = this.runs.slice(this.firstRun);
      this.firstRun = 0;
    }
  }

  private captureOf(isStderr: boolean): Capture {
    return this.captures[isStderr ? 1 : 0];
  }
}
