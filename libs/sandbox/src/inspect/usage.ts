// What a sandbox uses now. Its own cgroups count exactly, and /proc stands in on a host that gives it none.
import type { Peeker } from '../helper/peeker.js';
import { listPids, numbersIn, parseFields } from './proc.js';

const CGROUPS = '/sys/fs/cgroup';
const MOUNTS = ['/work', '/tmp', '/var/tmp', '/run', '/dev/shm', '/'];
/** USER_HZ is 100 on both architectures. */
const MS_PER_TICK = 10;

export interface ResourceUsage {
  readonly memoryBytes: number;
  readonly cpuMs: number;
  readonly diskBytes: number;
  readonly workBytes: number;
}

/** The helper's answers are untrusted, and totals are stored as whole numbers. */
function sumOf(figures: readonly (number | undefined)[]): number {
  const sum = figures.reduce<number>((total, each = 0) => total + each, 0);
  return Number.isSafeInteger(sum) && sum > 0 ? sum : 0;
}

function figureIn(text: string | undefined, name: string): number | undefined {
  const digits = new RegExp(`^${name} (\\d+)$`, 'm').exec(text ?? '')?.[1];
  return digits === undefined ? undefined : Number(digits);
}

async function readEach(peeker: Peeker, name: string): Promise<string[]> {
  const pids = [1, ...(await listPids(peeker))];
  return Promise.all(pids.map(async (pid) => (await peeker.file(`/proc/${pid}/${name}`)) ?? ''));
}

/** Since the sandbox started, with the processes that have ended. */
export async function readCpuMs(peeker: Peeker): Promise<number> {
  const [unified, legacy] = await Promise.all([
    peeker.file(`${CGROUPS}/cpu.stat`),
    peeker.file(`${CGROUPS}/cpuacct/cpuacct.usage`),
  ]);
  const microseconds = legacy ? Number(legacy) / 1000 : figureIn(unified, 'usage_usec');
  if (microseconds !== undefined) {
    return sumOf([Math.round(microseconds / 1000)]);
  }

  // Fields 14 to 17: its own time, and that of the children that it has waited for.
  const ticks = (await readEach(peeker, 'stat')).flatMap((stat) =>
    numbersIn(stat.slice(stat.lastIndexOf(')'))).slice(10, 14),
  );
  return sumOf(ticks) * MS_PER_TICK;
}

/** Without files, and without the image's cached pages, which the kernel can drop. */
async function readProcessBytes(peeker: Peeker): Promise<number> {
  const [unified, legacy] = await Promise.all([
    peeker.file(`${CGROUPS}/memory.stat`),
    peeker.file(`${CGROUPS}/memory/memory.stat`),
  ]);
  const counted = figureIn(unified, 'anon') ?? figureIn(legacy, 'total_rss');
  if (counted !== undefined) {
    return counted;
  }
  const statuses = (await readEach(peeker, 'status')).map(parseFields);
  return sumOf(statuses.map((status) => numbersIn(status.get('RssAnon'))[0])) * 1024;
}

export async function readUsage(peeker: Peeker): Promise<ResourceUsage> {
  const [cpuMs, processBytes, ...mounts] = await Promise.all([
    readCpuMs(peeker),
    readProcessBytes(peeker),
    ...MOUNTS.map((path) => peeker.usedBytes(path)),
  ]);
  const diskBytes = sumOf(mounts);
  const workBytes = sumOf([mounts[0]]);
  return { cpuMs, diskBytes, workBytes, memoryBytes: sumOf([processBytes, diskBytes]) };
}
