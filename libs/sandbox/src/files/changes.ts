// What differs between two scans of the same tree.
import { byPath, type Entry, type Time } from './entry.js';

export class Change {
  constructor(
    readonly kind: 'CREATED' | 'MODIFIED' | 'DELETED',
    private readonly either: Entry,
    readonly before: Entry | null,
    readonly after: Entry | null,
  ) {}

  get rawPath(): string {
    return this.either.rawPath;
  }

  get path(): string {
    return this.either.path;
  }

  get pathBase64(): string {
    return this.either.pathBase64;
  }
}

function isSameTime(first: Time, second: Time): boolean {
  return first.sec === second.sec && first.nsec === second.nsec;
}

function isModified(before: Entry, after: Entry): boolean {
  if (
    before.inode !== after.inode ||
    before.rawMode !== after.rawMode ||
    before.uid !== after.uid ||
    before.gid !== after.gid
  ) {
    return true;
  }

  const timeMoved = !isSameTime(before.mtime, after.mtime);
  if (after.type === 'FILE') {
    return (
      timeMoved ||
      !isSameTime(before.ctime, after.ctime) ||
      before.size !== after.size ||
      before.nlink !== after.nlink ||
      (before.fingerprint !== null &&
        after.fingerprint !== null &&
        before.fingerprint !== after.fingerprint)
    );
  }

  // A folder's mtime moves with its children, and a FIFO's with its traffic, and then equals the
  // ctime. Only a time that was set on purpose is a change of the file itself.
  const timeWasSet =
    timeMoved && (after.type === 'SYMLINK' || !isSameTime(after.mtime, after.ctime));
  return timeWasSet || (after.type !== 'DIRECTORY' && before.nlink !== after.nlink);
}

/** Sorted by path. */
export function compareTrees(before: readonly Entry[], after: readonly Entry[]): Change[] {
  const unmatched = new Map(before.map((entry) => [entry.rawPath, entry]));
  const changes: Change[] = [];

  for (const entry of after) {
    const old = unmatched.get(entry.rawPath);
    unmatched.delete(entry.rawPath);
    if (!old) {
      changes.push(new Change('CREATED', entry, null, entry));
    } else if (isModified(old, entry)) {
      changes.push(new Change('MODIFIED', entry, old, entry));
    }
  }
  for (const old of unmatched.values()) {
    changes.push(new Change('DELETED', old, old, null));
  }
  return changes.sort(byPath);
}
