// A sandbox's files as the service sees them: snapshots, and the changes between two moments.
import { limitExceeded } from '#errors';
import type { Abi, BytesValue } from '#syscalls';
import type { HelperConnection } from '../helper/connection.js';
import type { LazyList } from '../lazy-list.js';
import { checkRange, DEFAULT_MAX_ENTRIES, RANGES, SCAN } from '../limits.js';
import { type Change, compareTrees } from './changes.js';
import type { Entry } from './entry.js';
import { absolutePath, WORK, WRITABLE_ROOTS } from './paths.js';
import { type Detail, includes, NOW, type Scan, scan } from './scan.js';

/**
 * How long a chain of reused scans may last. Each scan fingerprints every file that changed since
 * the first, so a longer chain costs more.
 */
const REUSE_MS = 1000;

/** The latest scan of the writable files. The one after a call can serve as the one before the next. */
interface Reusable {
  readonly scans: Baseline;
  readonly detail: Detail;
  /**
   * Set if the sandbox was idle: the scan stays valid until more frames than this have been sent.
   */
  readonly sentCount?: number;
}

export interface SnapshotArgs {
  readonly path?: BytesValue | null | undefined;
  readonly maxEntries?: number | null | undefined;
}

export interface SnapshotScope {
  readonly root: string;
  readonly maxEntries: number;
}

export interface Snapshot {
  readonly entries: LazyList<Entry>;
  readonly contentBytes: number;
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

  private reusable: Reusable | undefined;
  private reuseTimer: NodeJS.Timeout | undefined;

  /** `isBusy` says whether a call or a transfer is under way. */
  constructor(
    private readonly connection: HelperConnection,
    private readonly abi: Abi,
    private readonly isBusy: () => boolean = () => true,
  ) {}

  async snapshot(scope: SnapshotScope, detail: Detail): Promise<Snapshot> {
    const { listing, truncated, errno } = await scan(this.connection, this.abi, {
      ...scope,
      ...detail,
    });
    return { entries: listing.contents(), contentBytes: listing.contentBytes, truncated, errno };
  }

  /** Throws when the tree is too large to compare, which is before any call has been made. */
  async baseline(detail: Detail): Promise<Baseline> {
    const { reusable } = this;
    if (
      reusable?.sentCount !== undefined &&
      reusable.sentCount === this.connection.sentCount &&
      includes(reusable.detail, detail) &&
      this.isStill
    ) {
      return reusable.scans;
    }

    const since = this.mayBeMapped || this.livePrograms > 0 ? 0n : NOW;
    const scans = await this.scanWritable(detail, () => since);
    this.reusable = { scans, detail };
    this.reuseTimer ??= setTimeout(() => (this.reusable = undefined), REUSE_MS).unref();
    this.reuseTimer.refresh();
    return scans;
  }

  async changesSince(baseline: Baseline, detail: Detail): Promise<Change[]> {
    const wasStill = this.isStill && this.connection.isIdle;
    const scanning = this.scanWritable(detail, (index) => baseline[index]?.fingerprintSince ?? 0n);
    const { sentCount } = this.connection;
    const scans = await scanning;
    if (wasStill && this.reusable?.scans === baseline) {
      this.reusable = { scans, detail, sentCount };
    }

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

  private get isStill(): boolean {
    return !this.mayBeMapped && this.livePrograms === 0 && !this.isBusy();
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
