// What is measured. Each case measures its own baseline, in the same run.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { compileC } from '../../tools/compile-c.js';
import { type Client, EMPTY } from './client.js';
import { cpuMsOfTree, quantile, timesSideBySide, type Work } from './measure.js';
import { type Row, rowOf } from './row.js';

export const ONE_CALL = 'access(sandbox: $id, path: ".", mode: [F_OK])';
export const QUIET_MS = 3000;
const QUIET_SPELLS = 7;

async function againstEmpty(
  client: Client,
  work: string,
  run: (sandbox: string) => Promise<unknown>,
  perRound: number,
): Promise<Row> {
  const sandbox = await client.create();
  const [times = [], empties = []] = await timesSideBySide(
    [() => run(sandbox), perRound],
    [() => client.send(EMPTY), 1000],
  );
  await client.destroy(sandbox);
  return rowOf(`${work}, ${client.transport}`, times, 'an empty request', empties);
}

export async function oneCall(client: Client, runtime: string, target?: number): Promise<Row> {
  const run = (sandbox: string): Promise<unknown> => client.call(sandbox, ONE_CALL);
  return { ...(await againstEmpty(client, `one call, ${runtime}`, run, 1000)), target };
}

const FORK = 'fork(sandbox: $id, as: "child")';
const CHILD_LIFE = [
  FORK,
  '_exit(sandbox: $id, process: "child", status: 0)',
  'waitpid(sandbox: $id, pid: "child")',
];

export async function forkExitWait(client: Client, requests: 1 | 3): Promise<Row> {
  const run = async (sandbox: string): Promise<void> => {
    for (const calls of requests === 1 ? [CHILD_LIFE] : CHILD_LIFE.map((call) => [call])) {
      await client.call(sandbox, ...calls);
    }
  };
  const work = `fork, _exit and waitpid, in ${requests === 1 ? 'one request' : 'three requests'}`;
  return { ...(await againstEmpty(client, work, run, 200)), target: 8 };
}

export async function forkExitWaitInBatch(client: Client): Promise<Row> {
  const query = `mutation ($id: ID) { batch(sandbox: $id, calls: [
    { fork: { as: "child" } }, { _exit: { process: "child", status: 0 } }, { waitpid: { pid: "child" } }
  ]) { results { errno } } }`;
  const run = async (id: string): Promise<void> => {
    const results = (await client.send(query, { id })).batch?.results as { errno: unknown }[];
    if (results.some(({ errno }) => errno !== null)) {
      throw new Error(`A call failed: ${JSON.stringify(results)}`);
    }
  };
  const work = 'fork, _exit and waitpid, as a batch';
  return { ...(await againstEmpty(client, work, run, 200)), target: 8 };
}

/** The kernel's own share of the figure above, which differs greatly between machines. */
export async function bareFork({ baseline, baselineMs }: Row): Promise<Row> {
  const output = 'dist/test/bench/bare-fork';
  compileC({ sources: ['test/bench/bare-fork.c'], output });
  const { stdout } = await promisify(execFile)(output);
  return {
    work: 'the same three in plain C, with no callbox',
    ms: Number(stdout),
    baseline,
    baselineMs,
  };
}

export function batchOf(client: Client, id: string, count: number): Work {
  const calls = Array.from({ length: count }, () => ({ access: { path: '.', mode: ['F_OK'] } }));
  const query =
    'mutation ($id: ID, $calls: [Call!]!) { batch(sandbox: $id, calls: $calls) { results { ret } } }';
  return () => client.send(query, { id, calls });
}

export async function batchOfCalls(client: Client): Promise<Row> {
  const run = (id: string): Promise<unknown> => batchOf(client, id, 1000)();
  return { ...(await againstEmpty(client, 'a batch of 1,000 calls', run, 20)), target: 50 };
}

/** The CPU time of the server, the launcher and every process in a sandbox. */
export async function cpuWhileQuiet({ server }: Client): Promise<number> {
  // Node collects the garbage of earlier work at some time after it falls idle, hence the median.
  const spent: number[] = [];
  while (spent.length < QUIET_SPELLS) {
    const start = cpuMsOfTree(server.process.pid ?? 0);
    await sleep(QUIET_MS);
    spent.push(cpuMsOfTree(server.process.pid ?? 0) - start);
  }
  return quantile(spent, 0.5);
}

export async function blockedProcesses(client: Client): Promise<Row> {
  const sandbox = await client.create();
  await client.call(sandbox, 'pipe(sandbox: $id, as: "pipe")');
  const baselineMs = await cpuWhileQuiet(client);
  for (let count = 0; count < 100; count++) {
    const { read } = await client.call(
      sandbox,
      FORK,
      'read(process: "child", fd: "pipe.0", count: 1, waitMs: 0)',
    );
    if (read?.state !== 'BLOCKED') {
      throw new Error('A read from an empty pipe did not block.');
    }
  }
  const ms = await cpuWhileQuiet(client);
  await client.destroy(sandbox);
  return {
    work: `CPU in ${QUIET_MS} ms with 100 blocked processes`,
    ms,
    baseline: 'the same with none',
    baselineMs,
  };
}
