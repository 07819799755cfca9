// Writing files into a sandbox: all of them or none. Each step waits until the job has taken what was
// sent before, so the server holds one window however large they are.
import { badInput, limitExceeded } from '#errors';
import { JobKind } from '../helper/protocol.js';
import type { FrameWriter } from '../helper/wire.js';
import { SPARE_MEMORY_MB, TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import type { Piece } from './download.js';
import { encodeExtent, encodeItem, type Item, staysInside } from './items.js';
import { showPath, Transfer, type TransferOptions } from './transfer.js';

/** Small pieces are gathered up to this size, so that a file is not a message of its own. */
const SEND_BYTES = 128 << 10;
const MAX_FOLDER_PATH_BYTES = 16 << 20;

const END: Item = {
  kind: 'END',
  path: '',
  mode: 0,
  uid: 0,
  gid: 0,
  mtime: { sec: 0, nsec: 0 },
  size: 0,
  target: '',
};

export interface UploadOptions extends TransferOptions {
  /** The folder, absolute and latin1, which is made if it is missing. */
  readonly root: string;
  /**
   * First gives /work this owner and mode. A sandbox that `wasUsed` is also emptied of every file, and
   * the upload fails with EBUSY if anything else has been left in it.
   */
  readonly work?:
    { readonly owner: number; readonly mode: number; readonly wasUsed: boolean } | undefined;
  /** Makes it a job that restores (writable.ts), whose sizes have been checked already. */
  readonly putRestoreOrder?: (frame: FrameWriter) => void;
}

/** Files are held in memory, and a sandbox that they fill is lost, so those never get that far. */
export function checkFits({ limits }: Sandbox, bytes: number): void {
  const roomMb = Math.min(limits.diskMb, limits.memoryMb - SPARE_MEMORY_MB);
  if (bytes > roomMb * 2 ** 20) {
    throw limitExceeded(
      `That is more than the ${roomMb} MiB that the sandbox has room for. Raise limits.diskMb and limits.memoryMb.`,
    );
  }
}

export class Upload {
  files = 0;
  bytes = 0;

  private readonly transfer: Transfer;
  private readonly checksSizes: boolean;
  /** A folder's time moves as it is filled, so each is described again at the end. */
  private readonly folders: Buffer[] = [];
  private folderBytes = 0;
  private gathered: Buffer[] = [];
  private gatheredBytes = 0;
  /** In the file that is being written, if one is. */
  private position: number | undefined;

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
      upload.endFile();
      [...upload.folders, encodeItem(END)].forEach((bytes) => upload.gather(bytes));
      upload.send();
    } catch (error) {
      transfer.cancel(error as Error);
    }
    await ending;
    return upload;
  }

  private constructor(
    private readonly sandbox: Sandbox,
    { root, work, signal, putRestoreOrder }: UploadOptions,
  ) {
    if (root.split('/').includes('..')) {
      throw badInput('The path has "..". Name the place without it.');
    }
    const folder = Buffer.from(root.replace(/\/?$/, '/'), 'latin1');
    const putUnpackOrder = (frame: FrameWriter): void => {
      frame.u8(JobKind.UNPACK).u32(sandbox.uid).u32(sandbox.gid).string(folder);
      if (work) {
        frame.u8(Number(work.wasUsed)).u32(work.owner).u32(work.mode);
      }
    };
    this.checksSizes = !putRestoreOrder;
    this.transfer = new Transfer(sandbox, {
      root,
      signal,
      verb: 'written',
      credit: SEND_BYTES,
      putOrder: putRestoreOrder ?? putUnpackOrder,
      output: () => undefined,
    });
  }

  /** A file's content follows, through `write` and `skip`. */
  add(item: Item): Promise<void> {
    return this.put([{ item }]);
  }

  write(bytes: Buffer): Promise<void> {
    return this.put([{ bytes }]);
  }

  /** Leaves a hole. */
  skip(count: number): void {
    this.position = (this.position ?? 0) + count;
  }

  /** Any number of those steps, with one wait. */
  async put(pieces: readonly Piece[]): Promise<void> {
    for (const piece of pieces) {
      if ('item' in piece) {
        this.putItem(piece.item);
      } else if ('bytes' in piece) {
        this.putBytes(piece.bytes);
      } else {
        this.skip(piece.hole);
      }
    }
    await this.pace();
  }

  private putItem(item: Item): void {
    if (!staysInside(item.path) || (item.kind === 'LINK' && !staysInside(item.target))) {
      throw badInput(`${showPath(item.path)} leads out of its folder.`);
    }
    if (Math.max(item.path.length, item.target.length) > TRANSFERS.pathBytes) {
      throw limitExceeded(
        `${showPath(item.path.slice(0, 100))}... has a path or target of more than ${TRANSFERS.pathBytes} bytes.`,
      );
    }

    const encoded = encodeItem(item);
    if (item.kind === 'DIRECTORY') {
      this.folders.push(Buffer.from(encoded));
      this.folderBytes += this.checksSizes ? encoded.length : 0;
    }
    if (++this.files > TRANSFERS.items || this.folderBytes > MAX_FOLDER_PATH_BYTES) {
      throw limitExceeded(
        `A transfer may have ${TRANSFERS.items} files, and ${MAX_FOLDER_PATH_BYTES} bytes of folders' paths.`,
      );
    }

    this.endFile();
    this.gather(encoded);
    this.position = item.kind === 'FILE' ? 0 : undefined;
  }

  private putBytes(bytes: Buffer): void {
    this.bytes += bytes.length;
    if (this.checksSizes) {
      checkFits(this.sandbox, this.bytes);
    }
    if (bytes.length > 0) {
      this.gather(encodeExtent(this.position ?? 0, bytes.length));
      this.gather(bytes);
      this.skip(bytes.length);
    }
  }

  private endFile(): void {
    if (this.position !== undefined) {
      this.gather(encodeExtent(this.position, 0));
      this.position = undefined;
    }
  }

  private gather(bytes: Buffer): void {
    this.gathered.push(bytes);
    this.gatheredBytes += bytes.length;
  }

  private send(): void {
    const { job } = this.transfer;
    if (!job.isInputClosed) {
      job.feed(this.gathered, false);
    }
    this.gathered = [];
    this.gatheredBytes = 0;
  }

  private async pace(): Promise<void> {
    if (this.gatheredBytes >= SEND_BYTES) {
      this.send();
    }
    await this.transfer.until(() => this.transfer.job.queuedBytes === 0);
  }
}
