// A command's `changes`: the writable files just before it starts, against just after it ends.
import { CallboxError } from '#errors';
import type { ChangeDetail } from '../calls/observer.js';
import { Change } from '../files/changes.js';
import type { Entry } from '../files/entry.js';
import type { Baseline, FileTree } from '../files/file-tree.js';
import { type Detail, includes, LEAN } from '../files/scan.js';

const ENTRY_BYTES = 256;

/** The detail to record for a started command, whose client has not selected any fields yet. */
export const DEFAULT_DETAIL: ChangeDetail = { before: LEAN, after: LEAN };

function isSameVersion(first: Entry, second: Entry): boolean {
  const stamp = ({ inode, size, ctime }: Entry): string =>
    `${inode} ${size} ${ctime.sec}.${ctime.nsec}`;
  return stamp(first) === stamp(second);
}

/** A tree that is too large to compare fails `changes`, and not the command. */
async function orLimit<T>(work: Promise<T>): Promise<T | CallboxError> {
  try {
    return await work;
  } catch (error) {
    if (error instanceof CallboxError && error.code === 'LIMIT_EXCEEDED') {
      return error;
    }
    throw error;
  }
}

export class ChangeTracker {
  /** About how many bytes it holds. */
  weight = 0;

  private baseline: Baseline | CallboxError = [];
  private changes: readonly Change[] | CallboxError = [];

  constructor(
    private readonly tree: FileTree,
    private readonly detail: ChangeDetail,
  ) {}

  async begin(): Promise<void> {
    this.baseline = await orLimit(this.tree.baseline(this.detail.before));
    if (Array.isArray(this.baseline)) {
      this.weight =
        ENTRY_BYTES *
        (this.baseline as Baseline).reduce((sum, { listing }) => sum + listing.length, 0);
    }
  }

  async end(): Promise<void> {
    const { baseline, tree, detail } = this;
    this.changes =
      baseline instanceof CallboxError
        ? baseline
        : await orLimit(tree.changesSince(baseline, detail.after));
    this.baseline = [];
    this.weight = this.changes instanceof CallboxError ? 0 : 2 * ENTRY_BYTES * this.changes.length;
  }

  /**
   * Detail that was not recorded earlier is read now, for files unchanged since the command ended.
   */
  async read(wanted: Detail): Promise<readonly Change[]> {
    const { changes } = this;
    if (changes instanceof CallboxError) {
      throw changes;
    }
    if (includes(this.detail.after, wanted)) {
      return changes;
    }

    const now = await this.tree.writableEntries(wanted);
    const byPath = new Map(now.map((entry) => [entry.rawPath, entry]));
    return changes.map((change) => {
      const fresh = change.after && byPath.get(change.after.rawPath);
      return fresh && change.after && isSameVersion(change.after, fresh)
        ? new Change(change.kind, fresh, change.before, fresh)
        : change;
    });
  }
}
