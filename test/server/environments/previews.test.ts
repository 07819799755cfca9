import { once } from 'node:events';
import { Agent } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { answerTo, OK, open, UPGRADE, upgrade, visit, webFiles } from '../../e2e/support/web.js';
import { startServer } from '../../support/server.js';
import { Bearer, until } from '../tenants/support.js';

const PAGES = {
  echo: `${OK}; exec cat`,
  count: `${OK}; head -c 3000000 | wc -c`,
  quiet: `${OK}; exec sleep 999`,
  early: String.raw`printf 'HTTP/1.1 413 No\r\nContent-Length: 2\r\n\r\nno'`,
  graphql: `${OK}; printf mine`,
  cookies: String.raw`printf 'HTTP/1.1 201 OK\r\nSet-Cookie: a=1; Domain=localhost; Path=/\r\nSet-Cookie: b=2\r\nX-Accel-Redirect: /x\r\n\r\n'`,
  cut: String.raw`printf 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n'; head -c 1`,
  download: String.raw`printf 'HTTP/1.1 200 OK\r\nContent-Length: 1\r\nContent-Disposition: inline; filename="é€"\r\nX-Request-Id: own\r\n\r\n'; head -c 1`,
  reflect: `${OK}; printf %s "$HEAD"; head -c 1`,
  garbage: 'echo SSH-2.0',
  odd: String.raw`printf 'HTTP/1.1 042 Odd\r\n\r\n'`,
  nothing: 'true',
};

let server, owner, id, token, url, unaccepted;

function preview(sandbox, port, bearer = owner) {
  return bearer.ask(`mutation { createPreview(sandbox: "${sandbox}", port: ${port}) { id url } }`);
}

/** A sandbox whose port 8000 listens, and never accepts. */
async function listening(backlog) {
  const sandbox = await owner.create({ limits: { processes: 1 } });
  await owner.ask(`mutation {
    socket(sandbox: "${sandbox}", domain: AF_INET, type: SOCK_STREAM, as: "s") { ret }
    bind(fd: "s", address: { host: "127.0.0.1", port: 8000 }) { ret }
    listen(fd: "s", backlog: ${backlog}) { ret }
  }`);
  return sandbox;
}

function firstAnswerOf(count, address) {
  return Promise.any(Array.from({ length: count }, () => visit(address, '/')));
}

beforeAll(async () => {
  server = await startServer({ CALLBOX_LOG_LEVEL: 'debug', CALLBOX_CORS_ORIGINS: '*' });
  owner = new Bearer(server, server.key);
  // Its ten seconds pass during the other tests. One of the two connections fills the queue.
  unaccepted = firstAnswerOf(2, (await preview(await listening(0), 8000)).url);
  id = await owner.create({ files: webFiles(PAGES) });
  token = await owner.tokenFor(id);
  await token.ask(
    'mutation { runCommand(command: { shell: "./serve 127.0.0.1 8000" }) { verdict } }',
  );
  ({ url } = await preview(id, 8000, token));
});

afterAll(() => server.stop());

test("a request reaches the guest as it was sent, without callbox's keys", async () => {
  const headOf = async (authorization) =>
    (await visit(url, '/head/%zz?a=b', { method: 'PROPFIND', headers: { authorization } })).text;

  expect(url).toMatch(/^http:\/\/[\da-f]{32}\.localhost:\d+\/$/);
  expect((await headOf('Bearer its-own')).split('\r\n')).toEqual(
    expect.arrayContaining([
      'PROPFIND /head/%zz?a=b HTTP/1.1',
      `Host: ${new URL(url).host}`,
      'authorization: Bearer its-own',
      'X-Forwarded-Proto: http',
    ]),
  );
  for (const key of [server.key, token.key]) {
    expect(await headOf(`Bearer ${key}`)).toMatch(/^PROPFIND(?![^]*authorization)/);
  }
});

test("an answer keeps its status and cookies, loses what would reach further, and keeps the visitor's connection", async () => {
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  const { status, headers } = await visit(url, '/cookies', { agent });
  expect([status, ...headers['set-cookie']]).toEqual([201, 'a=1; Path=/', 'b=2']);
  expect(headers['referrer-policy']).toBe('same-origin');
  expect(headers).not.toHaveProperty('x-accel-redirect');

  const second = open(url, '/head', { agent }).end();
  await text(await answerTo(second));
  expect(second.reusedSocket).toBe(true);
  agent.destroy();
});

test('headers keep their bytes both ways, also when they are sent ahead of a body', async () => {
  const name = Buffer.from('é€').toString('latin1');
  const headers = { cookie: name, 'content-length': 1 };
  const post = (path) => {
    const outgoing = open(url, path, { method: 'POST', headers });
    outgoing.write(Buffer.alloc(0));
    return answerTo(outgoing).finally(() => outgoing.end('a'));
  };

  expect((await post('/download')).resume().headers).toMatchObject({
    'content-disposition': `inline; filename="${name}"`,
    'x-request-id': 'own',
  });
  expect(await text(await post('/reflect'))).toContain('cookie: é€\r\n');
});

test("the API is never served on a preview's origin, nor a preview on the API's", async () => {
  const headers = { authorization: `Bearer ${server.key}`, origin: 'http://a.example' };
  const unknown = url.replace(/[\da-f]{32}/, '0'.repeat(32));

  for (const more of [{}, UPGRADE]) {
    const options = { headers: { ...headers, ...more } };
    const answer = await visit(url, '/graphql', options);
    expect(answer.text).toBe('mine');
    expect(answer.headers).not.toHaveProperty('access-control-allow-origin');
    expect(await visit(unknown, '/graphql', options)).toMatchObject({
      status: 404,
      headers: { 'callbox-preview': 'unknown' },
    });
  }
  const forwarded = { headers: { 'x-forwarded-host': new URL(url).host } };
  expect((await visit(server.url, '/head', forwarded)).text).toContain('no such route');
});

test('bodies stream both ways at once, and a head is sent before any body', async () => {
  const outgoing = open(url, '/echo', { method: 'POST', headers: { 'content-length': 99 } });
  outgoing.flushHeaders();
  const pieces = (await answerTo(outgoing)).setEncoding('utf8')[Symbol.asyncIterator]();
  for (const piece of ['a', 'b']) {
    outgoing.write(piece);
    expect((await pieces.next()).value).toBe(piece);
  }
  outgoing.destroy();

  const large = { method: 'PUT', body: Buffer.alloc(3_000_000) };
  expect((await visit(url, '/count', large)).text).toBe('3000000\n');
  const agent = new Agent({ keepAlive: true });
  expect(await visit(url, '/early', { ...large, agent })).toMatchObject({
    status: 413,
    text: 'no',
  });
  agent.destroy();
});

test("a guest's bad answer is called that, and one that is cut short does not look whole", async () => {
  for (const path of ['/garbage', '/odd', '/nothing', '/upgrade']) {
    const { status, headers } = await visit(url, path);
    expect([path, status, headers['callbox-preview']]).toEqual([path, 502, 'bad-answer']);
  }

  const outgoing = open(url, '/cut', { method: 'POST', headers: { 'content-length': 1 } });
  outgoing.flushHeaders();
  const body = text(await answerTo(outgoing));
  outgoing.end('a');
  await expect(body).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test('connections take no process, wait for a slot, and end with their preview or sandbox', async () => {
  const small = await listening(512);
  const pending = async () =>
    (await owner.ask(`{ sandbox(id: "${small}") { sockets { pendingConnections } } }`)).sockets[0]
      .pendingConnections;
  const first = await preview(small, 8000);
  const requests = Array.from({ length: 128 }, () => open(first.url, '/').end());
  await until(async () => (await pending()) === 128);

  const waiting = visit(first.url, '/');
  expect(await pending()).toBe(128);
  requests[0].destroy();
  await until(async () => (await pending()) === 129);
  expect(await firstAnswerOf(1025, first.url)).toMatchObject({
    status: 503,
    headers: { 'callbox-preview': 'busy', 'retry-after': '2' },
  });

  const remove = () => owner.ask(`mutation { deletePreview(id: "${first.id}") }`);
  expect(await preview(small, 8000)).toEqual(first);
  expect([await remove(), await remove()]).toEqual([true, false]);
  expect(await waiting).toMatchObject({ status: 410, text: expect.stringContaining('deleted') });

  const second = await preview(small, 8000);
  const last = visit(second.url, '/');
  await until(async () => (await pending()) === 130);
  await owner.destroy(small);
  for (const answer of [await last, await visit(second.url, '/')]) {
    expect(answer).toMatchObject({ status: 410, text: expect.stringContaining('destroyed') });
  }
});

test('ports and the number of previews are limited', async () => {
  await expect(preview(id, 0)).rejects.toThrow('port must be from 1 to 65535');
  await Promise.all(Array.from({ length: 31 }, (_, index) => preview(id, index + 1)));
  await expect(preview(id, 99)).rejects.toThrow('may have 32 previews');
});

test('an upgrade with a body is refused, and a port that accepts nothing times out', async () => {
  expect(await visit(url, '/echo', { method: 'POST', headers: UPGRADE, body: 'a' })).toMatchObject({
    status: 400,
    headers: { 'callbox-preview': 'unsupported' },
  });
  expect(await unaccepted).toMatchObject({
    status: 504,
    headers: { 'callbox-preview': 'timeout' },
  });
});

test('open visits do not keep the server from stopping, and no secret has been logged', async () => {
  const socket = await upgrade(url, '/upgrade');
  const closed = once(socket.resume(), 'close');
  await Promise.all(['/flood', '/quiet'].map((path) => answerTo(open(url, path).end())));

  expect(await server.stop()).toBe(0);
  await closed;
  expect(server.output.stderr).toContain('"route":"preview"');
  expect(server.output.stderr).not.toMatch(/[\da-f]{32}|"level":"error"/);
});
