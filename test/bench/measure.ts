// Timing work beside its baseline.
import type { Row } from './row.js';

export type Work = () => Promise<unknown>;

/** A piece of work, and how many times it runs in each round. */
export type Timed = readonly [work: Work, perRound: number];

const IS_SMOKE_TEST = process.argv.includes('--smoke');

/** `count`, or at most 2 under --smoke, which only checks that each row runs. */
export function repeats(count: number): number {
  return IS_SMOKE_TEST ? Math.min(count, 2) : count;
}

export const ROUNDS = repeats(10);

/** V8 keeps optimising a request's path for about this many requests. */
export const WARM_UP_REQUESTS = 3000;

export async function timeEach(work: Work, count: number): Promise<number[]> {
  const times: number[] = [];
  while (times.length < repeats(count)) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times;
}

export function median(values: readonly number[]): number {
  return values.toSorted((first, second) => first - second)[values.length >> 1] ?? NaN;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, each) => sum + each) / values.length;
}

/**
 * The median milliseconds of each. They take turns, so that all meet the same state of the machine,
 * and the first two rounds only warm them up.
 */
export async function sideBySide(...all: Timed[]): Promise<number[]> {
  const times = all.map((): number[] => []);
  for (let round = -2; round < ROUNDS; round++) {
    for (const [index, [work, perRound]] of all.entries()) {
      const measured = await timeEach(work, perRound);
      times[index]?.push(...(round < 0 ? [] : measured));
    }
  }
  return times.map(median);
}

/** Times some work beside its baseline, and makes a row of the two. */
export async function compare(
  labels: Pick<Row, 'work' | 'baseline' | 'target'>,
  work: Timed,
  baseline: Timed,
): Promise<Row> {
  const [figure = NaN, baselineFigure = NaN] = await sideBySide(work, baseline);
  return { ...labels, figure, baselineFigure };
}
