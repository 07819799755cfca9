// The bytes of a tar, taken as they are needed.

export function isZeros(bytes: Buffer): boolean {
  return !bytes[0] && bytes.subarray(1).equals(bytes.subarray(0, -1));
}

export class TarInput {
  /** How many bytes have been taken. */
  position = 0;

  private readonly chunks: AsyncIterator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer>) {
    this.chunks = source[Symbol.asyncIterator]();
  }

  async hasMore(): Promise<boolean> {
    while (this.held.length === 0) {
      const next = await this.chunks.next();
      if (next.done) {
        return false;
      }
      this.held = next.value;
    }
    return true;
  }

  /** At least one byte. */
  async takeSome(most: number): Promise<Buffer> {
    if (this.held.length === 0 && !(await this.hasMore())) {
      throw new Error('it is cut short.');
    }
    const taken = this.held.subarray(0, most);
    this.held = this.held.subarray(taken.length);
    this.position += taken.length;
    return taken;
  }

  async take(count: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(count);
    for (let done = 0; done < count;) {
      done += (await this.takeSome(count - done)).copy(bytes, done);
    }
    return bytes;
  }

  async skip(count: number): Promise<void> {
    for (let left = count; left > 0;) {
      left -= (await this.takeSome(left)).length;
    }
  }

  /** Says whether anything follows them. */
  async skipZeros(): Promise<boolean> {
    while ((await this.hasMore()) && isZeros(this.held)) {
      await this.takeSome(Infinity);
    }
    await this.skip(this.held.findIndex((byte) => byte !== 0));
    return this.held.length > 0;
  }

  /** Lets go of the source. */
  close(): void {
    this.chunks.return?.().catch(() => undefined);
  }
}
