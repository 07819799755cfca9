// Writing and reading the fields of a frame. Numbers are little-endian.

const HEADER_BYTES = 5;

/** The helper sent something that it never should. It loses its sandbox for that. */
export class ProtocolError extends Error {}

function viewOf({ buffer, byteOffset, length }: Buffer): DataView {
  return new DataView(buffer, byteOffset, length);
}

export class FrameWriter {
  private buffer = Buffer.allocUnsafe(256);
  /** Of `buffer`, whose own methods check each value, and allocate to write a bigint. */
  private view = viewOf(this.buffer);
  size = HEADER_BYTES;

  constructor(private readonly type: number) {}

  u8(value: number): this {
    const offset = this.claim(1);
    this.buffer[offset] = value;
    return this;
  }

  u32(value: number): this {
    const offset = this.claim(4);
    this.view.setUint32(offset, value, true);
    return this;
  }

  u64(value: bigint): this {
    const offset = this.claim(8);
    this.view.setBigUint64(offset, value, true);
    return this;
  }

  raw(value: Buffer): this {
    const offset = this.claim(value.length);
    this.buffer.set(value, offset);
    return this;
  }

  bytes(value: Buffer): this {
    return this.u32(value.length).raw(value);
  }

  /** Bytes that `write` puts together. */
  section(write: (section: this) => void): this {
    const start = this.u32(0).size;
    write(this);
    this.buffer.writeUInt32LE(this.size - start, start - 4);
    return this;
  }

  string(value: Buffer): this {
    return this.u32(value.length + 1)
      .raw(value)
      .u8(0);
  }

  /** The same, of a text's UTF-8. */
  text(value: string): this {
    const length = Buffer.byteLength(value);
    const offset = this.u32(length + 1).claim(length);
    this.buffer.write(value, offset);
    return this.u8(0);
  }

  /** What has been written, to be a part of other frames. */
  get payload(): Buffer {
    return this.buffer.subarray(HEADER_BYTES, this.size);
  }

  /** `restBytes` of the frame are left for the caller to send after these. */
  finish(restBytes: number = 0): Buffer {
    this.buffer.writeUInt32LE(this.size + restBytes - 4, 0);
    this.buffer[4] = this.type;
    return this.buffer.subarray(0, this.size);
  }

  private claim(count: number): number {
    const offset = this.size;
    this.size += count;
    if (this.size > this.buffer.length) {
      const grown = Buffer.allocUnsafe(Math.max(this.size, 2 * this.buffer.length));
      this.buffer.copy(grown, 0, 0, offset);
      this.buffer = grown;
      this.view = viewOf(grown);
    }
    return offset;
  }
}

/** Every read is checked, and throws a ProtocolError past the end. */
export class FrameReader {
  constructor(
    readonly buffer: Buffer,
    public offset: number = 0,
  ) {}

  get size(): number {
    return this.buffer.length;
  }

  get isDone(): boolean {
    return this.offset === this.buffer.length;
  }

  u8(): number {
    return this.buffer.readUInt8(this.advance(1));
  }

  u32(): number {
    return this.buffer.readUInt32LE(this.advance(4));
  }

  i32(): number {
    return this.buffer.readInt32LE(this.advance(4));
  }

  i64(): bigint {
    return BigInt(this.long());
  }

  u64(): bigint {
    return this.buffer.readBigUInt64LE(this.advance(8));
  }

  /** A number while that is exact, which is nearly always, and much the cheaper. */
  long(): number | bigint {
    const offset = this.advance(8);
    const value = this.buffer.readInt32LE(offset + 4) * 2 ** 32 + this.buffer.readUInt32LE(offset);
    return Number.isSafeInteger(value) ? value : this.buffer.readBigInt64LE(offset);
  }

  raw(count: number): Buffer {
    const offset = this.advance(count);
    return this.buffer.subarray(offset, offset + count);
  }

  skip(count: number): void {
    this.advance(count);
  }

  /** The u32 that lies `distance` bytes on, which is left unread. */
  u32Ahead(distance: number): number {
    const offset = this.advance(distance + 4);
    this.offset = offset;
    return this.buffer.readUInt32LE(offset + distance);
  }

  rest(): Buffer {
    return this.raw(this.buffer.length - this.offset);
  }

  bytes(most: number): Buffer {
    return this.raw(this.count(most));
  }

  /** Bytes as a string with one character for each, which is cheap to join and to sort. */
  latin1(most: number): string {
    const count = this.count(most);
    const offset = this.advance(count);
    return this.buffer.toString('latin1', offset, offset + count);
  }

  /** Of the bytes that follow. */
  count(most: number): number {
    const count = this.u32();
    if (count > most) {
      throw new ProtocolError(`${count} bytes where at most ${most} belong`);
    }
    return count;
  }

  private advance(count: number): number {
    if (count > this.buffer.length - this.offset) {
      throw new ProtocolError('a message that is cut short');
    }
    this.offset += count;
    return this.offset - count;
  }
}
