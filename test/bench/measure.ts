import { readdirSync, readFileSync } from 'node:fs';

export type Work = () => Promise<unknown>;

export const ROUNDS = 10;

/** V8 goes on compiling a path, on the cores that are measured, for about this many requests. */
export const WARMING_REQUESTS = 3000;

export async function timeEach(work: Work, count: number): Promise<number[]> {
  const times: number[] = [];
  while (times.length < count) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times;
}

export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((first, second) => first - second);
  return sorted[Math.min(Math.floor(share * values.length), values.length - 1)] ?? NaN;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, each) => sum + each) / values.length;
}

export type Kind = readonly [work: Work, perRound: number];

/** The kinds of work take turns, so that all meet the same machine, after two rounds that warm them up. */
export async function timesSideBySide(...kinds: Kind[]): Promise<number[][]> {
  const times = kinds.map((): number[] => []);
  for (let round = -2; round < ROUNDS; round++) {
    for (const [index, [work, perRound]] of kinds.entries()) {
      const measured = await timeEach(work, perRound);
      times[index]?.push(...(round < 0 ? [] : measured));
    }
  }
  return times;
}

/** The median milliseconds of each. */
export async function sideBySide(...kinds: Kind[]): Promise<number[]> {
  return (await timesSideBySide(...kinds)).map((times) => quantile(times, 0.5));
}

export function cpuMsOfThread(pid: number | string, thread: string): number {
  return parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e6;
}

/** The milliseconds that a process and all its descendants have spent on a CPU. */
export function cpuMsOfTree(pid: number | string): number {
  let total = 0;
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    total += cpuMsOfThread(pid, thread);
    total += readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8')
      .split(' ')
      .filter(Boolean)
      .reduce((sum, child) => sum + cpuMsOfTree(child), 0);
  }
  return total;
}
