// Getting a sandbox: from the pool, without it, and as fast as the machine can make them.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { TestServer } from '../support/server.js';
import { ONE_CALL } from './cases.js';
import { Client, EMPTY, TRANSPORTS } from './client.js';
import { mean, quantile, ROUNDS, timeEach, WARMING_REQUESTS, type Work } from './measure.js';
import { withBareApp } from './requests.js';
import { type Row, rowOf } from './row.js';

const SAMPLES = 100;
const LIVES = 2000;
const POLL_MS = 20;
const WARMING_LIVES = WARMING_REQUESTS / 3;
const REFILLS = { native: { spellMs: 15, refills: 40 }, docker: { spellMs: 150, refills: 5 } };
const FIRST_CALL = `mutation { createSandbox { id } access(path: ".", mode: [F_OK]) { errno } }`;

/** As much of a container as bubblewrap makes, timed by a shell so that none of it is Node's. */
const BUBBLEWRAP = `for i in $(seq $0); do
  bwrap --unshare-all --ro-bind /usr /usr --symlink usr/bin /bin --symlink usr/lib /lib \
    --symlink usr/lib64 /lib64 --proc /proc --dev /dev --tmpfs /tmp --tmpfs /work true || exit
done`;

const run = promisify(execFile);

export function bubblewrap(count: number): Promise<unknown> {
  return run('sh', ['-c', BUBBLEWRAP, String(count)]);
}

async function sparesOf({ server }: Client): Promise<number> {
  const headers = { authorization: `Bearer ${server.key}` };
  const metrics = await (await fetch(new URL('/metrics', server.url), { headers })).text();
  return Number(/^callbox_spare_sandboxes (\d+)/m.exec(metrics)?.[1]);
}

async function awaitSpares(client: Client, spares: number): Promise<void> {
  while ((await sparesOf(client)) < spares) {
    await sleep(POLL_MS);
  }
}

/** Each gives the sandbox's id. */
const WAYS = {
  'one request': async (client: Client) =>
    (await client.send(FIRST_CALL)).createSandbox?.id as string,
  'two requests': async (client: Client) => {
    const id = await client.create();
    await client.call(id, ONE_CALL);
    return id;
  },
};

type Start = (client: Client) => Promise<string>;

/** With the very requests that are to be timed, as the empty one is warmed by its own. */
async function warmUp(client: Client, starts: readonly Start[], count: number): Promise<void> {
  for (const start of starts) {
    await timeEach(async () => client.destroy(await start(client)), count / starts.length);
  }
}

/**
 * The baseline is taken just before each start, and after `rest`. That leaves the processor's caches
 * to empty requests, so the start finds none of its own code there.
 */
async function timeStarts(client: Client, work: string, start: Start, rest: Work): Promise<Row> {
  const times: number[] = [];
  const empties: number[] = [];
  while (times.length < SAMPLES) {
    let id = '';
    await rest();
    empties.push(...(await timeEach(() => client.send(EMPTY), 100)));
    times.push(...(await timeEach(async () => (id = await start(client)), 1)));
    await client.destroy(id);
  }
  return rowOf(`${work}, ${client.transport}`, times, 'an empty request', empties);
}

async function eachWarmStart(
  server: TestServer,
  nameOf: (way: string) => string,
  rest: (client: Client) => Promise<unknown>,
): Promise<Row[]> {
  const rows: Row[] = [];
  await warmUp(new Client(server, 'fetch'), Object.values(WAYS), WARMING_LIVES);
  for (const transport of TRANSPORTS) {
    const client = new Client(server, transport);
    for (const [way, start] of Object.entries(WAYS)) {
      rows.push(await timeStarts(client, nameOf(way), start, () => rest(client)));
    }
  }
  return rows;
}

export async function warmStarts(client: Client, runtime: string, spares: number): Promise<Row[]> {
  const rows = await eachWarmStart(
    client.server,
    (way) => `create and first call in ${way}, warm, ${runtime}`,
    (each) => awaitSpares(each, spares),
  );
  return rows.map((row) => ({ ...row, target: 5 }));
}

/** Its creation does nothing, and it rests for as long as a native pool takes to fill. */
export function startsThroughBareApp({ server }: Client): Promise<Row[]> {
  return withBareApp(server, (bare) =>
    eachWarmStart(
      bare,
      (way) => `the same in ${way} to the bare app, with no sandbox`,
      () => sleep(2 * POLL_MS),
    ),
  );
}

export async function coldStart(client: Client, runtime: string): Promise<Row> {
  const start = WAYS['one request'];
  await warmUp(client, [start], runtime === 'native' ? WARMING_LIVES : 1);
  const work = `create and first call in one request, cold, ${runtime}`;
  return timeStarts(client, work, start, () => Promise.resolve());
}

/** Calls go on without a pause, from when one request has taken every spare until all are back. */
export async function callsWhileRefilling(
  client: Client,
  runtime: string,
  spares: number,
): Promise<Row[]> {
  const { spellMs, refills } = REFILLS[runtime === 'native' ? runtime : 'docker'];
  const id = await client.create();
  const call: Work = () => client.call(id, ONE_CALL);
  const spell = async (): Promise<number[]> => {
    const times: number[] = [];
    for (const end = performance.now() + spellMs; performance.now() < end;) {
      times.push(...(await timeEach(call, 1)));
    }
    return times;
  };
  const takeAll = `mutation { ${Array.from({ length: spares }, (_, index) => `s${index}: createSandbox { id }`).join(' ')} }`;
  await timeEach(call, WARMING_REQUESTS);
  await timeEach(() => client.live(), runtime === 'native' ? WARMING_LIVES : spares + 1);

  const [during, atFirst, atRest]: [number[], number[], number[]] = [[], [], []];
  for (let count = 0; count < refills; count++) {
    await awaitSpares(client, spares);
    await timeEach(call, 100);
    const taken = await client.send(takeAll);
    const spells = [await spell()];
    while ((await sparesOf(client)) < spares) {
      spells.push(await spell());
    }
    atFirst.push(...(spells[0] ?? []));
    // As many spells again, with the same questions between them.
    for (const times of spells) {
      during.push(...times);
      atRest.push(...(await spell()));
      await sparesOf(client);
    }
    for (const sandbox of Object.values(taken)) {
      await client.destroy(sandbox?.id as string);
    }
  }
  await client.destroy(id);
  const baseline = `the same with it full (p99 ${quantile(atRest, 0.99).toFixed(2)})`;
  return [
    rowOf(`one call while the pool refills, ${runtime}`, during, baseline, atRest),
    rowOf(`those beside the first start alone, ${runtime}`, atFirst, baseline, atRest),
  ];
}

/** A throwaway is removed after its answer. So the last life is one whose removal is waited for. */
async function timeThrowaways(client: Client, count: number): Promise<number[]> {
  const times = await timeEach(() => client.send('mutation { getpid { ret } }'), count - 1);
  return [...times, ...(await timeEach(() => client.live(), 1))];
}

/** Means, not medians, so that what the pool does between two lives is counted. */
export async function sustainedLives(
  client: Client,
  dockerHost: string,
  image: string,
): Promise<Row[]> {
  const dockerRun = ['--host', dockerHost, 'run', '--rm', '--pull=never', '--network=none'];
  const wrapsPerRound = 50;
  const lives: number[] = [];
  const throwaways: number[] = [];
  const wraps: number[] = [];
  const runs: number[] = [];

  await timeEach(() => client.live(), WARMING_LIVES);
  for (let round = 0; round < ROUNDS; round++) {
    lives.push(...(await timeEach(() => client.live(), LIVES / ROUNDS)));
    throwaways.push(...(await timeThrowaways(client, LIVES / ROUNDS)));
    wraps.push(...(await timeEach(() => bubblewrap(wrapsPerRound), 1)));
    runs.push(...(await timeEach(() => run('docker', [...dockerRun, image, 'true']), 2)));
  }

  const baselines = [
    {
      baseline: 'bubblewrap running `true`',
      baselineMs: quantile(wraps, 0.5) / wrapsPerRound,
      target: 1,
    },
    { baseline: '`docker run --rm`', baselineMs: quantile(runs, 0.5), target: 1 / 40 },
  ];
  return Object.entries({ 'one request': throwaways, 'three requests': lives }).flatMap(
    ([way, times]) =>
      baselines.map((baseline, index) => ({
        ...baseline,
        work: `a life in ${way}, ${client.transport}${index > 0 ? ', against Docker' : ''}`,
        ms: mean(times),
        p99Ms: quantile(times, 0.99),
      })),
  );
}
