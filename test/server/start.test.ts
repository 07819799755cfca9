import { execSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import {
  buildClientSchema,
  getIntrospectionQuery,
  lexicographicSortSchema,
  printSchema,
} from 'graphql';
import { startServer } from '../support/server.js';

const folder = mkdtempSync(join(tmpdir(), 'callbox-start-'));
const servers = [];
let shared;

beforeAll(async () => {
  shared = await startServer({ CALLBOX_MAX_SANDBOXES: '2', CALLBOX_MAX_QUEUED: '0' });
});
afterEach(() => Promise.all(servers.splice(0).map((server) => server.stop())));
afterAll(async () => {
  await shared.stop();
  rmSync(folder, { recursive: true });
});

async function start(settings) {
  servers.push(await startServer(settings));
  return servers.at(-1);
}

async function ask(server, query) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${server.key}` };
  return (
    await fetch(server.url, { method: 'POST', headers, body: JSON.stringify({ query }) })
  ).json();
}

test('the first start makes a key, keeps it private, and prints a curl line that works', async () => {
  const settings = { CALLBOX_API_KEY: '', CALLBOX_DATA_DIR: join(folder, 'new/data') };
  const first = await start(settings);

  const answer = execSync(/^ +(curl .*)$/m.exec(first.output.stdout)[1], { stdio: 'pipe' });
  expect(JSON.parse(answer).data).toMatchObject({
    mkdir: { trace: 'mkdir("notes", 0777) = 0' },
    again: { errno: 'EEXIST' },
  });
  expect(statSync(join(folder, 'new/data/admin-key.json')).mode & 0o777).toBe(0o600);
  expect(await first.stop('SIGINT')).toBe(0);
  expect((await start(settings)).key).toBe(first.key);
});

test('a key file of format 1 opens, and a damaged one stops the start without being replaced', async () => {
  const path = join(folder, 'admin-key.json');
  const settings = { CALLBOX_API_KEY: '', CALLBOX_DATA_DIR: folder };

  writeFileSync(path, '{"version":1,"key":"cbx_stored"}\n');
  expect((await start(settings)).key).toBe('cbx_stored');

  writeFileSync(path, '{"vers');
  await expect(start(settings)).rejects.toThrow(
    /exit 1: callbox cannot start.\n.*admin-key.json is not a key file/,
  );
  expect(readFileSync(path, 'utf8')).toBe('{"vers');
});

test('the log is one JSON object a line, and no output has a key that the operator set', async () => {
  const server = await start({ CALLBOX_LOG_LEVEL: 'debug' });
  await ask(server, 'mutation { close(fd: "unbound") { ret } }');
  await server.stop();

  const lines = server.output.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines.map(({ msg }) => msg)).toEqual(
    expect.arrayContaining(['listening', 'sandbox created', 'request answered', 'stopped']),
  );
  expect(lines.filter(({ level }) => level === 'error')).toEqual([]);
  expect(server.output.stdout + server.output.stderr).not.toContain(server.key);
});

test('the health check and GraphiQL need no key, and GraphiQL needs no other host', async () => {
  const { url } = shared;
  const health = await fetch(new URL('/healthz', url));
  expect([health.status, await health.text()]).toEqual([200, '{"status":"ok"}']);

  const page = await (await fetch(url, { headers: { accept: 'text/html' } })).text();
  const assets = [...page.matchAll(/(?:src|href)="(?!data:)(.*?)"/g)].map(
    ([, path]) => new URL(path, url),
  );
  expect(assets.map(({ origin }) => origin)).toEqual(Array(5).fill(new URL(url).origin));
  for (const asset of assets) {
    const response = await fetch(asset);
    expect([response.status, (await response.text()).length > 100]).toEqual([200, true]);
  }

  const query = await fetch(`${url}?query={sandboxes{id}}`, { headers: { accept: 'text/html' } });
  expect(query.status).toBe(401);
  expect((await fetch(new URL('/graphiql/package.json', url))).status).toBe(404);
});

test('the running server has the schema of schema.graphql', async () => {
  const { data } = await ask(shared, getIntrospectionQuery({ oneOf: true }));
  const served = printSchema(lexicographicSortSchema(buildClientSchema(data)));

  expect(readFileSync('schema.graphql', 'utf8').replace(/^#.*\n\n/, '')).toBe(`${served}\n`);
});

test('a server at its limit of sandboxes refuses another, until one is destroyed', async () => {
  const create = () => ask(shared, 'mutation { createSandbox { id } }');
  const answers = await Promise.all([create(), create(), create()]);

  expect(answers.flatMap(({ errors }) => errors?.[0].extensions.code ?? [])).toEqual([
    'LIMIT_EXCEEDED',
  ]);
  await ask(
    shared,
    `mutation { destroySandbox(id: "${answers.find(({ data }) => data).data.createSandbox.id}") }`,
  );
  expect((await create()).errors).toBeUndefined();
});

test('hosts that differ in their default images are not said to have one', async () => {
  const path = join(folder, 'hosts.yaml');
  writeFileSync(path, 'hosts: [{ name: one, image: host }, { name: two, image: base }]');
  const { output } = await start({ CALLBOX_CONFIG: path });

  expect(output.stdout).toContain("Runtime:   each host's own, with its default image\n");
  expect(output.stdout + output.stderr).not.toContain('(default)');
});

test('a start that cannot work stops with the setting to change', async () => {
  const { url } = shared;

  await expect(start({ CALLBOX_PORT: 'http' })).rejects.toThrow(
    /exit 1: .*\nCALLBOX_PORT must be a whole number/,
  );
  await expect(start({ CALLBOX_PORT: new URL(url).port })).rejects.toThrow(
    /EADDRINUSE.*CALLBOX_PORT/,
  );
  await expect(start({ CALLBOX_IMAGE: 'absent' })).rejects.toThrow(/"absent".*CALLBOX_IMAGE/);
  await expect(
    start({ CALLBOX_RUNTIME: 'docker', DOCKER_HOST: `unix://${folder}/none.sock` }),
  ).rejects.toThrow(/exit 1: .*none.sock/s);
});
