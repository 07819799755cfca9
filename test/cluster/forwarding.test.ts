// Two nodes. The one place of `front` is taken by `near`, so every other sandbox is `owner`'s.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Store } from '#store';
import { answerTo, open, upgrade, visit, webFiles } from '../e2e/support/web.js';
import { Bearer, codeOf, until } from '../server/tenants/support.js';
import { allOf, openStream } from '../support/event-streams.js';
import { startNginx } from '../support/nginx.js';
import { has } from '../support/prerequisites.js';
import { startPair } from '../support/cluster.js';

let pair, front: Bearer, owner: Bearer, near: string, far: string;

const getpid = (id) => `mutation { getpid(sandbox: "${id}") { ret } }`;
const sleepIn = (id) =>
  `runCommand(sandbox: "${id}", command: {argv: ["sleep", "50"], limits: {wallMs: 55000}}) { verdict }`;

async function isBusy(id) {
  const { commands } = await owner.ask(`{ sandbox(id: "${id}") { commands { running } } }`);
  return commands.some(({ running }) => running);
}

async function withStore(work) {
  const store = await Store.open({ dataDir: pair.front.dataDir, databaseUrl: pair.databaseUrl });
  return work(store).finally(() => store.close());
}

async function newTenant(name, quotas = {}) {
  const made = await withStore(async (store) => {
    const key = await store.keys.create(name);
    await store.tenants.setQuotas(name, quotas);
    return key;
  });
  return Object.assign(new Bearer(pair.front, made.key), { made });
}

async function answerOf(bearer, query, variables = {}) {
  const { status, data, errors } = await bearer.post(query, variables);
  return { status, data, errors };
}

/** All that a subscription gives, and then its errors if it fails. */
async function eventsOf(results) {
  const events = [];
  try {
    for await (const result of results) {
      events.push(result);
    }
  } catch (errors) {
    events.push({ errors });
  }
  return events;
}

async function startWeb(id) {
  const query = `mutation ($files: [FileInput!]!) {
    writeFiles(sandbox: "${id}", files: $files)
    runCommand(command: {shell: "./serve 127.0.0.1 8000"}) { verdict }
    createPreview(port: 8000) { id url }
  }`;
  const files = webFiles({
    body: String.raw`printf 'HTTP/1.1 421 No\r\nCallbox-Node: 1\r\nA: 1\r\nA: 2\r\n\r\n'; head -c 5`,
  });
  return (await front.post(query, { files })).data.createPreview;
}

(has('postgres') && has('root') ? describe : describe.skip)('any node', () => {
  beforeAll(async () => {
    pair = await startPair();
    [front, owner] = [pair.front, pair.owner].map((server) => new Bearer(server, server.key));
    near = pair.filler;
    far = await front.create();
  }, 120_000);

  afterAll(() => pair?.stop());

  test('starts a sandbox from an image that was made on another node', async () => {
    const own = await front.create({ files: [{ path: 'note', data: 'far' }] });
    const save = (id) =>
      front.ask(`mutation { createImage(sandbox: "${id}", name: "app") { name } }`);
    await save(own);
    await front.ask(
      `mutation { writeFiles(sandbox: "${near}", files: [{ path: "note", data: "near" }]) }`,
    );
    await save(near);

    const made = await front.create({ image: 'app' });
    const query = `{ sandbox(id: "${made}") { snapshot { entries { content { text } } } } }`;
    expect((await owner.ask(query)).snapshot.entries).toEqual([{ content: { text: 'near' } }]);
    await Promise.all([own, made].map((id) => front.destroy(id)));
  });

  test('gives the same answer as the owner, however the id is written and whatever is wrong', async () => {
    expect(await owner.metric('callbox_sandboxes')).toBe(1);
    const { id: command } = await front.ask(
      `mutation { startCommand(sandbox: "${far}", command: {argv: ["cat"]}) { id } }`,
    );
    const cases = [
      [getpid(far)],
      [
        `mutation ($id: ID = "${far}") { ...on Mutation { ...F } } fragment F on Mutation { a: getpid(sandbox: $id) { ret } getuid { ret } __typename }`,
      ],
      [
        `mutation ($no: Boolean!) { getpid(sandbox: "${near}") @include(if: $no) { ret } inspect(sandbox: "${far}") { id } }`,
        { no: false },
      ],
      [
        `mutation ($c: ID!) { sendInput(command: $c, data: "a") awaitCommand(command: $c, waitMs: 0) { verdict } }`,
        { c: command },
      ],
      [`mutation { close(sandbox: "${far}", fd: "unbound") { ret } }`],
      [`mutation ($fd: Handle!) { close(sandbox: "${far}", fd: $fd) { ret } }`, { fd: [] }],
      [
        `mutation ($fd: Handle!) { getpid(sandbox: "${near}") { ret } close(sandbox: "${far}", fd: $fd) { ret } }`,
      ],
      [`{ a: sandbox(id: "${near}") { id } b: sandbox(id: "${far}") { id } sandboxes { id } }`],
      [`{ sandboxes { id history(last: -1) { id } } }`],
      [getpid(`${far.slice(0, -4)}0000`)],
      [getpid('0'.repeat(far.length))],
    ];

    const outcomes = [];
    const socket = front.connect();
    for (const [query, variables] of cases) {
      const answer = await answerOf(front, query, variables);
      expect(answer).toEqual(await answerOf(owner, query, variables));
      expect(await socket.first(query, variables)).toEqual({ ...answer, status: undefined });
      outcomes.push(codeOf(answer) ?? 'OK');
    }
    expect(outcomes.join(' ')).toBe(
      `${'OK '.repeat(4)}${'BAD_USER_INPUT '.repeat(3)}OK BAD_USER_INPUT NOT_FOUND NOT_FOUND`,
    );

    const byGet = await front.fetch(
      `/graphql?query=${encodeURIComponent(`{ sandbox(id: "${far}") { id } }`)}`,
    );
    expect([byGet.headers.get('callbox-node'), (await byGet.json()).data.sandbox.id]).toEqual([
      null,
      far,
    ]);
    await front.ask(`mutation { sendInput(command: "${command}", close: true) }`);
    await socket.dispose();
  });

  test('runs the fields of several nodes in order, with one current sandbox, until one fails', async () => {
    const query = `mutation ($calls: [Call!]!) {
      first: inspect { id }
      getpid(sandbox: "${near}") { ret }
      second: inspect { id }
      batch(sandbox: "${far}", calls: $calls) { results { ret } }
      awaitCommand(command: "${near}.c99") { verdict }
      third: inspect { id }
      createSandbox { id }
      fourth: inspect { id }
    }`;
    const { data, errors } = await front.post(query, { calls: Array(20).fill({ getuid: {} }) });
    expect(Object.keys(data).join()).toBe(
      'first,getpid,second,batch,awaitCommand,third,createSandbox,fourth',
    );
    expect([data.second.id, data.third.id, data.fourth.id]).toEqual([
      near,
      far,
      data.createSandbox.id,
    ]);
    expect(data.batch.results).toEqual(Array(20).fill({ ret: 1000 }));
    expect(errors).toMatchObject([{ path: ['awaitCommand'], locations: [{ line: 6 }] }]);
    expect(await owner.ids()).toEqual([near, far, data.createSandbox.id]);
    expect(await front.destroy(data.createSandbox.id)).toBe(true);

    const failed = await front.post(`mutation {
      close(sandbox: "${far}", fd: "unbound") { ret }
      mkdir(sandbox: "${near}", path: "never") { ret }
    }`);
    expect(failed).toMatchObject({ data: null, errors: [{ path: ['close'] }] });
    expect(
      await front.ask(`mutation { rmdir(sandbox: "${near}", path: "never") { errno } }`),
    ).toEqual({ errno: 'ENOENT' });
  });

  test('passes on a large result whole, by each way of forwarding', async () => {
    const printing = `runCommand(sandbox: "${far}", command: { shell: "seq 200000" }) { stdout { text } }`;
    const text = `${Array.from({ length: 200_000 }, (_, index) => index + 1).join('\n')}\n`;
    const socket = front.connect();

    for (const query of [
      `mutation { ${printing} }`,
      `mutation { getpid(sandbox: "${near}") { ret } ${printing} }`,
    ]) {
      for (const { data } of [await front.post(query), await socket.first(query)]) {
        expect(data.runCommand.stdout.text === text).toBe(true);
      }
    }
    await socket.dispose();
  });

  test('ends the work of a client that leaves, and the sandboxes that it made', async () => {
    for (const before of ['', 'createSandbox { id }']) {
      const id = await front.create();
      const leaving = new AbortController();
      const asked = front.post(
        `mutation { ${before} ${sleepIn(id)} }`,
        {},
        { signal: leaving.signal },
      );
      await until(() => isBusy(id));
      leaving.abort();
      await expect(asked).rejects.toThrow();

      await until(async () => !(await isBusy(id)));
      await front.destroy(id);
      await until(async () => (await front.ids()).length === 2);
    }
    expect(await owner.metric('callbox_sandboxes_ended_total{ending="abandoned"}')).toBe(1);
  });

  test("keeps the order of a socket's operations, and passes on subscriptions to their end", async () => {
    const { client, first, dispose } = front.connect();
    const id = await front.create();
    const { data } = await first(
      `mutation { startCommand(sandbox: "${id}", command: {argv: ["cat"]}) { id } }`,
    );
    const command = `command: "${data.startCommand.id}"`;
    const output = eventsOf(
      client.iterate({ query: `subscription { commandOutput(${command}) { data { text } } }` }),
    );
    const ending = eventsOf(
      client.iterate({ query: `subscription { sandboxEnded(sandbox: "${id}") { reason } }` }),
    );

    const letters = [...'abcdefghijklmnopqrstuvwxyz'];
    await Promise.all(
      letters.map((letter) =>
        first(`mutation { sendInput(${command}, data: "${letter}", close: ${letter === 'z'}) }`),
      ),
    );
    expect((await output).map((event) => event.data.commandOutput.data.text).join('')).toBe(
      letters.join(''),
    );
    await front.destroy(id);
    expect(await ending).toEqual([{ data: { sandboxEnded: { reason: 'DESTROYED' } } }]);
    await dispose();
  });

  test('passes on server-sent events, once the owner has begun them', async () => {
    const id = await front.create();
    const calls = await openStream(
      front,
      `subscription { callFinished(sandbox: "${id}") { ret } }`,
    );
    const ending = await openStream(
      front,
      `subscription { sandboxEnded(sandbox: "${id}") { reason } }`,
    );
    await owner.post(`mutation {
      pipe(sandbox: "${id}", as: "p") { ret } fork(as: "child") { ret }
      read(fd: "p.0", count: 9, waitMs: 0) { state } write(process: "child", fd: "p.1", data: "hi") { ret }
    }`);
    expect((await calls.next()).value).toEqual({ data: { callFinished: { ret: 2 } } });

    const long = `mutation { runCommand(sandbox: "${id}", command: {shell: "yes | head -c 400000"}) { stdout { text } } }`;
    expect(await allOf(openStream(front, long))).toEqual([{ data: (await owner.post(long)).data }]);
    await front.destroy(id);
    expect(await allOf(ending)).toEqual([{ data: { sandboxEnded: { reason: 'DESTROYED' } } }]);
    expect(await allOf(calls)).toEqual([]);
  });

  (has('nginx') ? test : test.skip)(
    'streams events through nginx, and lets go when curl does',
    async () => {
      const nginx = await startNginx(pair.front.url);
      const { id } = await front.ask(
        `mutation { startCommand(sandbox: "${far}", command: {shell: "echo early; cat"}) { id } }`,
      );
      const query = `subscription { commandOutput(command: "${id}") { data { text } } }`;
      const headers = [
        'Accept: text/event-stream',
        'Content-Type: application/json',
        `Authorization: Bearer ${front.key}`,
      ];
      const curl = spawn('curl', [
        '-sN',
        ...nginx.curl,
        ...headers.flatMap((each) => ['-H', each]),
        '-d',
        JSON.stringify({ query }),
      ]);
      try {
        let text = '';
        curl.stdout.on('data', (chunk) => (text += chunk));
        await until(() => text.includes('early') || curl.exitCode !== null);
        expect([text.includes('"text":"early\\n"'), curl.exitCode]).toEqual([true, null]);
        curl.kill();
        await until(async () => (await front.metric('callbox_event_streams')) === 0);
      } finally {
        curl.kill();
        await nginx.stop();
        await front.ask(`mutation { sendInput(command: "${id}", data: "", close: true) }`);
      }
    },
  );

  test("streams files both ways, and gives the owner's refusals", async () => {
    const body = randomBytes(3 << 20);
    const path = `/sandboxes/${far}/file?path=a%FF`;
    const put = await front.fetch(`${path}&mode=0600`, { method: 'PUT', body });
    expect(await put.json()).toEqual({ files: 1, bytes: body.length });

    const seen = async (bearer, ...request) => {
      const answer = await bearer.fetch(...request);
      const headers = [...answer.headers].filter(([name]) => !/^(date|x-request-id)$/.test(name));
      return [
        answer.status,
        Object.fromEntries(headers),
        Buffer.from(await answer.arrayBuffer()).toString('base64'),
      ];
    };
    expect(await seen(front, path)).toMatchObject([
      200,
      { 'callbox-mode': '0600' },
      body.toString('base64'),
    ]);
    for (const request of [
      [path],
      [`${path}b`],
      [`/sandboxes/${far}/file?path=/usr/a`, { method: 'PUT', body }],
    ]) {
      expect(await seen(front, ...request)).toEqual(await seen(owner, ...request));
    }
  });

  test('serves a preview at its own port, and shows neither side how', async () => {
    const id = await front.create();
    const preview = await startWeb(id);
    const { url } = preview;
    expect(new URL(url).port).toBe(new URL(pair.front.url).port);

    const { text } = await visit(url, '/head');
    expect(text).toContain(`Host: ${new URL(url).host}\r\n`);
    expect(text).not.toMatch(/callbox-/i);
    const posted = await visit(url, '/body', { method: 'POST', body: 'hello' });
    expect(posted).toMatchObject({ status: 421, headers: { a: '1, 2' }, text: 'hello' });
    expect(posted.headers).not.toHaveProperty('callbox-node');

    const socket = await upgrade(url, '/upgrade');
    let echoed = '';
    socket.on('data', (chunk) => (echoed += chunk)).write(' bird');
    await until(() => echoed === 'early bird');
    await Promise.all([
      once(socket, 'close'),
      front.ask(`mutation { deletePreview(id: "${preview.id}") }`),
    ]);
    expect(await visit(url, '/head')).toMatchObject({
      status: 410,
      headers: { 'callbox-preview': 'ended' },
    });
    await front.destroy(id);
  });

  test("holds a tenant's key and token to their rights until they are revoked, and takes no peer token from a client", async () => {
    const tenant = await newTenant('ada');
    const id = await tenant.create();
    const token = new Bearer(
      pair.front,
      (await new Bearer(pair.owner, tenant.key).tokenFor(id)).key,
    );
    expect(await tenant.ids()).toEqual([id]);
    expect(await token.ask(`mutation { inspect { id } }`)).toEqual({ id });
    const refused = [
      tenant.post(getpid(far)),
      token.post(getpid(far)),
      token.post('{ sandboxes { id } }'),
      owner.post(getpid(far), {}, { headers: { 'callbox-peer': 'e30.e30' } }),
    ];
    expect((await Promise.all(refused)).map(codeOf)).toEqual([
      'NOT_FOUND',
      'NOT_FOUND',
      'FORBIDDEN',
      'FORBIDDEN',
    ]);

    const socket = token.connect();
    const watching = socket.first(`subscription { sandboxEnded(sandbox: "${id}") { reason } }`);
    await socket.first('{ __typename }');
    const stream = await openStream(
      token,
      `subscription { sandboxEnded(sandbox: "${id}") { reason } }`,
    );
    const running = tenant.post(`mutation { ${sleepIn(id)} }`);
    await until(() => isBusy(id));
    await withStore((store) => store.keys.revoke(tenant.made.id));
    expect([codeOf(await watching), await socket.closed, (await running).status]).toEqual([
      'UNAUTHENTICATED',
      4403,
      401,
    ]);
    expect((await allOf(stream)).map(codeOf)).toEqual(['UNAUTHENTICATED']);
    await front.destroy(id);
  });

  test("goes on forwarding while the database is unavailable, and counts a request against its tenant's rate only where it arrives", async () => {
    const tenant = await newTenant('eve', { requestsPerSecond: 1 });
    const other = new Bearer(pair.owner, tenant.key);
    const query = getpid(far);
    await Promise.all([tenant.post('{ __typename }'), other.post('{ __typename }')]);

    await pair.postgres.halt();
    try {
      expect(await front.ask(query)).toEqual(await owner.ask(query));
      expect(await front.ids()).toEqual([near, far]);

      // Only now does neither node hear of the other's requests. A second gives the front one to spend.
      await until(async () => (await tenant.post('{ __typename }')).status === 200);
      await sleep(1100);
      await until(async () => (await other.post(query)).status === 429);
      expect(codeOf(await tenant.post(query))).toBe('NOT_FOUND');
    } finally {
      await pair.postgres.resume();
    }
    await until(async () => codeOf(await front.post('{ checkpoints { id } }')) === undefined);
  });

  test('answers for the sandboxes of a node that freezes, as for ones that are lost', async () => {
    const { url } = await startWeb(far);
    const flood = await answerTo(open(url, '/flood').end());
    const socket = front.connect();
    const subscribe = (field) =>
      eventsOf(socket.client.iterate({ query: `subscription { ${field} }` }));
    const ended = `sandboxEnded(sandbox: "${far}") { reason }`;
    const [ending, calls] = [
      subscribe(ended),
      subscribe(`callFinished(sandbox: "${far}", id: null) { ret }`),
    ];
    await socket.first('{ __typename }');
    const running = front.post(`mutation { ${sleepIn(far)} }`);
    await until(() => isBusy(far));

    pair.owner.process.kill('SIGSTOP');
    const cut = new Promise((resolve) => flood.on('error', resolve).resume());
    const upload = front.fetch(`/sandboxes/${far}/file?path=a`, { method: 'PUT', body: 'a' });
    const mixed = front.post(
      `mutation { getpid(sandbox: "${near}") { ret } getuid(sandbox: "${far}") { ret } }`,
    );
    const [listed, visited] = [front.ids(), visit(url, '/head')];

    const failures = [
      await running,
      await mixed,
      await (await upload).json(),
      (await calls).at(-1),
      await front.post(getpid(far)),
    ];
    expect(failures.map(codeOf)).toEqual(Array(5).fill('SANDBOX_LOST'));
    expect((await mixed).errors[0].path).toEqual(['getuid']);
    const lost = [{ data: { sandboxEnded: { reason: 'LOST' } } }];
    expect([await ending, await subscribe(ended), await listed]).toEqual([lost, lost, [near]]);
    expect(await visited).toMatchObject({ status: 410, text: expect.stringContaining('lost') });
    await cut;

    expect([await front.destroy(far), await front.destroy(far)]).toEqual([true, false]);
    expect((await front.post(getpid(far))).errors[0].extensions).toMatchObject({
      code: 'NOT_FOUND',
      reason: 'LOST',
    });
    await socket.dispose();
  });
});
