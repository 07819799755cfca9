// Long work as a generator that yields wherever it may be interrupted. The same code then serves a
// server, which must let others take turns, and a program that has nothing else to do.
import { pace, TURN_COST } from './pace.js';

export type Steps<Result> = Generator<void, Result, void>;

/** Work shorter than this never waits. */
const SLICE_MS = 1;
const COST_OF_MS = TURN_COST / 10;
const SORTED_AT_ONCE = 1024;

export function atOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) {
      return step.value;
    }
  }
}

/** Measures the time that the steps take, so that they need not estimate their cost. */
export async function paced<Result>(steps: Steps<Result>, owner: unknown): Promise<Result> {
  for (let began = performance.now(); ;) {
    const step = steps.next();
    if (step.done) {
      return step.value;
    }
    const ms = performance.now() - began;
    if (ms >= SLICE_MS) {
      await pace(ms * COST_OF_MS, owner);
      began = performance.now();
    }
  }
}

/** A stable merge sort. It returns a new list. */
export function* sortInSteps<T>(
  items: readonly T[],
  compare: (first: T, second: T) => number,
): Steps<T[]> {
  if (items.length <= SORTED_AT_ONCE) {
    yield;
    return [...items].sort(compare);
  }
  const left = yield* sortInSteps(items.slice(0, items.length >> 1), compare);
  const right = yield* sortInSteps(items.slice(items.length >> 1), compare);

  const merged: T[] = [];
  let [inLeft, inRight] = [0, 0];
  while (inLeft < left.length && inRight < right.length) {
    const isLeftFirst = compare(left[inLeft] as T, right[inRight] as T) <= 0;
    if (
      merged.push((isLeftFirst ? left[inLeft++] : right[inRight++]) as T) % SORTED_AT_ONCE ===
      0
    ) {
      yield;
    }
  }
  return merged.concat(left.slice(inLeft), right.slice(inRight));
}

/** As `Promise.all` of a map, but with only `size` of them under way at a time. */
export async function mapInGroups<T, Result>(
  items: readonly T[],
  size: number,
  work: (item: T) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < items.length; start += size) {
    results.push(...(await Promise.all(items.slice(start, start + size).map(work))));
  }
  return results;
}
