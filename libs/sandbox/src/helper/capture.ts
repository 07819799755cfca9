import type { Steps } from '#async';

export const BLOCK_BYTES = 256 << 10;
const NOTHING = Buffer.alloc(0);

/**
 * A stretch of one stream, which grows at its end and can be dropped from its start. Offsets count from
 * the beginning of the stream. It is kept in blocks, so that growing copies nothing large and leaves
 * little room unused. Only the stream's first block may be smaller than the others.
 */
export class Capture {
  start = 0;
  end = 0;

  private blocks: Buffer[] = [];
  /** All the blocks in one piece, once they have been joined. */
  private whole: Buffer | undefined;

  get size(): number {
    return this.end - this.start;
  }

  /** The memory that it takes. */
  get weight(): number {
    const { blocks } = this;
    return blocks.length === 1 ? (blocks[0] as Buffer).length : blocks.length * BLOCK_BYTES;
  }

  /** It is a copy, unless the blocks have been joined. */
  get bytes(): Buffer {
    const { start, end, whole } = this;
    return whole?.subarray(start % BLOCK_BYTES) ?? this.copy(start, end);
  }

  /** How much `weight` grows if this many bytes are appended. */
  growthFor(count: number): number {
    return this.capacityFor(this.end + count) - this.firstBlockAt - this.weight;
  }

  append(bytes: Buffer): void {
    for (let taken = 0; taken < bytes.length;) {
      const index = this.indexOf(this.end);
      const needed = Math.min(BLOCK_BYTES, this.capacityFor(this.end + bytes.length - taken));
      let block = this.blocks[index] ?? NOTHING;
      if (block.length < needed) {
        // Not from Node's pool, where a small buffer keeps a large one alive.
        const grown = Buffer.allocUnsafeSlow(needed);
        block.copy(grown);
        this.blocks[index] = block = grown;
      }
      const count = bytes.copy(block, this.end % BLOCK_BYTES, taken);
      taken += count;
      this.end += count;
    }
  }

  dropBefore(offset: number): void {
    this.blocks.splice(0, this.indexOf(offset));
    this.start = offset;
  }

  copy(from: number, to: number): Buffer {
    const bytes = Buffer.allocUnsafe(to - from);
    for (let at = from; at < to;) {
      at += (this.blocks[this.indexOf(at)] as Buffer).copy(bytes, at - from, at % BLOCK_BYTES);
    }
    return bytes;
  }

  /** Once nothing more is appended or dropped. Each block is freed as it is copied. */
  *join(): Steps<void> {
    const { blocks } = this;
    const length = this.end - this.firstBlockAt;
    if (blocks.length <= 1) {
      this.whole = (blocks[0] ?? NOTHING).subarray(0, length);
      return;
    }
    const whole = Buffer.allocUnsafeSlow(length);
    for (const [index, block] of blocks.entries()) {
      const at = index * BLOCK_BYTES;
      blocks[index] = whole.subarray(at, at + block.copy(whole, at));
      yield;
    }
    this.whole = whole;
  }

  private get firstBlockAt(): number {
    return this.start - (this.start % BLOCK_BYTES);
  }

  private indexOf(offset: number): number {
    return Math.floor((offset - this.firstBlockAt) / BLOCK_BYTES);
  }

  private capacityFor(end: number): number {
    return end > BLOCK_BYTES
      ? Math.ceil(end / BLOCK_BYTES) * BLOCK_BYTES
      : end && 2 ** (32 - Math.clz32(end - 1));
  }
}
