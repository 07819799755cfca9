import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import WebSocket from 'ws';
import { startServer } from '../../support/server.js';
import { Bearer, callbox, codeOf, logOf, newTenant, until, withStore } from './support.js';

const METRICS_KEY = 'only-for-the-scraper';
const PAGE = 'https://app.example.com';

let server, admin;

const cli = (...words) => callbox(server.dataDir, ...words);
const watch = (id) => `subscription { callFinished(sandbox: "${id}") { call ret } }`;
const isBlocked = async (id) =>
  (await admin.ask(`{ sandbox(id: "${id}") { processes { state } } }`)).processes[0].state ===
  'BLOCKED';

beforeAll(async () => {
  server = await startServer({
    CALLBOX_LOG_LEVEL: 'debug',
    CALLBOX_METRICS_KEY: METRICS_KEY,
    CALLBOX_CORS_ORIGINS: 'https://App.example.com/',
    CALLBOX_QUOTAS: 'storedMb=7',
  });
  admin = new Bearer(server, server.key);
});

afterAll(() => server.stop());

test('a key is printed alone, works at once, is stored only as a hash, and stops when revoked', async () => {
  const { stdout, stderr } = await cli('keys', 'create', 'cs101', '--label', 'for the lab');
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^cbx_\w+\n$/), '']);
  const first = new Bearer(server, stdout.trim());
  const id = await first.create();

  const second = await newTenant(server, 'cs101');
  expect(await admin.ask('{ sandboxes { id tenant } }')).toContainEqual({ id, tenant: 'cs101' });
  for (const name of readdirSync(server.dataDir).filter((each) => each.startsWith('callbox.db'))) {
    const path = join(server.dataDir, name);
    expect(statSync(path).mode & 0o777).toBe(0o600);
    // Opened by another process, since closing it here would drop this one's locks.
    expect(execFileSync('cat', [path], { encoding: 'latin1', maxBuffer: 1 << 24 })).not.toContain(
      first.key.slice(-48),
    );
  }

  const [listed] = JSON.parse((await cli('keys', 'list', 'cs101', '--json')).stdout);
  expect(listed).toMatchObject({ tenant: 'cs101', label: 'for the lab', revokedAt: null });
  expect((await cli('keys', 'revoke', listed.id)).stdout).toBe(
    `Revoked key ${listed.id} of cs101.\n`,
  );

  await until(async () => (await first.post('{ __typename }')).status === 401);
  expect(await second.ids()).toEqual([id]);
  expect((await cli('keys', 'list')).stdout).toMatch(/^\w{12} +cs101 +\S+Z +\S+Z +for the lab$/m);
});

test('a mistake on the command line is named, with the fix', async () => {
  const mistakes = [
    [['keys', 'create', '_admin'], 'cannot name a tenant'],
    [['keys', 'revoke', 'cs101'], 'an id from "callbox keys list"'],
    [['quotas', 'set', 'nobody', 'sandboxes=1'], '"callbox keys create nobody" makes one'],
    [['quotas', 'set', 'cs101', 'disk=1'], 'one of sandboxes, memoryMb'],
  ];
  for (const [words, text] of mistakes) {
    expect(await cli(...words)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining(text),
    });
  }
});

test('quotas are set while the server runs, and each refusal names its quota', async () => {
  const tenant = await newTenant(server, 'small', { storedMb: 1 });
  await tenant.ids();
  const changes = ['sandboxes=2', 'memoryMb=600', 'ttlSeconds=60', 'storedMb=default'];
  const { stdout } = await cli('quotas', 'set', 'small', ...changes, '--json');
  expect(JSON.parse(stdout).overridden).toEqual(['sandboxes', 'memoryMb', 'ttlSeconds']);

  const view = () =>
    tenant.ask(
      '{ tenant { quotas { sandboxes storedMb } usage { sandboxes memoryMb storedBytes } } }',
    );
  await until(async () => (await view()).quotas.sandboxes === 2);
  const over = (quota) => ({
    code: 'LIMIT_EXCEEDED',
    quota,
    message: expect.stringContaining(quota),
  });

  await expect(tenant.create({ ttlSeconds: 61 })).rejects.toMatchObject(over('ttlSeconds'));
  const id = await tenant.create();
  const { expiresAt } = await tenant.ask(`{ sandbox(id: "${id}") { expiresAt } }`);
  expect(Date.parse(expiresAt)).toBeLessThanOrEqual(Date.now() + 60_000);
  await expect(
    tenant.ask(`mutation { extendSandbox(id: "${id}", ttlSeconds: 600) { id } }`),
  ).rejects.toMatchObject(over('ttlSeconds'));

  await expect(tenant.ask('mutation { getpid { ret } }')).rejects.toMatchObject(over('memoryMb'));
  const race = await Promise.allSettled(
    [1, 2, 3].map(() => tenant.create({ limits: { memoryMb: 16 } })),
  );
  expect(race.flatMap(({ reason }) => reason?.quota ?? [])).toEqual(['sandboxes', 'sandboxes']);
  expect(await view()).toEqual({
    quotas: { sandboxes: 2, storedMb: 7 },
    usage: { sandboxes: 2, memoryMb: 528, storedBytes: 0 },
  });

  await tenant.destroy(id);
  for (let round = 0; round < 3; round++) {
    await tenant.ask('mutation { getpid { ret } }');
  }
});

test("the rate holds over HTTP and WebSockets, passes, and is nobody else's", async () => {
  const tenant = await newTenant(server, 'hasty', { requestsPerSecond: 2 });
  const socket = tenant.connect();
  await socket.first('{ __typename }');
  const burst = (send) => Promise.all(Array.from({ length: 40 }, () => send('{ __typename }')));

  const refused = (await burst((query) => tenant.post(query))).find(({ status }) => status === 429);
  expect(refused.headers.get('retry-after')).toBe('1');
  for (const { errors } of [refused, (await burst(socket.first)).find(codeOf)]) {
    expect(errors[0].extensions).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      quota: 'requestsPerSecond',
    });
  }

  expect((await burst((query) => admin.post(query))).filter(codeOf)).toEqual([]);
  await until(async () => (await socket.first('{ __typename }')).data);
  await socket.dispose();
});

test('a token works in its sandbox without naming it, and cannot be altered or renewed', async () => {
  const tenant = await newTenant(server, 'shop');
  const [id, other] = [await tenant.create(), await tenant.create()];
  const token = await tenant.tokenFor(id);

  await token.ask('mutation { mkdir(path: "mine") { ret } }');
  expect(
    await token.ask(`{ sandbox(id: "${id}") { tenant snapshot { entries { path } } } }`),
  ).toEqual({
    tenant: null,
    snapshot: { entries: [{ path: '/work/mine' }] },
  });
  await expect(token.tokenFor(id)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(token.destroy(id)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(tenant.tokenFor(id, 3601)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(
    (await new Bearer(server, token.key.replace(id, other)).post('{ __typename }')).status,
  ).toBe(401);
  expect((await (await admin.tokenFor(id)).fetch('/metrics')).status).toBe(403);

  await tenant.destroy(id);
  expect(codeOf(await token.post('mutation { getpid { ret } }'))).toBe('NOT_FOUND');
});

test('revoking a key ends its requests, its subscriptions and those of its tokens', async () => {
  const tenant = await newTenant(server, 'leaked');
  const id = await tenant.create();
  const token = await tenant.tokenFor(id);
  const sockets = [tenant.connect(), token.connect()];
  const subscriptions = sockets.map(({ first }) => first(watch(id)));
  await Promise.all(sockets.map(({ first }) => first('{ __typename }')));
  const request = tenant.post(`mutation { pause(sandbox: "${id}", waitMs: 300000) { ret } }`);
  await until(() => isBlocked(id));

  await withStore(server, ({ keys }) => keys.revoke(tenant.key));

  const ends = await Promise.all([request, ...subscriptions]);
  expect(ends.map(codeOf)).toEqual(Array(3).fill('UNAUTHENTICATED'));
  expect(await Promise.all(sockets.map(({ closed }) => closed))).toEqual([4403, 4403]);
  expect((await token.post('{ __typename }')).status).toBe(401);
});

test('a mutation that has come before is held to the rights of whoever sends it now', async () => {
  const tenant = await newTenant(server, 'repeating');
  const [id, other] = [await tenant.create(), await admin.create()];
  const pausing = `mutation ($ms: Int) { poll(sandbox: "${id}", fds: [], timeoutMs: $ms, waitMs: 300000) { ret } }`;
  const peeking = `mutation { getuid(sandbox: "${other}") { ret } }`;
  const extending = `mutation { extendSandbox(id: "${id}", ttlSeconds: 600) { id } }`;
  for (let round = 0; round < 3; round++) {
    for (const query of [pausing, peeking, extending]) {
      expect((await admin.post(query, { ms: 0 })).errors).toBeUndefined();
    }
  }

  expect((await new Bearer(server).post(peeking)).status).toBe(401);
  expect(codeOf(await tenant.post(peeking))).toBe('NOT_FOUND');
  expect(codeOf(await (await tenant.tokenFor(id)).post(extending))).toBe('FORBIDDEN');

  const refusals = async () => {
    const headers = { authorization: `Bearer ${METRICS_KEY}` };
    const text = await (await fetch(new URL('/metrics', server.url), { headers })).text();
    return Number(/errors_total\{code="UNAUTHENTICATED"\} (\d+)/.exec(text)[1]);
  };
  const before = await refusals();
  const request = tenant.post(pausing, { ms: -1 });
  await until(() => isBlocked(id));
  await withStore(server, ({ keys }) => keys.revoke(tenant.key));
  expect(codeOf(await request)).toBe('UNAUTHENTICATED');
  await until(async () => (await refusals()) > before);
  await admin.destroy(other);
});

test('revoking a key cuts a download and an upload short, and the sandbox carries on', async () => {
  const tenant = await newTenant(server, 'mover');
  const id = await tenant.create({ files: [{ path: 'large', data: '' }] });
  const token = await tenant.tokenFor(id);
  await token.ask(`mutation { truncate(path: "large", length: ${100 << 20}) { ret } }`);
  const paths = async () =>
    (await admin.ask(`{ sandbox(id: "${id}") { snapshot { entries { path } } } }`)).snapshot
      .entries;

  const download = await token.fetch(`/sandboxes/${id}/file?path=large`);
  const upload = httpRequest(new URL(`/sandboxes/${id}/file?path=half`, server.url), {
    method: 'PUT',
    headers: { authorization: `Bearer ${token.key}`, expect: '100-continue', 'content-length': 9 },
  });
  await once(upload, 'continue');
  upload.write('half');
  const answered = once(upload, 'response');
  await withStore(server, ({ keys }) => keys.revoke(tenant.key));

  expect([download.status, (await answered)[0].statusCode]).toEqual([200, 401]);
  upload.destroy();
  await expect(download.arrayBuffer()).rejects.toThrow('terminated');
  await until(async () => (await paths()).length === 1);
  expect(await paths()).toEqual([{ path: '/work/large' }]);
});

test('a token that expires ends what it has open', async () => {
  const id = await admin.create();
  const token = await admin.tokenFor(id, 2);
  const socket = token.connect();
  const request = token.post('mutation { pause(waitMs: 300000) { ret } }');

  expect(await socket.closed).toBe(4403);
  expect((await request).errors[0].message).toContain('expired');
  expect((await token.post('{ __typename }')).errors[0].message).toContain('expired');
});

test('only a listed origin may use the API from a page, and it can read a refusal', async () => {
  const allowed = ({ headers }) => headers.get('access-control-allow-origin');
  const nobody = new Bearer(server);
  const preflight = (origin) =>
    nobody.fetch('/graphql', {
      method: 'OPTIONS',
      headers: {
        origin,
        'access-control-request-method': 'POST',
        'access-control-request-headers': 'authorization',
      },
    });
  const upgrade = (origin) => {
    const socket = new WebSocket(server.url.replace('http', 'ws'), 'graphql-transport-ws', {
      origin,
    });
    return once(socket, 'open').then(
      () => socket.close(),
      ({ message }) => message,
    );
  };

  const granted = await preflight(PAGE);
  expect([granted.status, allowed(granted)]).toEqual([204, PAGE]);
  expect(granted.headers.get('access-control-allow-headers')).toBe('authorization');
  expect(allowed(await preflight(`${PAGE}.example.org`))).toBeNull();
  expect(allowed(await nobody.post('{ __typename }', {}, { headers: { origin: PAGE } }))).toBe(
    PAGE,
  );

  expect(await upgrade(PAGE)).toBeUndefined();
  expect(await upgrade(new URL(server.url).origin)).toBeUndefined();
  expect(await upgrade('https://other.example.com')).toContain('403');
});

test('a WebSocket cannot send much before it has shown a key', async () => {
  const socket = new WebSocket(server.url.replace('http', 'ws'), 'graphql-transport-ws');
  await once(socket, 'open');
  const payload = { padding: 'x'.repeat(1 << 20), authorization: `Bearer ${admin.key}` };
  socket
    .on('message', () => socket.close(1000))
    .send(JSON.stringify({ type: 'connection_init', payload }));

  expect((await once(socket, 'close'))[0]).toBe(1006);
});

test('the metrics count what happens, and their key can do nothing else', async () => {
  const scraper = new Bearer(server, METRICS_KEY);
  const series = [
    'callbox_sandboxes',
    'callbox_sandboxes_ended_total{ending="destroyed"}',
    'callbox_tenant_memory_bytes{tenant="counted"}',
    'callbox_errors_total{code="NOT_FOUND"}',
    'callbox_http_request_duration_seconds_count{route="/graphql",status="200"}',
  ];
  const read = () => Promise.all(series.map((each) => scraper.metric(each)));
  const before = await read();

  const tenant = await newTenant(server, 'counted');
  await tenant.create();
  await tenant.destroy(await tenant.create());
  await tenant.post('{ sandbox(id: "none") { id } }');

  expect((await read()).map((value, index) => value - before[index])).toEqual([
    1,
    1,
    512 << 20,
    1,
    4,
  ]);
  expect(await scraper.metric('process_resident_memory_bytes')).toBeGreaterThan(0);
  expect((await scraper.post('{ __typename }')).status).toBe(401);
  expect(await scraper.connect().closed).toBe(4403);
});

test("the log ties a sandbox to its request's id, and holds no key or token", async () => {
  const tenant = await newTenant(server, 'logged');
  const { headers, data } = await tenant.post('mutation { createSandbox { id } }');
  const request = headers.get('x-request-id');
  const token = await tenant.tokenFor(data.createSandbox.id);

  // An alias is the one piece of a client's text that a line about an error has.
  await tenant.post(`{ ${tenant.key}: sandbox(id: "") { id } }`);
  await token.post(`{ ${token.key.slice(0, 128)}: sandboxes { id } }`);
  await admin.post(`{ _${admin.key}: sandbox(id: "") { id } }`);
  const last = await admin.fetch(`/${METRICS_KEY}?key=${admin.key}`);
  await until(() => server.output.stderr.includes(`"${last.headers.get('x-request-id')}"`));

  expect(logOf(server).filter((line) => line.request === request)).toMatchObject([
    { msg: 'sandbox created', tenant: 'logged', sandbox: data.createSandbox.id },
    { msg: 'request answered', keyId: tenant.key.split('_')[1], route: '/graphql', status: 200 },
  ]);
  expect(server.output.stderr).not.toMatch(new RegExp(`cbxt?_|${admin.key}|${METRICS_KEY}`));
  expect(logOf(server).filter(({ level }) => level === 'error')).toEqual([]);
});
