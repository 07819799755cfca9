// What differs between two scans of the same tree.
import { sortInSteps, type Steps } from '#async';
import { byPath, type Entry, type Time } from './entry.js';
import { RECORDS_IN_STEP } from './path-order.js';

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

/** Sorted by path. The two lists are sorted and merged, since a Map of many paths pauses to grow. */
export function* compareTrees(before: readonly Entry[], after: readonly Entry[]): Steps<Change[]> {
  const olds = yield* sortInSteps(before, byPath);
  const news = yield* sortInSteps(after, byPath);
  const changes: Change[] = [];

  for (let inOld = 0, inNew = 0, turns = 1; inOld < olds.length || inNew < news.length; turns++) {
    const [old, entry] = [olds[inOld], news[inNew]];
    const order = old && entry ? byPath(old, entry) : old ? -1 : 1;
    if (old && order < 0) {
      changes.push(new Change('DELETED', old, old, null));
    } else if (entry && order > 0) {
      changes.push(new Change('CREATED', entry, null, entry));
    } else if (old && entry && isModified(old, entry)) {
      changes.push(new Change('MODIFIED', entry, old, entry));
    }
    inOld += Number(order <= 0);
    inNew += Number(order >= 0);
    if (turns % RECORDS_IN_STEP === 0) {
      yield;
    }
  }
  return changes;
}
