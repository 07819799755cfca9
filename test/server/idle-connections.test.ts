import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, test } from '@jest/globals';
import { startServer } from '../support/server.js';
import { Bearer, until } from './tenants/support.js';

const LIMIT = 4096;
const BEYOND = 50;

test('connections that never finish their headers close one another, and not one that is at work', async () => {
  const server = await startServer();
  const admin = new Bearer(server, server.key);
  const sockets = [];
  try {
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

    const { hostname, port } = new URL(server.url);
    while (sockets.length < LIMIT + BEYOND) {
      const socket = connect(Number(port), hostname).on('error', () => undefined);
      sockets.push(socket.resume());
      await once(socket, 'connect');
      socket.write('POST /graphql HTTP/1.1\r\nHost: localhost\r\n');
    }
    await until(() => sockets.slice(0, BEYOND).every(({ destroyed }) => destroyed));
    expect(sockets.filter(({ destroyed }) => !destroyed)).toHaveLength(LIMIT);

    await run('echo >b');
    expect([await waiting, isWebSocketClosed]).toEqual([{ verdict: 'OK' }, false]);
  } finally {
    sockets.forEach((socket) => socket.destroy());
    await server.stop();
  }
});
