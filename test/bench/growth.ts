// How time and memory grow with the work, and what sandboxes cost while nothing happens in them.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { liveKib } from '../support/live-memory.js';
import { batchOf, cpuWhileQuiet, ONE_CALL, QUIET_MS } from './cases.js';
import type { Client } from './client.js';
import { mean, quantile, ROUNDS, timeEach, type Work } from './measure.js';
import type { Row } from './row.js';
import { sandboxWith, snapshotOf } from './snapshots.js';

const IDLE_SANDBOXES = 1000;
/** Short work goes on for more rounds, or one slow second of the machine's would decide its figure. */
const LEAST_MS = 30_000;

type Preparation = (client: Client, size: number) => Promise<Work>;
type WithServer = <T>(work: (client: Client) => Promise<T>) => Promise<T>;

function running(commandOf: (size: number) => object, selection: string): Preparation {
  return async (client, size) => {
    const id = await client.create();
    return () => client.run(id, commandOf(size), selection);
  };
}

async function fill(client: Client, count: number): Promise<string[]> {
  const ids: string[] = [];
  while (ids.length < count) {
    ids.push(await client.create());
    await client.call(ids.at(-1) ?? '', ONE_CALL);
  }
  return ids;
}

const KINDS: Readonly<Record<string, readonly [usual: number, prepare: Preparation]>> = {
  'calls in a batch': [1000, async (client, size) => batchOf(client, await client.create(), size)],
  'files in a snapshot': [
    10_000,
    async (client, size) => snapshotOf(client, await sandboxWith(client, size), size),
  ],
  'bytes of output': [
    1_000_000,
    running((size) => ({ shell: `yes | head -c ${size}` }), 'stdout { base64 }'),
  ],
  'calls in a trace': [
    10_000,
    running(
      (size) => ({
        argv: ['dd', 'if=/dev/zero', 'of=/dev/null', 'bs=1', `count=${size / 2}`],
        trace: true,
        limits: { tracedCalls: 2 * size },
      }),
      'calls { trace }',
    ),
  ],
  'live sandboxes, made and destroyed': [
    100,
    (client, size) =>
      Promise.resolve(async () => {
        for (const id of await fill(client, size)) {
          await client.destroy(id);
        }
      }),
  ],
};

function megabytesIn(path: string, label: string): number {
  return Number(new RegExp(`${label}:\\s+(\\d+)`).exec(readFileSync(path, 'utf8'))?.[1]) / 1024;
}

/** The work, and how far the server's resident memory rose during its first run. */
async function tryOut(client: Client, prepare: Preparation, size: number): Promise<[Work, number]> {
  const work = await prepare(client, size);
  const proc = `/proc/${client.server.process.pid}`;
  // Or the usual size would fit in what the start left spare, and seem to cost nothing.
  await liveKib(client.server);
  writeFileSync(`${proc}/clear_refs`, '5');
  const before = megabytesIn(`${proc}/status`, 'VmRSS');
  await work();
  return [work, megabytesIn(`${proc}/status`, 'VmHWM') - before];
}

/** Ten runs of the usual size take turns with one of ten times that, so both meet the same machine. */
async function compare(
  small: Client,
  large: Client,
  prepare: Preparation,
  size: number,
): Promise<number[]> {
  const [usual, mb] = await tryOut(small, prepare, size);
  const [tenfold, tenMb] = await tryOut(large, prepare, 10 * size);
  const means: number[] = [];
  const tenTimes: number[] = [];
  const end = performance.now() + LEAST_MS;
  while (means.length < ROUNDS || performance.now() < end) {
    means.push(mean(await timeEach(usual, 10)));
    tenTimes.push(...(await timeEach(tenfold, 1)));
  }
  const [ms, tenMs] = [quantile(means, 0.5), quantile(tenTimes, 0.5)];
  return [ms, tenMs, tenMs / ms, mb, tenMb];
}

/** A table of its own. Each size of each work has a new server. */
export async function growth(withServer: WithServer): Promise<string> {
  const lines = [
    "| work | usual size | ms | ten times that | growth | server's MiB | ten times that |",
    '| --- | --- | --- | --- | --- | --- | --- |',
  ];
  for (const [name, [usual, prepare]] of Object.entries(KINDS)) {
    const figures = await withServer((small) =>
      withServer((large) => compare(small, large, prepare, usual)),
    );
    const cells = [name, usual.toLocaleString('en'), ...figures.map((each) => each.toFixed(1))];
    lines.push(`| ${cells.join(' | ')} |`);
  }
  return lines.join('\n');
}

/** Memory is what the whole machine has less of, so it needs a machine with nothing else to do. */
export async function idleSandboxes(client: Client): Promise<Row[]> {
  // Free pages wait on lists of each CPU's, which MemAvailable leaves out.
  const available = (): number =>
    megabytesIn('/proc/meminfo', 'MemAvailable') +
    [...readFileSync('/proc/zoneinfo', 'utf8').matchAll(/count:\s+(\d+)/g)].reduce(
      (sum, [, pages]) => sum + Number(pages) / 256,
      0,
    );

  await sleep(QUIET_MS);
  const baselineMs = await cpuWhileQuiet(client);
  const before = available();
  await fill(client, IDLE_SANDBOXES);
  const ms = await cpuWhileQuiet(client);
  return [
    {
      work: 'MiB for each of 1,000 idle sandboxes',
      ms: (before - available()) / IDLE_SANDBOXES,
      baseline: 'one MiB',
      baselineMs: 1,
      target: 3,
    },
    { work: `CPU in ${QUIET_MS} ms with those`, ms, baseline: 'the same with none', baselineMs },
  ];
}
