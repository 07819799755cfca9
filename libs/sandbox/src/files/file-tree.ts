// A sandbox's files as the service sees them: snapshots, and the changes between two moments.
import { paced, sortInSteps, type Steps } from '#async';
import { limitExceeded } from '#errors';
import { type Holder, type Reclaimer, Reservation, temporarily, unlimited } from '#memory';
import type { Abi, BytesValue } from '#syscalls';
import type { HelperConnection } from '../helper/connection.js';
import type { LazyList } from '../lazy-list.js';
import { checkRange, DEFAULT_MAX_ENTRIES, RANGES, SCAN } from '../limits.js';
import { type Change, compareTrees } from './changes.js';
import { byPath, type Entry } from './entry.js';
import { absolutePath, ignoredNames, WORK, WRITABLE_ROOTS } from './paths.js';
import { type Detail, includes, NOW, type Scan, type ScanOptions, scan } from './scan.js';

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
  readonly depth?: number | null | undefined;
  readonly ignore?: readonly BytesValue[] | null | undefined;
}

export type SnapshotScope = Pick<ScanOptions, 'root' | 'maxEntries' | 'depth' | 'ignored'>;

export interface Snapshot {
  readonly entries: LazyList<Entry>;
  readonly contentBytes: number;
  readonly truncated: boolean;
  readonly errno: string | null;
}

/** The writable files at one moment, to compare a later one with. */
export type Baseline = readonly Scan[];

export function scopeOf({ path, maxEntries, depth, ignore }: SnapshotArgs): SnapshotScope {
  return {
    root: absolutePath(path ?? WORK),
    maxEntries: checkRange('maxEntries', maxEntries ?? DEFAULT_MAX_ENTRIES, RANGES.maxEntries),
    depth: typeof depth === 'number' ? checkRange('depth', depth, RANGES.depth) : undefined,
    ignored: ignoredNames(ignore),
  };
}

export function weightOfBaseline(baseline: Baseline | undefined): number {
  return (baseline ?? []).reduce((sum, { bytes }) => sum + bytes, 0);
}

function* compareScans(earlier: Baseline, later: Baseline, memory: Holder): Steps<Change[]> {
  let [before, after]: [Entry[], Entry[]] = [[], []];
  for (const [index, { listing }] of earlier.entries()) {
    const differences = yield* listing.differences(later[index]?.listing ?? listing, memory);
    before = before.concat(differences.before);
    after = after.concat(differences.after);
  }
  return yield* compareTrees(before, after);
}

/** Each method charges what it returns to the `memory` that it is given. */
export class FileTree implements Reclaimer {
  /** Once a file may be mapped, its times no longer prove that it is unchanged. */
  mayBeMapped = false;
  /** The commands that have a process left, any of which may map a file. */
  livePrograms = 0;

  private reusable: Reusable | undefined;
  private reuseTimer: NodeJS.Timeout | undefined;
  private readonly reuseMemory: Reservation;

  /** `isBusy` says whether a call or a transfer is under way. */
  constructor(
    private readonly connection: HelperConnection,
    private readonly abi: Abi,
    private readonly isBusy: () => boolean = () => true,
  ) {
    this.reuseMemory = new Reservation(connection.memory);
  }

  async snapshot(
    scope: SnapshotScope,
    detail: Detail,
    memory: Holder = unlimited(),
  ): Promise<Snapshot> {
    const { listing, truncated, errno } = await scan(
      this.connection,
      this.abi,
      {
        ...scope,
        ...detail,
      },
      memory,
    );
    const entries = await paced(listing.contents(scope.depth === 0), memory.account.tenant);
    return { entries, contentBytes: listing.contentBytes, truncated, errno };
  }

  /** Throws when the tree is too large to compare, which is before any call has been made. */
  async baseline(detail: Detail, memory: Holder): Promise<Baseline> {
    const { reusable } = this;
    if (
      reusable?.sentCount !== undefined &&
      reusable.sentCount === this.connection.sentCount &&
      includes(reusable.detail, detail) &&
      this.isStill
    ) {
      memory.grow(weightOfBaseline(reusable.scans));
      return reusable.scans;
    }

    const since = this.mayBeMapped || this.livePrograms > 0 ? 0n : NOW;
    const scans = await this.scanWritable(detail, () => since, memory);
    this.keepForReuse({ scans, detail });
    this.reuseTimer ??= setTimeout(() => this.keepForReuse(undefined), REUSE_MS).unref();
    this.reuseTimer.refresh();
    return scans;
  }

  changesSince(baseline: Baseline, detail: Detail, memory: Holder): Promise<Change[]> {
    return temporarily(memory, async (scratch) => {
      const wasStill = this.isStill && this.connection.isIdle;
      const since = (index: number): bigint => baseline[index]?.fingerprintSince ?? 0n;
      const scanning = this.scanWritable(detail, since, scratch);
      const { sentCount } = this.connection;
      const scans = await scanning;
      if (wasStill && this.reusable?.scans === baseline) {
        this.keepForReuse({ scans, detail, sentCount });
      }
      return paced(compareScans(baseline, scans, memory), memory.account.tenant);
    });
  }

  /** Sorted by path. */
  writableEntries(detail: Detail, memory: Holder): Promise<Entry[]> {
    const { tenant } = memory.account;
    return temporarily(memory, async (scratch) => {
      let entries: Entry[] = [];
      for (const { listing } of await this.scanWritable(detail, () => NOW, scratch)) {
        entries = entries.concat(await paced(listing.entries(memory), tenant));
      }
      return paced(sortInSteps(entries, byPath), tenant);
    });
  }

  reclaim(): void {
    this.keepForReuse(undefined);
  }

  /** Keeps nothing if there is no room. */
  private keepForReuse(reusable: Reusable | undefined): void {
    this.reusable = undefined;
    this.reuseMemory.resize(0);
    if (reusable && this.reuseMemory.tryGrow(weightOfBaseline(reusable.scans))) {
      this.reusable = reusable;
    }
  }

  private get isStill(): boolean {
    return !this.mayBeMapped && this.livePrograms === 0 && !this.isBusy();
  }

  private async scanWritable(
    detail: Detail,
    since: (index: number) => bigint,
    memory: Holder,
  ): Promise<Scan[]> {
    const maxEntries = RANGES.maxEntries.most;
    const scanning = WRITABLE_ROOTS.map((root, index) =>
      scan(
        this.connection,
        this.abi,
        {
          ...detail,
          root,
          maxEntries,
          fingerprintSince: since(index),
        },
        memory,
      ),
    );
    // If one fails, the others must not charge `memory` after the caller has given it back.
    await Promise.allSettled(scanning);
    const scans = await Promise.all(scanning);
    if (scans.some(({ truncated }) => truncated)) {
      throw limitExceeded(
        `"changes" covers ${maxEntries} files and ${SCAN.pathBytes} bytes of paths on each mount, and the sandbox has more. Select "snapshot" of a smaller folder instead.`,
      );
    }
    return scans;
  }
}
