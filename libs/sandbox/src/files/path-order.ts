// A scan has each folder's contents right after it. By whole paths they come later, after those of its
// neighbours whose names go on with a byte below "/": a, a.txt, a/b. That is the only difference, so
// one pass puts a scan in that order, with no path made and nothing sorted.
import type { Steps } from '#async';

const SLASH = 0x2f;
export const RECORDS_IN_STEP = 512;

/** The records of one folder that are yet to be placed. */
interface Level {
  next: number;
  readonly end: number;
  /** Those of its folders that are placed while their contents are not. The last is the first due. */
  readonly waiting: number[];
}

/** For each record, the first one that is not below it. */
function endsOf(parents: readonly number[]): Uint32Array {
  const ends = new Uint32Array(parents.length);
  for (let index = parents.length - 1; index >= 0; index--) {
    const parent = parents[index] ?? -1;
    ends[index] ||= index + 1;
    if (parent >= 0) {
      ends[parent] ||= ends[index] ?? 0;
    }
  }
  return ends;
}

function comesBeforeContents(name: Buffer, folder: Buffer): boolean {
  return (name[folder.length] ?? SLASH) < SLASH && folder.compare(name, 0, folder.length) === 0;
}

/** The records' indexes. `parents` has -1 for the root. Not by recursion, since a tree may be deep. */
export function* inPathOrder(
  parents: readonly number[],
  nameAt: (index: number) => Buffer,
): Steps<Uint32Array> {
  const ends = endsOf(parents);
  const order = new Uint32Array(parents.length);
  const levels: Level[] = [{ next: 0, end: parents.length, waiting: [] }];

  for (let placed = 0, level = levels[0]; level; level = levels.at(-1)) {
    const { next, end, waiting } = level;
    const folder = waiting.at(-1);
    if (
      folder !== undefined &&
      !(next < end && comesBeforeContents(nameAt(next), nameAt(folder)))
    ) {
      waiting.pop();
      levels.push({ next: folder + 1, end: ends[folder] ?? 0, waiting: [] });
    } else if (next < end) {
      order[placed++] = next;
      if (placed % RECORDS_IN_STEP === 0) {
        yield;
      }
      level.next = ends[next] ?? end;
      if (level.next > next + 1) {
        waiting.push(next);
      }
    } else {
      levels.pop();
    }
  }
  return order;
}
