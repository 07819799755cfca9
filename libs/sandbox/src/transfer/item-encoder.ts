// From pieces to the stream of items that the helper takes, within the limits of a transfer.
import { badInput, limitExceeded } from '#errors';
import type { Item, Piece } from '#tar';
import { SPARE_MEMORY_MB, TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { encodeExtent, encodeItem, END, staysInside } from './items.js';
import { showPath } from './transfer.js';

const MAX_FOLDER_PATH_BYTES = 16 << 20;

/** Files are held in memory, and a sandbox that they fill is lost, so those never get that far. */
export function checkFits({ limits }: Sandbox, bytes: number): void {
  const roomMb = Math.min(limits.diskMb, limits.memoryMb - SPARE_MEMORY_MB);
  if (bytes > roomMb * 2 ** 20) {
    throw limitExceeded(
      `That is more than the ${roomMb} MiB that the sandbox has room for. Raise limits.diskMb and limits.memoryMb.`,
    );
  }
}

export class ItemEncoder {
  files = 0;
  /** Of the files' content. */
  bytes = 0;
  /** What `take` would give. */
  gatheredBytes = 0;

  /** The helper holds each folder's item until the end, when it sets the folder's time. */
  private folderBytes = 0;
  private gathered: Buffer[] = [];
  /** In the file that is being written, if one is. */
  private position: number | undefined;

  /** `room` is the sandbox that they must fit in, unless their sizes have been checked already. */
  constructor(private readonly room: Sandbox | undefined) {}

  put(piece: Piece): void {
    if ('item' in piece) {
      this.putItem(piece.item);
    } else if ('bytes' in piece) {
      this.putBytes(piece.bytes);
    } else {
      this.skip(piece.hole);
    }
  }

  end(): void {
    this.endFile();
    this.gather(END);
  }

  /** What has been encoded since the last time. */
  take(): Buffer[] {
    const { gathered } = this;
    this.gathered = [];
    this.gatheredBytes = 0;
    return gathered;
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
      this.folderBytes += this.room ? encoded.length : 0;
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
    if (this.room) {
      checkFits(this.room, this.bytes);
    }
    if (bytes.length > 0) {
      this.gather(encodeExtent(this.position ?? 0, bytes.length));
      this.gather(bytes);
      this.skip(bytes.length);
    }
  }

  private skip(count: number): void {
    this.position = (this.position ?? 0) + count;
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
}
