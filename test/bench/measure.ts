import { readdirSync, readFileSync } from 'node:fs';

export type Work = () => Promise<unknown>;

const ROUNDS = 10;

async function timeEach(work: Work, count: number): Promise<number[]> {
  const times: number[] = [];
  while (times.length < count) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times;
}

function median(values: readonly number[]): number {
  return values.toSorted((first, second) => first - second)[values.length >> 1] ?? NaN;
}

/**
 * The median milliseconds of each kind of work. They take turns, so that all meet the same machine,
 * after two rounds that warm them up.
 */
export async function sideBySide(
  ...kinds: (readonly [work: Work, perRound: number])[]
): Promise<number[]> {
  const times = kinds.map((): number[] => []);
  for (let round = -2; round < ROUNDS; round++) {
    for (const [index, [work, perRound]] of kinds.entries()) {
      const measured = await timeEach(work, perRound);
      times[index]?.push(...(round < 0 ? [] : measured));
    }
  }
  return times.map(median);
}

/** The milliseconds that a process and all its descendants have spent on a CPU. */
export function cpuMsOfTree(pid: number | string): number {
  let total = 0;
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const read = (name: string): string[] =>
      readFileSync(`/proc/${pid}/task/${thread}/${name}`, 'utf8').split(' ');
    total += Number(read('schedstat')[0]) / 1e6;
    total += read('children')
      .filter(Boolean)
      .reduce((sum, child) => sum + cpuMsOfTree(child), 0);
  }
  return total;
}
