// What a transfer's job writes. The job sends only as far as it has been given credit, and gets more
// as the reader takes what has come, so the server holds one window however much there is.
import { CallboxError } from '#errors';
import type { Item, Piece } from '#tar';
import { FrameReader, ProtocolError } from '../helper/wire.js';
import type { Sandbox } from '../sandbox.js';
import {
  decodeAttributes,
  decodeHeader,
  EXTENT_BYTES,
  HEADER_BYTES,
  staysInside,
} from './items.js';
import { Transfer, type TransferPlan } from './transfer.js';

const WINDOW_BYTES = 2 << 20;
/** Each keeps the whole of what it was read with, so more than this are joined into one. */
const MAX_CHUNKS = 128;

const UNWANTED = new CallboxError('UNAVAILABLE', 'Nobody is reading the transfer.');

export class Source {
  readonly transfer: Transfer;

  private readonly chunks: Buffer[] = [];
  private heldBytes = 0;
  private uncreditedBytes = 0;

  constructor(
    private readonly sandbox: Sandbox,
    plan: Omit<TransferPlan, 'credit' | 'output'>,
  ) {
    this.transfer = new Transfer(sandbox, {
      ...plan,
      credit: WINDOW_BYTES,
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
    return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
  }

  /** The caller checks its path. */
  async takeItem(): Promise<Item | { readonly kind: 'END'; readonly mode: number }> {
    const { lengths, kind, ...header } = decodeHeader(
      new FrameReader(await this.take(HEADER_BYTES)),
    );
    if (kind === 'END') {
      return { kind, mode: header.mode };
    }
    const [pathEnd, targetEnd] = [lengths[0], lengths[0] + lengths[1]];
    const rest = await this.take(targetEnd + lengths[2]);
    const [path, target] = [
      rest.toString('latin1', 0, pathEnd),
      rest.toString('latin1', pathEnd, targetEnd),
    ];
    if ((kind === 'LINK' || kind === 'MOVE') && !staysInside(target)) {
      throw new ProtocolError('a link outside its folder');
    }
    const attributes = lengths[2] > 0 ? decodeAttributes(rest.subarray(targetEnd)) : undefined;
    return { kind, ...header, path, target, attributes };
  }

  /** Returns where the file ended, which is before `size` if it shrank while it was read. */
  async *takeContent(size: number): AsyncGenerator<Piece, number> {
    for (let position = 0; ;) {
      const extent = new FrameReader(await this.take(EXTENT_BYTES));
      const [offset, length] = [Number(extent.u64()), extent.u32()];
      if (offset < position || offset + length > size) {
        throw new ProtocolError('an extent outside its file');
      }
      if (offset > position) {
        yield { hole: offset - position };
      }
      if (length === 0) {
        return offset;
      }

      for (position = offset; position < offset + length;) {
        const bytes = await this.takeSome(offset + length - position);
        position += bytes.length;
        yield { bytes };
      }
    }
  }

  /** Throws the error, or if the helper has broken the protocol, that the sandbox is lost. */
  fail(error: unknown): never {
    if (error instanceof ProtocolError) {
      this.sandbox.connection.lose(`its helper sent ${error.message}`);
      this.sandbox.checkAlive();
    }
    throw error;
  }

  /** Ends the job, unless it has ended. */
  close(): void {
    this.transfer.cancel(UNWANTED);
  }
}
