// Reading files out of a sandbox. The job sends only as far as it has been given credit, and gets
// more as the reader takes what has come, so the server holds one window however large they are.
import { CallboxError, limitExceeded } from '#errors';
import type { Item, Piece } from '#tar';
import { JobKind } from '../helper/protocol.js';
import { FrameReader, ProtocolError } from '../helper/wire.js';
import { TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { decodeHeader, EXTENT_BYTES, HEADER_BYTES, staysInside } from './items.js';
import { Transfer, type TransferOptions } from './transfer.js';

const WINDOW_BYTES = 2 << 20;
/** Each keeps the whole of what it was read with, so more than this are joined into one. */
const MAX_CHUNKS = 128;

const UNWANTED = new CallboxError('UNAVAILABLE', 'Nobody is reading the transfer.');

export interface DownloadOptions extends TransferOptions {
  /** Absolute, and latin1. */
  readonly root: string;
  /** A folder with all that is below it, or else one regular file. */
  readonly isTree: boolean;
  /** For a reader to whom holes cost nothing, and who limits sizes itself. */
  readonly keepsHoles?: boolean;
}

class Source {
  readonly transfer: Transfer;

  private readonly chunks: Buffer[] = [];
  private heldBytes = 0;
  private uncreditedBytes = 0;

  constructor(sandbox: Sandbox, { root, isTree, signal }: DownloadOptions) {
    this.transfer = new Transfer(sandbox, {
      root,
      signal,
      verb: 'read',
      credit: WINDOW_BYTES,
      putOrder: (frame) =>
        frame.u8(JobKind.PACK).u8(Number(isTree)).string(Buffer.from(root, 'latin1')),
      output: (bytes) => {
        this.heldBytes += bytes.length;
        if (bytes.length === 0 || this.heldBytes > WINDOW_BYTES) {
          throw new ProtocolError('output that had no credit');
        }
        if (this.chunks.push(bytes) > MAX_CHUNKS) {
          this.chunks.push(Buffer.concat(this.chunks.splice(0)));
        }
      },
    });
  }

  async hasMore(): Promise<boolean> {
    await this.transfer.until(() => this.heldBytes > 0);
    return this.heldBytes > 0;
  }

  /** At least one byte. */
  async takeSome(most: number): Promise<Buffer> {
    if (!(await this.hasMore())) {
      throw new ProtocolError('an item that is cut short');
    }
    const first = this.chunks.shift() as Buffer;
    if (first.length > most) {
      this.chunks.unshift(first.subarray(most));
    }

    const taken = first.subarray(0, most);
    this.heldBytes -= taken.length;
    this.uncreditedBytes += taken.length;
    if (this.uncreditedBytes >= WINDOW_BYTES / 4) {
      this.transfer.job.grant(this.uncreditedBytes);
      this.uncreditedBytes = 0;
    }
    return taken;
  }

  async take(count: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    for (let left = count; left > 0; left -= (parts.at(-1) as Buffer).length) {
      parts.push(await this.takeSome(left));
    }
    return Buffer.concat(parts);
  }
}

async function readItem(source: Source, isFirst: boolean): Promise<Item> {
  const { pathLength, targetLength, ...header } = decodeHeader(
    new FrameReader(await source.take(HEADER_BYTES)),
  );
  const text = (await source.take(pathLength + targetLength)).toString('latin1');
  const item = { ...header, path: text.slice(0, pathLength), target: text.slice(pathLength) };

  const isSound = isFirst ? item.path === '' : staysInside(item.path);
  if (!isSound || (item.kind === 'LINK' && !staysInside(item.target))) {
    throw new ProtocolError('an item outside its folder');
  }
  return item;
}

async function* readContent(source: Source, size: number): AsyncGenerator<Piece> {
  for (let position = 0; ;) {
    const extent = new FrameReader(await source.take(EXTENT_BYTES));
    const [offset, length] = [Number(extent.u64()), extent.u32()];
    if (offset < position || offset + length > size || (length === 0 && offset !== size)) {
      throw new ProtocolError('an extent outside its file');
    }
    if (offset > position) {
      yield { hole: offset - position };
    }
    if (length === 0) {
      return;
    }

    for (position = offset; position < offset + length;) {
      const bytes = await source.takeSome(offset + length - position);
      position += bytes.length;
      yield { bytes };
    }
  }
}

/** The first item is the root itself. Leaving the loop early ends the transfer. */
export async function* download(sandbox: Sandbox, options: DownloadOptions): AsyncGenerator<Piece> {
  const source = new Source(sandbox, options);
  try {
    for (let count = 0, bytes = 0; count === 0 || (await source.hasMore()); count++) {
      const item = await readItem(source, count === 0);
      bytes += options.keepsHoles ? 0 : item.size;
      if (count > TRANSFERS.items || bytes > TRANSFERS.bytes) {
        throw limitExceeded(
          `A transfer may have ${TRANSFERS.items} files and ${TRANSFERS.bytes} bytes, holes included.`,
        );
      }

      yield { item };
      if (item.kind === 'FILE') {
        yield* readContent(source, item.size);
      }
    }
  } catch (error) {
    if (error instanceof ProtocolError) {
      sandbox.connection.lose(`its helper sent ${error.message}`);
      sandbox.checkAlive();
    }
    throw error;
  } finally {
    source.transfer.cancel(UNWANTED);
  }
}
