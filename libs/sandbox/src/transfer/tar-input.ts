// The bytes of a client's tar, plain or gzipped, taken as they are needed.
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { limitExceeded } from '#errors';
import { TRANSFERS } from '../limits.js';

const GZIP_FIRST_BYTE = 0x1f;
const GUNZIP_CHUNK_BYTES = 64 << 10;

async function* decompressed(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const rest = source[Symbol.asyncIterator]();
  const first = await rest.next();
  async function* whole(): AsyncGenerator<Buffer> {
    if (!first.done) {
      yield first.value;
      yield* { [Symbol.asyncIterator]: () => rest };
    }
  }

  const isGzip = !first.done && first.value[0] === GZIP_FIRST_BYTE;
  const gunzip = isGzip ? createGunzip({ chunkSize: GUNZIP_CHUNK_BYTES }) : undefined;
  if (gunzip) {
    // Its failure destroys `gunzip`, and so comes out of the loop.
    pipeline(whole(), gunzip).catch(() => undefined);
  }

  let size = 0;
  for await (const chunk of (gunzip as AsyncIterable<Buffer> | undefined) ?? whole()) {
    size += chunk.length;
    if (size > TRANSFERS.bytes) {
      throw limitExceeded(`An archive may have ${TRANSFERS.bytes} bytes.`);
    }
    yield chunk;
  }
}

export function isZeros(bytes: Buffer): boolean {
  return !bytes[0] && bytes.subarray(1).equals(bytes.subarray(0, -1));
}

export class TarInput {
  private readonly chunks: AsyncGenerator<Buffer>;
  private held: Buffer = Buffer.alloc(0);

  constructor(source: AsyncIterable<Buffer>) {
    this.chunks = decompressed(source);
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

  /** Lets go of the source. */
  close(): void {
    this.chunks.return(undefined).catch(() => undefined);
  }
}
