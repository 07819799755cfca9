// A command's `changes`: the writable files just before it starts, against just after it ends.
import { paced, type Steps } from '#async';
import { CallboxError } from '#errors';
import { type Holder, type Reservation, Subtotal, unlimited } from '#memory';
import type { ChangeDetail } from '../calls/observer.js';
import { Change } from '../files/changes.js';
import type { Entry } from '../files/entry.js';
import { type Baseline, type FileTree, weightOfBaseline } from '../files/file-tree.js';
import { type Detail, includes, LEAN } from '../files/scan.js';

/** The detail to record for a started command, whose client has not selected any fields yet. */
export const DEFAULT_DETAIL: ChangeDetail = { before: LEAN, after: LEAN };

function isSameVersion(first: Entry, second: Entry): boolean {
  const stamp = ({ inode, size, ctime }: Entry): string =>
    `${inode} ${size} ${ctime.sec}.${ctime.nsec}`;
  return stamp(first) === stamp(second);
}

/** A tree that is too large to compare, or to keep, fails `changes`, and not the command. */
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

/** Both lists are sorted by path. */
function* withDetail(changes: readonly Change[], now: readonly Entry[]): Steps<Change[]> {
  const detailed: Change[] = [];
  let index = 0;
  for (const change of changes) {
    for (let entry = now[index]; entry && entry.rawPath < change.rawPath; entry = now[++index]) {
      yield;
    }
    const { kind, before, after } = change;
    const fresh = now[index];
    const isKept = after && fresh?.rawPath === after.rawPath && isSameVersion(after, fresh);
    detailed.push(isKept ? new Change(kind, fresh, before, fresh) : change);
  }
  return detailed;
}

export class ChangeTracker {
  private baseline: Baseline | CallboxError = [];
  private changes: readonly Change[] | CallboxError = [];

  constructor(
    private readonly tree: FileTree,
    private readonly detail: ChangeDetail,
    private readonly memory: Reservation,
  ) {}

  /** About how many bytes it holds. */
  get weight(): number {
    return this.memory.bytes;
  }

  async begin(): Promise<void> {
    const baseline = await orLimit(this.tree.baseline(this.detail.before, this.memory));
    this.baseline = baseline;
    this.memory.resize(baseline instanceof CallboxError ? 0 : weightOfBaseline(baseline));
  }

  async end(): Promise<void> {
    const { baseline, tree, detail } = this;
    const kept = new Subtotal(this.memory);
    this.changes =
      baseline instanceof CallboxError
        ? baseline
        : await orLimit(tree.changesSince(baseline, detail.after, kept));
    this.baseline = [];
    this.memory.resize(this.changes instanceof CallboxError ? 0 : kept.bytes);
  }

  /** Its changes are now somebody else's to pay for, or nobody's. */
  release(): void {
    this.memory.release();
  }

  /**
   * Detail that was not recorded earlier is read now, for files unchanged since the command ended.
   */
  async read(wanted: Detail, memory: Holder = unlimited()): Promise<readonly Change[]> {
    const { changes } = this;
    if (changes instanceof CallboxError) {
      throw changes;
    }
    if (includes(this.detail.after, wanted)) {
      return changes;
    }
    const now = await this.tree.writableEntries(wanted, memory);
    return paced(withDetail(changes, now), memory.account.tenant);
  }
}
