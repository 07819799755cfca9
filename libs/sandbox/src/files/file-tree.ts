// A sandbox's files as the service sees them: snapshots, and the changes between two moments.
import { limitExceeded } from '#errors';
import type { Abi, BytesValue } from '#syscalls';
import type { HelperConnection } from '../helper/connection.js';
import { checkRange, DEFAULT_MAX_ENTRIES, RANGES, SCAN } from '../limits.js';
import { type Change, compareTrees } from './changes.js';
import { byPath, type Entry } from './entry.js';
import { absolutePath, WORK, WRITABLE_ROOTS } from './paths.js';
import { type Detail, NOW, type Scan, scan } from './scan.js';

export interface SnapshotArgs {
  readonly path?: BytesValue | null | undefined;
  readonly maxEntries?: number | null | undefined;
}

export interface SnapshotScope {
  readonly root: string;
  readonly maxEntries: number;
}

export interface Snapshot {
  readonly entries: readonly Entry[];
  readonly truncated: boolean;
  readonly errno: string | null;
}

/** The writable files at one moment, to compare a later one with. */
export type Baseline = readonly Scan[];

export function scopeOf({ path, maxEntries }: SnapshotArgs): SnapshotScope {
  return {
    root: absolutePath(path ?? WORK),
    maxEntries: checkRange('maxEntries', maxEntries ?? DEFAULT_MAX_ENTRIES, RANGES.maxEntries),
  };
}

export class FileTree {
  /** Once a file may be mapped, its times no longer prove that it is unchanged. */
  mayBeMapped = false;
  /** The commands that have a process left, any of which may map a file. */
  livePrograms = 0;

  constructor(
    private readonly connection: HelperConnection,
    private readonly abi: Abi,
  ) {}

  async snapshot(scope: SnapshotScope, detail: Detail): Promise<Snapshot> {
    const { listing, truncated, errno } = await scan(this.connection, this.abi, {
      ...scope,
      ...detail,
    });
    const entries = listing.entries();
    const below = entries[0]?.type === 'DIRECTORY' ? entries.slice(1) : entries;
    return { entries: below.sort(byPath), truncated, errno };
  }

  /** Throws when the tree is too large to compare, which is before any call has been made. */
  async baseline(detail: Detail): Promise<Baseline> {
    const since = this.mayBeMapped || this.livePrograms > 0 ? 0n : NOW;
    return this.scanWritable(detail, () => since);
  }

  async changesSince(baseline: Baseline, detail: Detail): Promise<Change[]> {
    const scans = await this.scanWritable(
      detail,
      (index) => baseline[index]?.fingerprintSince ?? 0n,
    );
    const differences = baseline.map(({ listing }, index) =>
      listing.differences(scans[index]?.listing ?? listing),
    );
    return compareTrees(
      differences.flatMap(({ before }) => before),
      differences.flatMap(({ after }) => after),
    );
  }

  async writableEntries(detail: Detail): Promise<Entry[]> {
    return (await this.scanWritable(detail, () => NOW)).flatMap(({ listing }) => listing.entries());
  }

  private async scanWritable(detail: Detail, since: (index: number) => bigint): Promise<Scan[]> {
    const maxEntries = RANGES.maxEntries.most;
    const scans = await Promise.all(
      WRITABLE_ROOTS.map((root, index) =>
        scan(this.connection, this.abi, {
          ...detail,
          root,
          maxEntries,
          fingerprintSince: since(index),
        }),
      ),
    );
    if (scans.some(({ truncated }) => truncated)) {
      throw limitExceeded(
        `"changes" covers ${maxEntries} files and ${SCAN.pathBytes} bytes of paths on each mount, and the sandbox has more. Select "snapshot" of a smaller folder instead.`,
      );
    }
    return scans;
  }
}
