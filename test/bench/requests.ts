// What the server adds to its frameworks, and how much it does for many clients at once.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { compileC } from '../../tools/compile-c.js';
import type { TestServer } from '../support/server.js';
import { ONE_CALL } from './cases.js';
import { Client, EMPTY } from './client.js';
import { quantile, timeEach, timesSideBySide, WARMING_REQUESTS, type Work } from './measure.js';
import { type Row, rowOf } from './row.js';

const CLIENT_COUNTS = [1, 16, 128];
const WARMING_MS = 1000;
const LOAD_MS = 4000;

/** `work` gets `server` with the bare app's address, and with the plain server's. */
export async function withBareApp<T>(
  server: TestServer,
  work: (bare: TestServer, plain: TestServer) => Promise<T>,
): Promise<T> {
  const programs = ['bare-run', 'bare-steps'].map((name) => {
    const output = `dist/test/bench/${name}`;
    compileC({ sources: [`test/bench/${name}.c`], output });
    return output;
  });
  const child = spawn(process.execPath, ['dist/test/bench/bare-app.js', ...programs], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    const [line] = (await once(child.stdout, 'data')) as [Buffer];
    const [bare = '', plain = ''] = line.toString().trim().split(' ');
    return await work({ ...server, url: bare }, { ...server, url: plain });
  } finally {
    child.kill();
  }
}

export function emptyRequest(client: Client): Promise<Row[]> {
  return withBareApp(client.server, async (server) => {
    const bare = new Client(server, client.transport);
    const [ours = [], theirs = [], echoes = []] = await timesSideBySide(
      [() => client.send(EMPTY), 1000],
      [() => bare.send(EMPTY), 1000],
      [() => bare.call('1', ONE_CALL), 1000],
    );
    const work = `an empty request, ${client.transport}`;
    const floor = `a call's request to it, for a byte through two \`cat\`s, ${client.transport}`;
    return [
      rowOf(work, ours, 'the same to bare Nest, Apollo and Fastify', theirs, 1.25),
      rowOf(floor, echoes, 'an empty request to it', theirs),
    ];
  });
}

/** With no sandbox, and a child that reads its own order. */
export function forkThroughBareApp(client: Client): Promise<Row> {
  return withBareApp(client.server, async (server) => {
    const bare = new Client(server, client.transport);
    const step: Work = () => bare.send('mutation { step }');
    await timeEach(step, WARMING_REQUESTS);
    const [times = [], empties = []] = await timesSideBySide(
      [() => timeEach(step, 3), 200],
      [() => client.send(EMPTY), 1000],
    );
    const work = `those three requests to the bare app, ${client.transport}`;
    return rowOf(work, times, 'an empty request', empties);
  });
}

/** Each client starts its next piece of work as soon as its last is done. */
async function load(works: readonly Work[], durationMs: number): Promise<string> {
  const times: number[] = [];
  const start = performance.now();
  await Promise.all(
    works.map(async (work) => {
      for (let began = start; began < start + durationMs; began = performance.now()) {
        await work();
        times.push(performance.now() - began);
      }
    }),
  );
  const perSecond = (1000 * times.length) / (performance.now() - start);
  const [p50, p99] = [0.5, 0.99].map((share) => quantile(times, share).toFixed(1));
  return `${perSecond.toFixed(0)} (${p50}, ${p99})`;
}

/** A table of its own. Each client has its own connection and its own sandbox. */
export async function throughput({ server }: Client): Promise<string> {
  const kinds: Record<string, (client: Client, sandbox: string) => Promise<unknown>> = {
    'empty requests': (client) => client.send(EMPTY),
    calls: (client, sandbox) => client.call(sandbox, ONE_CALL),
    'runs of `true`': (client, sandbox) => client.runTrue(sandbox),
    'whole lives': (client) => client.live(),
  };
  const users: [Client, string][] = [];
  while (users.length < Math.max(...CLIENT_COUNTS)) {
    const client = new Client(server, 'node:http');
    users.push([client, await client.create()]);
  }

  const lines = [
    `| a second (p50 and p99 in ms) | ${CLIENT_COUNTS.map((count) => `${count} at once`).join(' | ')} |`,
    `| --- |${' --- |'.repeat(CLIENT_COUNTS.length)}`,
  ];
  for (const [name, kind] of Object.entries(kinds)) {
    const cells = [name];
    for (const count of CLIENT_COUNTS) {
      const works = users.slice(0, count).map((user) => () => kind(...user));
      await load(works, WARMING_MS);
      cells.push(await load(works, LOAD_MS));
    }
    lines.push(`| ${cells.join(' | ')} |`);
  }
  await Promise.all(users.map(([client, sandbox]) => client.destroy(sandbox)));
  return lines.join('\n');
}
