// Whether time and memory grow in proportion to the work. Each row shows the kind that grows most.
import { readFileSync, writeFileSync } from 'node:fs';
import { liveKib, MEASURE_MEMORY } from '../support/live-memory.js';
import { batchOf } from './calls.js';
import type { Client } from './client.js';
import { mean, median, repeats, timeEach, type Work } from './measure.js';
import type { Row } from './row.js';
import { withServer } from './servers.js';
import { sandboxWith, snapshotOf } from './snapshots.js';

const ROUNDS = repeats(3);

type Prepare = (client: Client, size: number) => Promise<Work>;

function running(commandOf: (size: number) => object, selection: string): Prepare {
  return async (client, size) => {
    const id = await client.create();
    return () => client.run(id, commandOf(size), selection);
  };
}

const KINDS: Readonly<Record<string, readonly [usualSize: number, prepare: Prepare]>> = {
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
  'sandboxes alive at once': [
    repeats(100),
    (client, size) =>
      Promise.resolve(async () => {
        for (const id of await client.createMany(size)) {
          await client.destroy(id);
        }
      }),
  ],
};

function mibIn(statusPath: string, field: string): number {
  const [, kib] = new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(statusPath, 'utf8')) ?? [];
  return Number(kib) / 1024;
}

/** How far the server's resident memory rises during the work. */
async function peakMib({ server }: Client, work: Work): Promise<number> {
  const proc = `/proc/${server.process.pid}`;
  // Release the heap's spare pages first, or small work would fit in them and seem to cost nothing.
  await liveKib(server);
  writeFileSync(`${proc}/clear_refs`, '5');
  const before = mibIn(`${proc}/status`, 'VmRSS');
  await work();
  return mibIn(`${proc}/status`, 'VmHWM') - before;
}

/** Each size has a new server, so that neither inherits the other's heap. */
function measure(name: string, size: number, prepare: Prepare): Promise<[time: Row, memory: Row]> {
  const onBoth = async (small: Client, large: Client): Promise<[Row, Row]> => {
    const [usual, tenfold] = [await prepare(small, size), await prepare(large, 10 * size)];
    const [usualMib, tenfoldMib] = [await peakMib(small, usual), await peakMib(large, tenfold)];
    const usualTimes: number[] = [];
    const tenfoldTimes: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      usualTimes.push(mean(await timeEach(usual, 5)));
      tenfoldTimes.push(...(await timeEach(tenfold, 1)));
    }

    const work = `at ten times the work, at worst: ${(10 * size).toLocaleString('en')} ${name}`;
    const common = { baseline: `the same with ${size.toLocaleString('en')}`, target: 10 };
    return [
      {
        ...common,
        work: `time ${work}`,
        figure: median(tenfoldTimes),
        baselineFigure: median(usualTimes),
      },
      {
        ...common,
        work: `memory ${work}`,
        figure: tenfoldMib,
        baselineFigure: usualMib,
        unit: 'MiB',
      },
    ];
  };
  return withServer(
    (small) => withServer((large) => onBoth(small, large), MEASURE_MEMORY),
    MEASURE_MEMORY,
  );
}

function worstOf(rows: readonly Row[]): Row {
  const ratioOf = (row: Row): number => row.figure / row.baselineFigure;
  return rows.reduce((worst, row) => (ratioOf(row) > ratioOf(worst) ? row : worst));
}

export async function growth(): Promise<Row[]> {
  const pairs: [Row, Row][] = [];
  for (const [name, [size, prepare]] of Object.entries(KINDS)) {
    pairs.push(await measure(name, size, prepare));
  }
  return [worstOf(pairs.map(([time]) => time)), worstOf(pairs.map(([, memory]) => memory))];
}
