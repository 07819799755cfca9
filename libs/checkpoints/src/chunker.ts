// Cuts a file's bytes into chunks, at its holes and at fixed offsets. So equal files give equal chunks
// however their bytes arrive, and a file that is appended to or changed in place keeps most of its own.

const CHUNK_BYTES = 256 << 10;
/** A tar can mark only holes that are whole blocks. */
const BLOCK_BYTES = 512;

export class Chunker {
  private readonly held = Buffer.allocUnsafe(CHUNK_BYTES);
  /** The offsets in the file of what is held. */
  private start = 0;
  private end = 0;
  /** Beyond `end` after a hole. */
  private position = 0;

  /** `take` may not keep the bytes. */
  constructor(private readonly take: (offset: number, bytes: Buffer) => void) {}

  write(bytes: Buffer): void {
    if (this.position > this.end) {
      const holeStart = Math.ceil(this.end / BLOCK_BYTES) * BLOCK_BYTES;
      const holeEnd = Math.floor(this.position / BLOCK_BYTES) * BLOCK_BYTES;
      if (holeEnd > holeStart) {
        this.append(Buffer.alloc(holeStart - this.end));
        this.cut();
        this.start = this.end = holeEnd;
      }
      this.append(Buffer.alloc(this.position - this.end));
    }
    this.append(bytes);
    this.position = this.end;
  }

  skip(count: number): void {
    this.position += count;
  }

  endFile(): void {
    this.cut();
    this.start = this.end = this.position = 0;
  }

  private append(bytes: Buffer): void {
    for (let done = 0; done < bytes.length;) {
      const count = Math.min(bytes.length - done, CHUNK_BYTES - (this.end % CHUNK_BYTES));
      bytes.copy(this.held, this.end - this.start, done, done + count);
      done += count;
      this.end += count;
      if (this.end % CHUNK_BYTES === 0) {
        this.cut();
      }
    }
  }

  private cut(): void {
    if (this.end > this.start) {
      this.take(this.start, this.held.subarray(0, this.end - this.start));
      this.start = this.end;
    }
  }
}
