// What is measured. Each case measures its own baseline, in the same run.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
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

const ONE_CALL = 'access(sandbox: $id, path: ".", mode: [F_OK])';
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
  return { work, ms, baseline: 'an empty request', baselineMs };
}

export async function oneCall(client: Client, runtime: string, target?: number): Promise<Row> {
  const run = (sandbox: string): Promise<void> => client.call(ONE_CALL, sandbox);
  return { ...(await againstEmpty(client, `one call, ${runtime}`, run, 1000)), target };
}

export async function forkExitWait(client: Client): Promise<Row> {
  const run = async (sandbox: string): Promise<void> => {
    await client.call('fork(sandbox: $id, as: "child")', sandbox);
    await client.call('_exit(sandbox: $id, process: "child", status: 0)', sandbox, 'ENDED');
    await client.call('waitpid(sandbox: $id, pid: "child")', sandbox);
  };
  return {
    ...(await againstEmpty(client, 'fork, _exit and waitpid, as three requests', run, 200)),
    target: 8,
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
    await client.call(ONE_CALL, sandbox);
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
  await client.call('pipe(sandbox: $id, as: "pipe")', sandbox);
  const baselineMs = await cpuWhileQuiet();
  for (let count = 0; count < 100; count++) {
    await client.call('fork(sandbox: $id, as: "child")', sandbox);
    await client.call(
      'read(sandbox: $id, process: "child", fd: "pipe.0", count: 1, waitMs: 0)',
      sandbox,
      'BLOCKED',
    );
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
