// What sandboxes cost while nothing happens in them.
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from './client.js';
import { median, repeats } from './measure.js';
import type { Row } from './row.js';

const SANDBOXES = repeats(1000);
const BLOCKED_PROCESSES = 100;
const INTERVAL_MS = 3000;
const INTERVALS = repeats(7);

/** The milliseconds that a process and all its descendants have spent on a CPU. */
function cpuMsOfTree(pid: number | string): number {
  let total = 0;
  for (const thread of readdirSync(`/proc/${pid}/task`)) {
    const read = (name: string): string =>
      readFileSync(`/proc/${pid}/task/${thread}/${name}`, 'utf8');
    total += parseInt(read('schedstat')) / 1e6;
    for (const child of read('children').split(' ').filter(Boolean)) {
      total += cpuMsOfTree(child);
    }
  }
  return total;
}

/** A median, since Node collects the garbage of earlier work some time after it falls idle. */
async function idleCpuMs({ server }: Client): Promise<number> {
  const spent: number[] = [];
  while (spent.length < INTERVALS) {
    const start = cpuMsOfTree(server.process.pid ?? 0);
    await sleep(INTERVAL_MS);
    spent.push(cpuMsOfTree(server.process.pid ?? 0) - start);
  }
  return median(spent);
}

/** Of the whole machine, with the free pages on per-CPU lists, which MemAvailable leaves out. */
export function availableMib(): number {
  const [, kib] = /MemAvailable:\s+(\d+)/.exec(readFileSync('/proc/meminfo', 'utf8')) ?? [];
  const lists = [...readFileSync('/proc/zoneinfo', 'utf8').matchAll(/count:\s+(\d+)/g)];
  return lists.reduce((sum, [, pages]) => sum + Number(pages) / 256, Number(kib) / 1024);
}

async function blockProcesses(client: Client, id: string): Promise<void> {
  await client.call(id, 'pipe(sandbox: $id, as: "pipe")');
  for (let count = 0; count < BLOCKED_PROCESSES; count++) {
    const { read } = await client.call(
      id,
      'fork(sandbox: $id, as: "child")',
      'read(process: "child", fd: "pipe.0", count: 1, waitMs: 0)',
    );
    if (read?.state !== 'BLOCKED') {
      throw new Error('A read from an empty pipe did not block.');
    }
  }
}

export async function idleSandboxes(client: Client): Promise<Row[]> {
  const cpuMsWithNone = await idleCpuMs(client);
  const before = availableMib();
  const [first = ''] = await client.createMany(SANDBOXES);
  await blockProcesses(client, first);
  const cpuMs = await idleCpuMs(client);
  return [
    {
      work: 'memory for each of 1,000 idle sandboxes',
      figure: (before - availableMib()) / SANDBOXES,
      baseline: 'its budget',
      baselineFigure: 3,
      unit: 'MiB',
      target: 1,
    },
    {
      work: 'CPU time in 3 seconds with those, and 100 blocked calls',
      figure: cpuMs,
      baseline: 'the same with none',
      baselineFigure: cpuMsWithNone,
    },
  ];
}
