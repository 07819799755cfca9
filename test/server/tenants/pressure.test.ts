import { once } from 'node:events';
import { connect } from 'node:net';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { startServer } from '../../support/server.js';
import { Bearer, codeOf, logOf, newTenant, until } from './support.js';

let server, admin, busy, quiet;

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const untilQueued = (count) =>
  until(async () => (await admin.metric('callbox_sandboxes_queued')) === count);
const started = () => admin.metric('callbox_sandbox_start_duration_seconds_count');

beforeAll(async () => {
  server = await startServer({
    CALLBOX_MAX_SANDBOXES: '3',
    CALLBOX_MAX_QUEUED: '2',
    CALLBOX_QUEUE_WAIT_SECONDS: '300',
    CALLBOX_MAX_BODY_MB: '1',
  });
  admin = new Bearer(server, server.key);
  busy = await newTenant(server, 'busy');
  quiet = await newTenant(server, 'quiet');
});

afterEach(async () => Promise.all((await admin.ids()).map((id) => admin.destroy(id))));
afterAll(() => server.stop());

test('a busy tenant leaves another a slot, room in the queue, and the next slot that comes free', async () => {
  const held = [await busy.create(), await busy.create()];
  const first = busy.create();
  await untilQueued(1);
  const second = busy.create().catch((error) => error);
  await untilQueued(2);
  const full = {
    code: 'LIMIT_EXCEEDED',
    limit: 'capacity',
    message: expect.stringContaining('queue of 2'),
  };
  await expect(busy.create()).rejects.toMatchObject(full);

  await quiet.destroy(await quiet.create());
  const last = await admin.create();
  const quiets = quiet.create();
  expect(await second).toMatchObject(full);

  await admin.destroy(last);
  await quiet.destroy(await quiets);
  await busy.destroy(held[0]);
  expect([await first, held[1]].sort()).toEqual((await admin.ids()).sort());
});

test('a client that leaves the queue gives back its spot and its quota, and gets no sandbox', async () => {
  const held = await Promise.all(times(3, () => admin.create()));
  const before = await started();
  const leaving = new AbortController();
  const socket = quiet.connect();
  quiet.create({}, { signal: leaving.signal }).catch(() => undefined);
  void socket.first('mutation { createSandbox { id } }');
  await untilQueued(2);

  leaving.abort();
  socket.client.terminate();
  await untilQueued(0);
  await Promise.all(held.map((id) => admin.destroy(id)));

  expect(await quiet.ask('{ tenant { usage { sandboxes } } }')).toEqual({
    usage: { sandboxes: 0 },
  });
  expect(await started()).toBe(before);
});

test('a client that leaves mid-request keeps no sandbox of that request, pipelined or not', async () => {
  const body = JSON.stringify({
    query:
      'mutation { createSandbox { id } pause(waitMs: 300000) { ret } next: createSandbox { id } }',
  });
  const { hostname, port } = new URL(server.url);
  const head = `Host: ${hostname}\r\nAuthorization: Bearer ${busy.key}\r\nContent-Type: application/json`;
  const request = `POST /graphql HTTP/1.1\r\n${head}\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
  const isEmpty = async () => (await admin.metric('callbox_tenant_sandboxes{tenant="busy"}')) === 0;

  // The first ones leave while their sandboxes are starting.
  for (const count of [0, 0, 0, 2]) {
    const socket = connect(port, hostname);
    await once(socket, 'connect');
    await new Promise((resolve) => socket.write(request + request, resolve));
    await until(async () => (await busy.ids()).length >= count);
    socket.destroy();
    await until(isEmpty);
  }
  expect(await admin.ids()).toEqual([]);
});

test('a client that leaves a blocked batch frees the process, and the rest is not made', async () => {
  const id = await busy.create();
  const leaving = new AbortController();
  const calls = '[{ pause: { waitMs: 300000 } }, { mkdir: { path: "late" } }]';
  const history = async () =>
    (await busy.ask(`{ sandbox(id: "${id}") { history { call } } }`)).history;
  busy
    .post(
      `mutation { batch(sandbox: "${id}", calls: ${calls}) { __typename } }`,
      {},
      { signal: leaving.signal },
    )
    .catch(() => undefined);
  await until(async () => (await history()).length > 0);

  leaving.abort();

  expect(codeOf(await busy.post(`mutation { getpid(sandbox: "${id}") { ret } }`))).toBe(
    'PROCESS_BUSY',
  );
  expect(await history()).toEqual([{ call: 'pause' }]);
});

test('a request beyond a limit is refused before any sandbox is made, on both transports', async () => {
  const calls = times(10_001, () => ({ getpid: {} }));
  const after = (rest) => `{ createSandbox { id } ${rest} }`;
  const requests = [
    ['1000 aliases', `mutation ${after(times(1001, (n) => `a${n}: getpid { ret }`))}`],
    ['20 levels', `mutation ${after(`${'a { '.repeat(20)}b${' }'.repeat(20)}`)}`],
    ['nested too deeply', `mutation ${after('a { '.repeat(100_000))}`],
    [
      '10000 items',
      `mutation ${after(`batch(calls: [${'{ getpid: {} }'.repeat(10_001)}]) { __typename }`)}`,
    ],
    [
      '10000 items',
      `mutation ($calls: [Call!]!) ${after('batch(calls: $calls) { __typename }')}`,
      { calls },
    ],
  ];
  const before = await started();
  const socket = busy.connect();

  for (const [text, ...request] of requests) {
    for (const { data, errors } of [await busy.post(...request), await socket.first(...request)]) {
      expect({ data, errors }).toMatchObject({
        data: undefined,
        errors: [
          { message: expect.stringContaining(text), extensions: { code: 'LIMIT_EXCEEDED' } },
        ],
      });
    }
  }
  const large = `mutation ${after(' '.repeat(1 << 20))}`;
  expect((await busy.post(large)).status).toBe(413);
  expect(await socket.first(large)).toEqual({ closed: 1009 });
  expect(await started()).toBe(before);
});

test("a variable with many mistakes gets a few errors, all of them the client's", async () => {
  const input = Object.fromEntries(times(100, (n) => [`unknown${n}`, 1]));
  const query = 'mutation ($input: SandboxInput) { createSandbox(input: $input) { id } }';
  const socket = busy.connect();

  for (const { errors } of [
    await busy.post(query, { input }),
    await socket.first(query, { input }),
  ]) {
    expect(errors.map(({ extensions }) => extensions.code)).toEqual(
      Array(4).fill('BAD_USER_INPUT'),
    );
  }
  await socket.dispose();
});

test('aliases cannot multiply a list beyond the size of a response', async () => {
  const id = await busy.create({ files: times(2000, (n) => ({ path: `f${n}`, data: '' })) });
  const copies = times(1000, (n) => `${'a'.repeat(120)}${n}: uid`);
  const query = `{ sandbox(id: "${id}") { snapshot { entries { ${copies} } } } }`;
  const socket = busy.connect();

  for (const { errors } of [await busy.post(query), await socket.first(query)]) {
    expect(errors).toMatchObject([{ message: expect.stringContaining('A response may hold') }]);
  }
  await socket.dispose();
});

test('subscriptions are bounded for a socket and for a token, and one that ends makes room', async () => {
  const id = await busy.create();
  const query = `subscription { callFinished(sandbox: "${id}") { ret } }`;

  // A token's socket is itself one of the things that it has open.
  for (const [bearer, most] of [
    [busy, 256],
    [await busy.tokenFor(id), 127],
  ]) {
    const { client, first, dispose } = bearer.connect();
    const answers = [];
    const sink = {
      next: (answer) => answers.push(answer),
      error: (errors) => answers.push(errors),
      complete() {},
    };
    const [unsubscribe] = times(most, () => client.subscribe({ query }, sink));
    expect(codeOf(await first(query))).toBe('LIMIT_EXCEEDED');
    expect(answers).toEqual([]);

    unsubscribe();
    const wrong = query.replace(id, 'none');
    await until(async () => codeOf(await first(wrong)) === 'NOT_FOUND');
    await dispose();
  }
  await until(async () => (await admin.metric('callbox_websockets')) === 0);
});

test('no page of another origin is let in by default, and nothing above was logged as a fault', async () => {
  const headers = { origin: 'https://app.example.com', 'access-control-request-method': 'POST' };
  for (const answer of [
    await new Bearer(server).fetch('/graphql', { method: 'OPTIONS', headers }),
    await admin.post('{ __typename }', {}, { headers }),
  ]) {
    expect(answer.headers.get('access-control-allow-origin')).toBeNull();
  }
  // Without root, the start may have warned of what the host lacks.
  const lines = logOf(server).filter(({ unenforced }) => has('root') || !unenforced);
  expect(lines.filter(({ level }) => level !== 'info')).toEqual([]);
});
