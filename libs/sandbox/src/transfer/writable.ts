// All of a sandbox's writable files at once, out of it or in place of those that it has. Paths are
// relative to "/", and each mount has an item of its own. sandbox-images/helper/files/restore.c is the other side.
import { randomBytes } from 'node:crypto';
import { CallboxError, limitExceeded } from '#errors';
import type { Item, Piece } from '#tar';
import { WORK, WRITABLE_ROOTS } from '../files/paths.js';
import { JobKind, RESTORE_MANNERS } from '../helper/protocol.js';
import { INODES_PER_MB, type SandboxLimits, SPARE_MEMORY_MB } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { download } from './download.js';
import type { TransferOptions } from './transfer.js';
import { Upload, type UploadOptions } from './upload.js';

const MIB = 2 ** 20;
/** About what the kernel needs for a file, beside its content. */
const INODE_BYTES = 1024;

/** What files take on one mount. */
export interface MountUsage {
  /** In whole pages. */
  readonly bytes: number;
  /** With the mount's own folder. */
  readonly inodes: number;
}

/** By each of WRITABLE_ROOTS. */
export type Footprint = Readonly<Record<string, MountUsage>>;

export interface ReplaceOptions extends TransferOptions {
  /**
   * FRESH is for a sandbox that nobody has used, and that is destroyed on failure. BESIDE changes
   * nothing unless it succeeds, and fails with ENOSPC where old and new files do not fit together.
   * INSTEAD removes old files there first: only after EDQUOT are they sure to be as they were.
   */
  readonly manner: (typeof RESTORE_MANNERS)[number];
  readonly footprint: Footprint;
  /** Otherwise /work belongs to this sandbox's user, whoever saved it. */
  readonly keepsOwnerOfWork?: boolean;
}

function isStaging({ kind, path, uid, mode }: Item): boolean {
  return kind === 'DIRECTORY' && uid === 0 && !(mode & 0o77) && /\/\.callbox-[\da-f]+$/.test(path);
}

/** What an upload has not yet moved into place is left out. */
export async function* readWritable(
  sandbox: Sandbox,
  { signal }: TransferOptions,
): AsyncGenerator<Piece> {
  for (const root of WRITABLE_ROOTS) {
    const fromTop = (path: string): string => root.slice(1) + (path && `/${path}`);
    let staging: string | undefined;

    for await (const piece of download(sandbox, { root, isTree: true, keepsHoles: true, signal })) {
      if ('item' in piece) {
        const { kind, path, target } = piece.item;
        const linked = kind === 'LINK' ? fromTop(target) : target;
        const item = { ...piece.item, path: fromTop(path), target: linked };
        if (!staging || !item.path.startsWith(staging)) {
          staging = isStaging(item) ? `${item.path}/` : undefined;
        }
        yield* staging ? [] : [{ item }];
      } else if (!staging) {
        yield piece;
      }
    }
  }
}

/** Throws unless the files would fit in a sandbox that had no others. */
export function checkFootprint(footprint: Footprint, { diskMb, memoryMb }: SandboxLimits): void {
  let memoryBytes = 0;
  for (const [root, { bytes, inodes }] of Object.entries(footprint)) {
    const neededMb = Math.ceil(Math.max(bytes / MIB, inodes / INODES_PER_MB));
    if (neededMb > diskMb) {
      throw limitExceeded(
        `The checkpoint's ${root} needs limits.diskMb of ${neededMb}, but the sandbox has ${diskMb}. Create one with more.`,
      );
    }
    memoryBytes += bytes + inodes * INODE_BYTES;
  }

  const neededMb = Math.ceil(memoryBytes / MIB) + SPARE_MEMORY_MB;
  if (neededMb > memoryMb) {
    throw limitExceeded(
      `Files are held in memory, so the checkpoint needs limits.memoryMb of ${neededMb}, but the sandbox has ${memoryMb}. Create one with more.`,
    );
  }
}

function forUser(piece: Piece, { uid, gid }: Sandbox): Piece {
  const isWork = 'item' in piece && piece.item.path === WORK.slice(1);
  return isWork ? { item: { ...piece.item, uid, gid } } : piece;
}

/** The caller has checked the footprint. */
export async function replaceWritable(
  sandbox: Sandbox,
  batches: AsyncIterable<readonly Piece[]>,
  { manner, footprint, keepsOwnerOfWork, signal }: ReplaceOptions,
): Promise<void> {
  const staging = Buffer.from(`.callbox-${randomBytes(8).toString('hex')}`);
  const optionsFor = (chosen: typeof manner): UploadOptions => ({
    root: '/',
    putRestoreOrder(frame) {
      frame.u8(JobKind.RESTORE).u8(RESTORE_MANNERS.indexOf(chosen));
      frame.u64(BigInt((sandbox.limits.memoryMb - SPARE_MEMORY_MB) * MIB)).string(staging);
      for (const root of WRITABLE_ROOTS) {
        const { bytes = 0, inodes = 0 } = footprint[root] ?? {};
        frame.string(Buffer.from(root)).u64(BigInt(bytes)).u32(inodes);
      }
    },
  });

  try {
    await Upload.of(sandbox, { ...optionsFor(manner), signal }, async (upload) => {
      for await (const pieces of batches) {
        await upload.put(
          keepsOwnerOfWork ? pieces : pieces.map((piece) => forUser(piece, sandbox)),
        );
      }
    });
  } catch (error) {
    // A job that is killed leaves its staging folders, which the next one removes as it starts.
    if (error instanceof CallboxError && error.details.wasKilled && manner !== 'FRESH') {
      await Upload.of(sandbox, optionsFor('BESIDE'), () => Promise.reject(error)).catch(() => null);
    }
    throw error;
  }
}
