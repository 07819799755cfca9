// Small requests: an empty one, and system calls made locally, over SSH and through another node.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { RuntimeName } from '#runtimes';
import { startPair } from '../support/cluster.js';
import { ensureSshd } from '../support/engines.js';
import { Client, EMPTY, ONE_CALL } from './client.js';
import { compare, type Timed, type Work } from './measure.js';
import type { Row } from './row.js';
import { withServer } from './servers.js';

/** Enough that the two warm-up rounds let V8 optimise the request's path. */
const REQUESTS_PER_ROUND = 1500;

function emptyRequests(client: Client): Timed {
  return [() => client.send(EMPTY), REQUESTS_PER_ROUND];
}

function calls(client: Client, sandbox: string): Timed {
  return [() => client.call(sandbox, ONE_CALL), REQUESTS_PER_ROUND];
}

export function againstEmpty(
  client: Client,
  work: string,
  target: number,
  timed: Timed,
): Promise<Row> {
  return compare({ work, baseline: 'an empty request', target }, timed, emptyRequests(client));
}

/** Shows that the baseline of the other rows is not itself slow. */
export async function emptyRequest(client: Client): Promise<Row> {
  const child = spawn(process.execPath, ['dist/test/bench/bare-app.js'], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [url] = (await once(child.stdout, 'data')) as [Buffer];
    const bare = new Client({ ...client.server, url: url.toString().trim() });
    return await compare(
      { work: 'an empty request', baseline: 'bare Nest, Apollo and Fastify', target: 1.25 },
      emptyRequests(client),
      emptyRequests(bare),
    );
  } finally {
    child.kill();
  }
}

export function call(runtime: RuntimeName): Promise<Row> {
  return withServer(
    async (client) =>
      againstEmpty(client, `one call, ${runtime}`, 2.2, calls(client, await client.create())),
    { CALLBOX_RUNTIME: runtime },
  );
}

export function batchOf(client: Client, id: string, count: number): Work {
  const calls = Array.from({ length: count }, () => ({ access: { path: '.', mode: ['F_OK'] } }));
  const query =
    'mutation ($id: ID, $calls: [Call!]!) { batch(sandbox: $id, calls: $calls) { results { ret } } }';
  return () => client.send(query, { id, calls });
}

export async function batch(client: Client): Promise<Row> {
  const work = batchOf(client, await client.create(), 1000);
  return againstEmpty(client, 'a batch of 1,000 calls', 60, [work, 20]);
}

export async function forkAndWait(client: Client): Promise<Row> {
  const id = await client.create();
  const work = async (): Promise<void> => {
    await client.call(id, 'fork(sandbox: $id, as: "child")');
    await client.call(id, '_exit(sandbox: $id, process: "child", status: 0)');
    await client.call(id, 'waitpid(sandbox: $id, pid: "child")');
  };
  return againstEmpty(client, '`fork`, `_exit` and `waitpid`, in three requests', 8, [work, 300]);
}

export async function callOverSsh(): Promise<Row> {
  const overSsh = (await ensureSshd()).settings();
  return withServer((local) =>
    withServer(
      async (remote) =>
        compare(
          { work: 'one call on a host over SSH', baseline: 'the same locally', target: 1.6 },
          calls(remote, await remote.create()),
          calls(local, await local.create()),
        ),
      overSsh,
    ),
  );
}

export async function forwardedCall(): Promise<Row> {
  const pair = await startPair({ CALLBOX_RUNTIME: 'native' });
  try {
    const [front, owner] = [new Client(pair.front), new Client(pair.owner)];
    const id = await owner.create();
    return await compare(
      {
        work: 'one call forwarded to another node',
        baseline: 'the same on its own node',
        target: 2.5,
      },
      calls(front, id),
      calls(owner, id),
    );
  } finally {
    await pair.stop();
  }
}
