import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { startServer } from '../support/server.js';

test('a server that drains answers the connections that the kernel had queued for it', async () => {
  const server = await startServer({ CALLBOX_DRAIN_SECONDS: '600' });
  const { hostname, port } = new URL(server.url);
  server.process.kill('SIGSTOP');
  const sockets = Array.from({ length: 20 }, () => connect(Number(port), hostname));
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));
  const answers = sockets.map((socket) => {
    socket.write('GET /healthz HTTP/1.0\r\n\r\n');
    return text(socket).catch((error) => error.code);
  });

  const stopped = server.stop();
  server.process.kill('SIGCONT');
  expect(await Promise.all(answers)).toEqual(
    sockets.map(() => expect.stringMatching(/^HTTP\S+ 200/)),
  );
  expect(await stopped).toBe(0);
});
