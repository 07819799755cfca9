// Writing files into a sandbox: all of them or none. Each step waits until the job has taken what was
// sent before, so the server holds one window however large they are.
import { badInput } from '#errors';
import type { Item, Piece } from '#tar';
import { JobKind } from '../helper/protocol.js';
import type { Sandbox } from '../sandbox.js';
import { ItemEncoder } from './item-encoder.js';
import { Transfer, type TransferOptions } from './transfer.js';

/** Small pieces are gathered up to this size, so that a file is not a message of its own. */
const SEND_BYTES = 128 << 10;

export interface UploadOptions extends TransferOptions {
  /** The folder, absolute and latin1, which is made if it is missing. */
  readonly root: string;
  /** It is one file, which is saved over the one that is there and does not replace it. */
  readonly isSave?: boolean;
}

export class Upload {
  private readonly transfer: Transfer;
  private readonly encoder: ItemEncoder;

  /** Nothing has changed in the sandbox unless it resolves. */
  static async of(
    sandbox: Sandbox,
    options: UploadOptions,
    fill: (upload: Upload) => Promise<void>,
  ): Promise<Upload> {
    const upload = new Upload(sandbox, options);
    const { transfer } = upload;
    const ending = transfer.until(() => false);
    try {
      // The transfer may fail, or time out, while `fill` is waiting for its own source.
      await Promise.race([fill(upload), ending]);
      const commit = (): Promise<void> => {
        upload.encoder.end();
        return transfer.send(upload.encoder.take()).then(() => ending);
      };
      await (options.isSave ? sandbox.inTurnToSave(commit) : commit());
    } catch (error) {
      transfer.cancel(error as Error);
    }
    await ending;
    return upload;
  }

  private constructor(sandbox: Sandbox, { root, signal, isSave = false }: UploadOptions) {
    if (root.split('/').includes('..')) {
      throw badInput('The path has "..". Name the place without it.');
    }
    const folder = Buffer.from(root.replace(/\/?$/, '/'), 'latin1');
    this.encoder = new ItemEncoder(sandbox);
    this.transfer = new Transfer(sandbox, {
      root,
      signal,
      verb: 'written',
      credit: SEND_BYTES,
      putOrder: (frame) =>
        frame
          .u8(JobKind.UNPACK)
          .u32(sandbox.uid)
          .u32(sandbox.gid)
          .u8(Number(isSave))
          .string(folder),
      output: () => undefined,
    });
  }

  get files(): number {
    return this.encoder.files;
  }

  get bytes(): number {
    return this.encoder.bytes;
  }

  /** A file's content follows, through `write`. */
  add(item: Item): Promise<void> {
    return this.put([{ item }]);
  }

  write(bytes: Buffer): Promise<void> {
    return this.put([{ bytes }]);
  }

  /** Any number of those steps, and holes, with one wait. */
  async put(pieces: readonly Piece[]): Promise<void> {
    pieces.forEach((piece) => this.encoder.put(piece));
    await this.transfer.send(this.encoder.gatheredBytes >= SEND_BYTES ? this.encoder.take() : []);
  }
}

/** For files that the server holds already. `root` is absolute and latin1. */
export async function uploadPieces(
  sandbox: Sandbox,
  root: string,
  pieces: readonly Piece[],
): Promise<void> {
  await Upload.of(sandbox, { root }, async (upload) => {
    // One at a time, so that a slow link is not taken for an idle one.
    for (const piece of pieces) {
      await upload.put([piece]);
    }
  });
}
