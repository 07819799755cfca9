// Hostile tenants beside a quiet one, on a server of their own on loopback.
import { setMaxListeners } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Store } from '#store';
import { startServer, type TestServer } from '../support/server.js';
import { ABUSES } from './abuses.js';
import { bodyOf, LoadClient } from './client.js';
import type { Pauses } from './probe.js';

const MAX_TENANTS = 8;
const MAX_SANDBOXES_EACH = 3;
const REST_MS = 20;
const MB = 1 << 20;

export interface LoadOptions {
  readonly clients: number;
  readonly seconds: number;
  readonly seed: number;
  readonly budgetMb: number;
  /** Only the abuses whose names contain this. */
  readonly only?: string;
}

export interface LoadReport {
  readonly peakResidentMb: number;
  readonly longestPause: Pauses;
  /** How many of the hostile requests ended with each code. */
  readonly hostile: Record<string, number>;
  readonly quiet: { requests: number; slowestMs: number; readonly errors: string[] };
  /** What was still charged once every client had left and every sandbox was destroyed. */
  readonly leftoverBytes: number;
  /** The lines of the server's log at the level "error". */
  readonly faults: string[];
}

/** Park and Miller's generator. */
function randomFrom(seed: number): (below: number) => number {
  let state = seed;
  return (below) => (state = (state * 48_271) % 0x7fffffff) % below;
}

async function newKeys({ dataDir }: TestServer, names: readonly string[]): Promise<string[]> {
  const store = await Store.open({ dataDir });
  const keys = [];
  for (const name of names) {
    keys.push((await store.keys.create(name)).key);
  }
  await store.close();
  return keys;
}

async function newSandbox(backend: LoadClient): Promise<string> {
  const sandbox = await backend.idFrom(
    'mutation { createSandbox(input: { limits: { memoryMb: 64, cpus: 0.25 } }) { id } }',
  );
  const shell = 'mkdir many && cd many && seq 3000 | xargs touch';
  await backend.send(
    bodyOf(
      `mutation { runCommand(sandbox: "${sandbox}", command: { shell: "${shell}" }) { verdict } }`,
    ),
  );
  return sandbox;
}

async function liveQuietly(client: LoadClient, report: LoadReport['quiet']): Promise<void> {
  const sandbox = await client.idFrom('mutation { createSandbox { id } }');
  const files = [{ path: 'a', data: 'x'.repeat(100_000) }];
  const bodies = [
    bodyOf(`mutation { getpid(sandbox: "${sandbox}") { ret } }`),
    bodyOf(
      `mutation ($files: [FileInput!]!) { writeFiles(sandbox: "${sandbox}", files: $files) }`,
      { files },
    ),
    bodyOf(
      `mutation { runCommand(sandbox: "${sandbox}", command: { argv: ["cat", "a"] }) { stdout { text } changes { path } } }`,
    ),
    bodyOf('mutation { mkdir(path: "a") { snapshot { entries { path } } } }'),
  ];
  for (;;) {
    const began = performance.now();
    await client.send(bodies[report.requests++ % bodies.length] as Buffer);
    report.slowestMs = Math.max(report.slowestMs, performance.now() - began);
    await sleep(REST_MS);
  }
}

/** Destroys every sandbox, and waits up to ten seconds for the budget to be empty. */
async function leftoverIn({ url, key }: TestServer): Promise<number> {
  const headers = { authorization: `Bearer ${key}`, 'content-type': 'application/json' };
  const ask = async (query: string): Promise<string> =>
    (await fetch(url, { method: 'POST', headers, body: bodyOf(query) })).text();
  for (const [, id] of (await ask('{ sandboxes { id } }')).matchAll(/"id":"(\w+)"/g)) {
    await ask(`mutation { destroySandbox(id: "${id}") }`);
  }

  let bytes = NaN;
  for (let tries = 0; tries < 100 && bytes !== 0; tries++) {
    await sleep(100);
    const text = await (
      await fetch(new URL('metrics', url), { headers: { authorization: 'Bearer metrics' } })
    ).text();
    bytes = Number(/^callbox_memory_budget_used_bytes (.*)/m.exec(text)?.[1]);
  }
  return bytes;
}

async function load(
  server: TestServer,
  options: LoadOptions,
): Promise<Pick<LoadReport, 'hostile' | 'quiet'>> {
  const { clients, seconds, seed, only = '' } = options;
  const abuses = Object.entries(ABUSES).filter(([name]) => name.includes(only));
  const hostile: LoadReport['hostile'] = {};
  const quiet: LoadReport['quiet'] = { requests: 0, slowestMs: 0, errors: [] };
  const end = new AbortController();
  const { signal } = end;
  setMaxListeners(0, signal);

  const names = Array.from(
    { length: Math.min(clients, MAX_TENANTS) },
    (_, index) => `hostile-${index}`,
  );
  const [quietKey = '', ...keys] = await newKeys(server, ['quiet', ...names]);
  const count = (code: string): void => void (hostile[code] = (hostile[code] ?? 0) + 1);
  const backends = keys.map((key) => new LoadClient(server.url, key, signal, count));
  const sandboxes: string[] = [];
  const visitors = [];
  for (let index = 0; index < clients; index++) {
    const backend = backends[index % backends.length] as LoadClient;
    const sandbox = (sandboxes[index % (backends.length * MAX_SANDBOXES_EACH)] ??=
      await newSandbox(backend));
    const token = await backend.idFrom(
      `mutation { createSandboxToken(sandbox: "${sandbox}") { token } }`,
    );
    visitors.push({ client: backend.withBearer(token), sandbox });
  }

  server.process.kill('SIGUSR2');
  const noteError = (code: string, text: string): void =>
    void (code !== 'OK' && quiet.errors.push(text));
  const work = [
    liveQuietly(new LoadClient(server.url, quietKey, signal, noteError), quiet).catch(
      (error: unknown) => signal.aborted || noteError('', String(error)),
    ),
    ...visitors.map(async ({ client, sandbox }, index) => {
      const random = randomFrom(seed * 1000 + index + 1);
      // Between them the clients begin with every kind.
      for (let next = index; !signal.aborted; next = random(abuses.length)) {
        await abuses[next % abuses.length]?.[1](client, sandbox).catch(() => undefined);
        await sleep(REST_MS);
      }
    }),
  ];
  await sleep(seconds * 1000);
  end.abort();
  await Promise.all(work);
  return { hostile, quiet };
}

export async function runLoad(options: LoadOptions): Promise<LoadReport> {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-load-'));
  const probe = join(folder, 'pauses.json');
  const server = await startServer({
    CALLBOX_MEMORY_BUDGET_MB: String(options.budgetMb),
    CALLBOX_METRICS_KEY: 'metrics',
    CALLBOX_LOG_LEVEL: 'error',
    CALLBOX_TEST_PROBE: probe,
    NODE_OPTIONS: `--import ${resolve('dist/test/load/probe.js')}`,
  });
  try {
    const outcomes = await load(server, options);
    const longestPause = JSON.parse(readFileSync(probe, 'utf8')) as Pauses;
    const status = readFileSync(`/proc/${server.process.pid}/status`, 'utf8');
    return {
      ...outcomes,
      longestPause,
      peakResidentMb: (Number(/^VmHWM:\s+(\d+)/m.exec(status)?.[1]) * 1024) / MB,
      leftoverBytes: await leftoverIn(server),
      faults: server.output.stderr.split('\n').filter(Boolean),
    };
  } finally {
    await server.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}
