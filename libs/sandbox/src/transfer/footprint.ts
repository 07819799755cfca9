// What a checkpoint's files will take in a sandbox.
import { limitExceeded } from '#errors';
import { INODES_PER_MB, type SandboxLimits, SPARE_MEMORY_MB } from '../limits.js';

const MIB = 2 ** 20;
/** What tmpfs charges for a file beside its content. Extended attributes use the same allowance. */
export const INODE_BYTES = 1024;

/** What files take on one mount. */
export interface MountUsage {
  /** In whole pages. */
  readonly bytes: number;
  /** With the mount's own folder. */
  readonly inodes: number;
}

/** By each of WRITABLE_ROOTS. */
export type Footprint = Readonly<Record<string, MountUsage>>;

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
