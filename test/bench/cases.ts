// What is measured. Each case measures its own baseline, in the same run.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { compileC } from '../../tools/compile-c.js';
import type { Client } from './client.js';
import { cpuMsOfTree, sideBySide, type Work } from './measure.js';

export interface Row {
  readonly work: string;
  readonly ms: number;
  readonly baseline: string;
  readonly baselineMs: number;
  /** The most that `ms / baselineMs` may be. */
  readonly target?: number | undefined;
}

export const ONE_CALL = 'access(sandbox: $id, path: ".", mode: [F_OK])';
const QUIET_MS = 3000;

async function againstEmpty(
  client: Client,
  work: string,
  run: (sandbox: string) => Promise<unknown>,
  perRound: number,
): Promise<Row> {
  const sandbox = await client.create();
  const [ms = NaN, baselineMs = NaN] = await sideBySide(
    [() => run(sandbox), perRound],
    [() => client.send('{ __typename }'), 1000],
  );
  await client.destroy(sandbox);
  return { work, ms, baseline: `an empty request, ${client.transport}`, baselineMs };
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

export function batchOfCalls(client: Client): Promise<Row> {
  const calls = Array.from({ length: 1000 }, () => ({ access: { path: '.', mode: ['F_OK'] } }));
  const query =
    'mutation ($id: ID, $calls: [Call!]!) { batch(sandbox: $id, calls: $calls) { results { ret } } }';
  return againstEmpty(
    client,
    'a batch of 1,000 calls',
    (id) => client.send(query, { id, calls }),
    5,
  );
}

export async function wholeLife(client: Client, dockerHost: string, image: string): Promise<Row> {
  const life: Work = async () => {
    const sandbox = await client.create();
    await client.call(sandbox, ONE_CALL);
    await client.destroy(sandbox);
  };
  const args = [
    '--host',
    dockerHost,
    'run',
    '--rm',
    '--pull=never',
    '--network=none',
    image,
    'true',
  ];
  const [ms = NaN, baselineMs = NaN] = await sideBySide(
    [life, 50],
    [() => promisify(execFile)('docker', args), 2],
  );
  return {
    work: 'create, one call and destroy, native',
    ms,
    baseline: 'docker run --rm',
    baselineMs,
    target: 1 / 15,
  };
}

/** The CPU time of the server, the launcher and every process in the sandbox. */
export async function blockedProcesses(client: Client): Promise<Row> {
  const cpuWhileQuiet = async (): Promise<number> => {
    // Node collects the garbage of earlier work some seconds after it falls idle.
    await sleep(4 * QUIET_MS);
    const start = cpuMsOfTree(client.server.process.pid ?? 0);
    await sleep(QUIET_MS);
    return cpuMsOfTree(client.server.process.pid ?? 0) - start;
  };

  const sandbox = await client.create();
  await client.call(sandbox, 'pipe(sandbox: $id, as: "pipe")');
  const baselineMs = await cpuWhileQuiet();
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
  const ms = await cpuWhileQuiet();
  await client.destroy(sandbox);
  return {
    work: `CPU in ${QUIET_MS} ms with 100 blocked processes`,
    ms,
    baseline: 'the same with none',
    baselineMs,
  };
}
