import { once } from 'node:events';
import { connect } from 'node:net';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { liveKib, MEASURE_MEMORY } from '../support/live-memory.js';
import { startServer } from '../support/server.js';
import { Bearer, until } from './tenants/support.js';

const LIMIT = 4096;
const BEYOND = 50;

let server, admin;
const sockets = [];

beforeAll(async () => {
  server = await startServer(MEASURE_MEMORY);
  admin = new Bearer(server, server.key);
});

afterEach(() => sockets.splice(0).forEach((socket) => socket.destroy()));

afterAll(() => server.stop());

/** Nothing is read from it until it is resumed. */
async function sending(request) {
  const { hostname, port } = new URL(server.url);
  const socket = connect(Number(port), hostname).on('error', () => undefined);
  sockets.push(socket);
  await once(socket, 'connect');
  socket.write(request);
  return socket;
}

const get = (path, headers = '') => `GET ${path} HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n`;
const countOpen = () => sockets.filter(({ destroyed }) => !destroyed).length;

test('connections that never finish their headers close one another, and not one that is at work', async () => {
  const id = await admin.create();
  const run = (shell) =>
    admin.ask(
      `mutation { runCommand(sandbox: "${id}", command: { shell: "${shell}" }) { verdict } }`,
    );
  await run('mkfifo a b');
  const waiting = run('echo >a; cat b');
  await run('cat a');
  const websocket = admin.connect();
  await websocket.first('{ __typename }');
  let isWebSocketClosed = false;
  void websocket.closed.then(() => (isWebSocketClosed = true));

  while (sockets.length < LIMIT + BEYOND) {
    (await sending('POST /graphql HTTP/1.1\r\nHost: localhost\r\n')).resume();
  }
  await until(() => sockets.slice(0, BEYOND).every(({ destroyed }) => destroyed));
  expect(countOpen()).toBe(LIMIT);

  await run('echo >b');
  expect([await waiting, isWebSocketClosed]).toEqual([{ verdict: 'OK' }, false]);
  await websocket.dispose();
});

test("readers of a page's script share one copy of it", async () => {
  const before = await liveKib(server);
  for (const path of ['/console/main.js', '/graphiql/graphiql.js']) {
    await once(await sending(get(path).repeat(32)), 'readable');
  }
  expect((await liveKib(server)) - before).toBeLessThan(10 << 10);
});

test('pipelined requests are answered up to the limit, again and again', async () => {
  const socket = await sending('');
  let text = '';
  socket.on('data', (chunk) => (text += chunk));
  for (let round = 1; round <= 40; round++) {
    socket.write(get('/healthz').repeat(33));
    await until(() => socket.destroyed || text.split('200 OK').length > 33 * round);
  }
  expect(socket.destroyed).toBe(false);
});

test('requests that wait behind another are bounded, for a connection and for the server', async () => {
  const query = `subscription { sandboxEnded(sandbox: "${await admin.create()}") { reason } }`;
  const endless = get(
    `/graphql?query=${encodeURIComponent(query)}`,
    `Accept: text/event-stream\r\nAuthorization: Bearer ${server.key}\r\n`,
  );
  // Node answers the last two kinds itself.
  for (const request of [get('/healthz'), get('/', 'Expect: x\r\n'), 'GET / HTTP/1.1\r\n\r\n']) {
    const socket = (await sending(endless + request.repeat(33))).resume();
    await until(() => socket.destroyed);
  }

  sockets.length = 0;
  while (sockets.length < 34) {
    await once(await sending(endless + get('/healthz').repeat(32)), 'data');
  }
  await until(() => sockets[0].destroyed && sockets[1].destroyed);
  expect(countOpen()).toBe(32);
});

test('a connection that is closed for pipelining leaves nothing behind', async () => {
  const flood = async () => {
    const socket = (await sending(get('/healthz').repeat(1500))).resume();
    await until(() => socket.destroyed);
  };
  await flood();
  const before = await liveKib(server);
  await Promise.all([flood(), flood(), flood()]);
  expect((await liveKib(server)) - before).toBeLessThan(4 << 10);
});
