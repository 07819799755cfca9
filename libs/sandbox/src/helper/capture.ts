import { Data } from '#syscalls';

const NOTHING = Buffer.alloc(0);

/** The first part of one stream. */
export class Capture {
  size = 0;
  isTruncated = false;

  private bytes = NOTHING;

  constructor(private readonly mostBytes: number) {}

  /** Returns how many bytes it kept. */
  append(chunk: Buffer): number {
    const kept = Math.min(chunk.length, this.mostBytes - this.size);
    this.isTruncated ||= kept < chunk.length;
    if (this.size + kept > this.bytes.length) {
      const capacity = Math.min(this.mostBytes, 2 * (this.size + kept));
      this.bytes = Buffer.concat([this.bytes], capacity);
    }
    this.size += chunk.copy(this.bytes, this.size, 0, kept);
    return kept;
  }

  get data(): Data {
    return new Data(this.bytes.subarray(0, this.size), this.isTruncated);
  }
}
