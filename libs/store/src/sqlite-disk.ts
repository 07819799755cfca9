// The disk under an SQLite database (disk.ts). The reserve is a file of filler beside the database, so
// nothing else on the machine can take that room. It shrinks whenever a write would find too little
// free, and grows again once there is plenty.
import { randomBytes } from 'node:crypto';
import { appendFileSync, statfsSync, statSync, truncateSync } from 'node:fs';
import type Libsql from 'libsql';
import type { Disk } from './disk.js';

/** On a very small disk it is an eighth of that. */
const RESERVE_BYTES = 16 << 20;
const STEP_BYTES = 256 << 10;
/** A disk counts as full if it has no room for a row of a checkpoint. */
const LEAST_USEFUL_BYTES = 1 << 20;

function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** For a temporary database, which need not stay usable on a full disk. It only leaves some room free. */
export function diskWithoutReserve(folder: string): Disk {
  const hasRoom = (bytes: number): boolean => {
    const { blocks, bavail, bsize } = statfsSync(folder);
    return blocks === 0 || bavail * bsize >= bytes + RESERVE_BYTES;
  };
  return { hasRoom, isFull: () => !hasRoom(LEAST_USEFUL_BYTES) };
}

export class SqliteDisk implements Disk {
  private readonly reservePath: string;
  private readonly reserveBytes: number;
  /** What is kept free for the log of a small write. */
  private readonly marginBytes: number;
  private pages: Libsql.Statement | undefined;

  constructor(
    private readonly path: string,
    private readonly database: Libsql.Database,
  ) {
    const { blocks, bsize } = statfsSync(path);
    this.reservePath = `${path}-reserve`;
    // Some file systems report no size, and then nothing is known of their room.
    this.reserveBytes = Math.min(RESERVE_BYTES, Math.floor((blocks * bsize) / 8));
    this.marginBytes = Math.floor(this.reserveBytes / 2);
  }

  /** New bytes are written twice: to the log, and then to the database, whose freed pages come first. */
  hasRoom(bytes: number): boolean {
    this.refill();
    this.pages ??= this.database.prepare(
      'select page_count * page_size as total, freelist_count * page_size as reusable from pragma_page_count, pragma_page_size, pragma_freelist_count',
    );
    const [{ total, reusable }] = this.pages.all() as [{ total: number; reusable: number }];
    const onlyInLog = Math.max(total - sizeOf(this.path), 0);
    const growth = onlyInLog + Math.max(bytes - reusable, 0);
    const left = this.freeBytes() - bytes - growth;
    const lacking = this.reserveBytes - sizeOf(this.reservePath);
    return left >= (bytes > reusable ? lacking + this.reserveBytes : this.marginBytes / 2);
  }

  isFull(): boolean {
    return !this.hasRoom(LEAST_USEFUL_BYTES);
  }

  /** Before each write, outside any transaction. Says whether room is short. */
  keepMargin(): boolean {
    const lacking = this.marginBytes - this.freeBytes();
    if (lacking > 0) {
      this.release(lacking);
    }
    return lacking > 0;
  }

  /** After the disk has run out under a write. */
  releaseMore(): void {
    this.release(this.marginBytes);
  }

  /** Random bytes, since a file system may compress. */
  refill(): void {
    const lacking = this.reserveBytes - sizeOf(this.reservePath);
    const bytes = lacking > 0 ? Math.min(lacking, this.freeBytes() - this.reserveBytes) : 0;
    const filler = randomBytes(bytes > 0 ? STEP_BYTES : 0);
    try {
      for (let left = bytes; left > 0; left -= STEP_BYTES) {
        appendFileSync(this.reservePath, filler.subarray(0, left), { mode: 0o600 });
      }
    } catch {
      // Something else has just taken the room, and `hasRoom` counts what the reserve lacks.
    }
  }

  private release(bytes: number): void {
    const size = sizeOf(this.reservePath);
    if (size > 0) {
      truncateSync(this.reservePath, Math.max(size - bytes, 0));
    }
  }

  private freeBytes(): number {
    const { bavail, bsize } = statfsSync(this.path);
    return this.reserveBytes > 0 ? bavail * bsize : Infinity;
  }
}
