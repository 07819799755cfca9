// Getting a sandbox: from the spares, without them, and as fast as the machine can make them.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { type Client, EMPTY, ONE_CALL } from './client.js';
import { mean, median, repeats, ROUNDS, timeEach, type Work } from './measure.js';
import type { Row } from './row.js';
import { dockerBaseline, SPARES, withServer } from './servers.js';

/** Enough to fill the pool's target, and for V8 to optimise the path of a start. */
const WARM_UP_SANDBOXES = 1000;
const SANDBOXES_PER_ROUND = 200;
const BUBBLEWRAPS_PER_ROUND = 50;

/** As much of a container as bubblewrap makes, looped by a shell so that Node's spawn is not timed. */
const BUBBLEWRAP = `for i in $(seq ${BUBBLEWRAPS_PER_ROUND}); do
  bwrap --unshare-all --ro-bind /usr /usr --symlink usr/bin /bin --symlink usr/lib /lib \
    --symlink usr/lib64 /lib64 --proc /proc --dev /dev --tmpfs /tmp --tmpfs /work true || exit
done`;

const run = promisify(execFile);

async function sparesOf({ server }: Client): Promise<number> {
  const headers = { authorization: `Bearer ${server.key}` };
  const metrics = await (await fetch(new URL('/metrics', server.url), { headers })).text();
  return Number(/^callbox_spare_sandboxes (\d+)/m.exec(metrics)?.[1]);
}

/**
 * The baseline is taken between `prepare` and each start. That fills the processor's caches with
 * the empty request's code, so the start finds them cold, as a real one would.
 */
async function timeStarts(
  client: Client,
  samples: number,
  prepare?: Work,
): Promise<Omit<Row, 'work'>> {
  const times: number[] = [];
  const empties: number[] = [];
  while (times.length < repeats(samples)) {
    await prepare?.();
    empties.push(...(await timeEach(() => client.send(EMPTY), 100)));
    const began = performance.now();
    const id = await client.create();
    await client.call(id, ONE_CALL);
    times.push(performance.now() - began);
    await client.destroy(id);
  }
  return { figure: median(times), baseline: 'an empty request', baselineFigure: median(empties) };
}

export async function warmStart(client: Client): Promise<Row> {
  // Under --smoke the warm-up is too short to raise the pool's target to SPARES.
  for (let count = 0; count < SPARES + repeats(WARM_UP_SANDBOXES); count++) {
    await client.createCallDestroy();
  }
  const awaitSpares = async (): Promise<void> => {
    while ((await sparesOf(client)) < SPARES) {
      await sleep(20);
    }
  };
  const work = 'a new sandbox and its first call, with a spare';
  return { work, ...(await timeStarts(client, 100, awaitSpares)), target: 5 };
}

export function coldStart(): Promise<Row> {
  const measure = async (client: Client): Promise<Row> => {
    await client.createCallDestroy();
    return { work: 'the same with no spare, docker', ...(await timeStarts(client, 30)) };
  };
  return withServer(measure, { CALLBOX_RUNTIME: 'docker', CALLBOX_SPARE_SANDBOXES: '0' });
}

/** A mean, not a median, so that refilling the pool and removing the sandboxes are counted. */
export async function lifecycle(client: Client): Promise<Row[]> {
  const { host, image } = await dockerBaseline();
  const dockerRun = [
    '--host',
    host,
    'run',
    '--rm',
    '--pull=never',
    '--network=none',
    image,
    'true',
  ];
  const throwaway: Work = () => client.send('mutation { getpid { ret } }');
  const ours: number[] = [];
  const bubblewraps: number[] = [];
  const dockerRuns: number[] = [];

  await timeEach(throwaway, WARM_UP_SANDBOXES);
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(...(await timeEach(throwaway, SANDBOXES_PER_ROUND - 1)));
    // A throwaway is removed after its answer, so each round ends with a removal that is waited for.
    ours.push(...(await timeEach(() => client.createCallDestroy(), 1)));
    bubblewraps.push(...(await timeEach(() => run('sh', ['-c', BUBBLEWRAP]), 1)));
    dockerRuns.push(...(await timeEach(() => run('docker', dockerRun), 2)));
  }

  const figure = mean(ours);
  return [
    {
      work: "a sandbox's whole life in one request",
      figure,
      baseline: 'bubblewrap running `true`',
      baselineFigure: median(bubblewraps) / BUBBLEWRAPS_PER_ROUND,
      target: 1.25,
    },
    { work: 'the same', figure, baseline: '`docker run --rm`', baselineFigure: median(dockerRuns) },
  ];
}
