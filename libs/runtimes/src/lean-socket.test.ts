import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { asLeanSocket } from './lean-socket.js';

async function pair() {
  const server = createServer({ pauseOnConnect: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const peer = connect(server.address().port, '127.0.0.1');
  const [accepted] = await once(server, 'connection');
  server.close();
  const lean = asLeanSocket(accepted);
  expect(lean).not.toBe(accepted);
  return { lean, peer };
}

test('two sockets that read at once, with pauses, each keep their own bytes', async () => {
  const pairs = [await pair(), await pair()];

  await Promise.all(
    pairs.map(async ({ lean, peer }) => {
      const sent = randomBytes(1 << 20);
      const chunks = [];
      peer.end(sent);
      lean.write('hello');
      lean.on('data', (chunk) => {
        expect(lean.isPaused()).toBe(false);
        chunks.push(chunk);
        lean.pause();
        setImmediate(() => lean.resume());
      });

      const [heard] = await Promise.all([text(peer), once(lean.resume(), 'close')]);
      expect(heard).toBe('hello');
      expect(Buffer.concat(chunks).equals(sent)).toBe(true);
    }),
  );
});
