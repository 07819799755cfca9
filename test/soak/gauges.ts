// What a server at rest holds, and how much more of it counts as a leak.
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { listCgroups } from '../support/dockerd.js';
import { childrenOf } from '../support/processes.js';
import { liveKib } from '../support/live-memory.js';
import type { TestServer } from '../support/server.js';

/** Compiled code goes on growing for some thousands of sandboxes, and the allocators keep spare pages. */
const ALLOWED_GROWTH = {
  'server live KiB': 3072,
  'server resident KiB': 49_152,
  'server descriptors': 0,
  'launcher resident KiB': 256,
  'launcher descriptors': 0,
  'launcher children': 0,
  cgroups: 0,
} as const;

export type Gauge = keyof typeof ALLOWED_GROWTH;

export type Sample = Partial<Record<Gauge, number>>;

const LOOKS = 5;
const LOOK_PAUSE_MS = 100;

function residentKib(pid: number): number {
  return Number(/^VmRSS:\s+(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
}

/** The fewest of several looks, since a connection that has just been closed may linger. */
async function descriptorsOf(pid: number): Promise<number> {
  let fewest = Infinity;
  for (let look = 0; look < LOOKS; look++) {
    await sleep(LOOK_PAUSE_MS);
    fewest = Math.min(fewest, readdirSync(`/proc/${pid}/fd`).length);
  }
  return fewest;
}

export async function sample(server: TestServer): Promise<Sample> {
  const pid = server.process.pid as number;
  // On docker there is none.
  const [launcher] = childrenOf(pid);

  return {
    'server descriptors': await descriptorsOf(pid),
    'server live KiB': await liveKib(server),
    'server resident KiB': residentKib(pid),
    ...(launcher && {
      'launcher descriptors': await descriptorsOf(launcher),
      'launcher resident KiB': residentKib(launcher),
      'launcher children': childrenOf(launcher).length,
      cgroups: listCgroups().filter((path) => path.includes(`/callbox-${launcher}-`)).length,
    }),
  };
}

export function leaksBetween(first: Sample, last: Sample): string[] {
  return (Object.keys(first) as Gauge[])
    .filter((gauge) => !(Number(last[gauge]) - Number(first[gauge]) <= ALLOWED_GROWTH[gauge]))
    .map((gauge) => `${gauge} grew from ${first[gauge]} to ${last[gauge]}.`);
}
