// The gateway between a made-up sandbox and this file's own listener. The resolver is the test's, and
// gives only loopback addresses.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test } from '@jest/globals';
import { decode, encode } from 'dns-packet';
import fc from 'fast-check';
import { MemoryAccount } from '#memory';
import { MACHINE } from './dialer.js';
import { Gateway } from './gateway.js';
import { NETWORK } from './limits.js';
import { parsePatterns } from './patterns.js';
import { Policy } from './policy.js';

const servers = [];
afterEach(() => servers.splice(0).forEach((server) => server.close()));

async function serve(onSocket) {
  const server = createServer({ allowHalfOpen: true, pauseOnConnect: true }, onSocket);
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

async function setUp(answers, isReachable = MACHINE.isReachable) {
  const seen = { lookups: [], visits: [], listeners: new Set() };
  const port = await serve((socket) =>
    socket.resume().once('data', (bytes) => {
      seen.visits.push(String(bytes));
      socket.end('served');
    }),
  );
  const memory = new MemoryAccount({ who: 'the test', limit: Infinity });
  let ask, proxyPort;
  const inside = {
    memory,
    serveDns: async (answer) => void (ask = answer),
    async listen(address, wantedPort, onWaiting) {
      const listener = { port: wantedPort, close: async () => seen.listeners.delete(listener) };
      if (wantedPort === 0) {
        proxyPort = await serve((socket) => {
          const accept = () => (setImmediate(() => socket.emit('connect')), socket);
          onWaiting({ accept });
        });
      } else {
        seen.listeners.add(listener);
      }
      return listener;
    },
  };
  const resolve = async (name) => {
    const addresses = answers[seen.lookups.push(name) - 1];
    return addresses.map((address) => ({ address, family: address.includes(':') ? 6 : 4 }));
  };
  const allow = [`*.good.test:${port}`];
  const settings = { networkAllow: parsePatterns(allow), networkRoutes: [], networkMb: 1 };
  const gateway = new Gateway(inside, new Policy(settings, { name: 'shop' }), {
    resolve,
    isReachable,
  });
  await gateway.set({ allow });

  const send = (bytes) => text(connect(proxyPort, '127.0.0.1').end(bytes));
  return {
    ...{ gateway, seen, port, send, memory, ask },
    tunnelTo: (host) => send(`CONNECT ${host}:${port} HTTP/1.1\r\n\r\nhello`),
    lookUp: async (name, type = 'A') =>
      decode(await ask(encode({ type: 'query', id: 7, questions: [{ name, type }] }))),
  };
}

test.each(['127.0.0.1', '::ffff:127.0.0.1', '::ffff:7f00:1'])(
  'an allowed name that resolves to %s is refused, and nothing connects',
  async (address) => {
    const { tunnelTo, seen, gateway } = await setUp([[address]]);
    expect(await tunnelTo('a.good.test')).toMatch(/^HTTP\/1.1 403 [^]*has no public address/);
    expect(gateway.attempts.latest).toMatchObject([{ host: 'a.good.test', allowed: false }]);
    expect(seen.visits).toEqual([]);
  },
);

test('the address that was checked is the one that is used, with no second lookup', async () => {
  const answers = [['127.0.0.2', '127.0.0.1'], ['127.0.0.2']];
  const { tunnelTo, seen } = await setUp(answers, (address) => address === '127.0.0.1');
  const replies = await Promise.all([tunnelTo('a.good.test'), tunnelTo('A.Good.Test.')]);
  expect(replies).toEqual(Array(2).fill('HTTP/1.1 200 Connection established\r\n\r\nserved'));
  expect(seen).toMatchObject({ lookups: ['a.good.test'], visits: ['hello', 'hello'] });
});

test('a name that is not allowed is never looked up, and an allowed one only to connect', async () => {
  const { tunnelTo, lookUp, seen, gateway } = await setUp([]);
  expect(await tunnelTo('secret.bad.test')).toMatch(/^HTTP\/1.1 403 /);
  expect(await lookUp('x\x1b[2J.bad.test')).toMatchObject({ id: 7, rcode: 'NXDOMAIN' });
  expect(await lookUp('x\x1b[2J.bad.test', 'AAAA')).toMatchObject({ rcode: 'NXDOMAIN' });
  expect(await lookUp('a.good.test')).toMatchObject({ answers: [{ data: '127.77.1.1' }] });
  expect(await lookUp('a.good.test', 'TXT')).toMatchObject({ rcode: 'NOERROR', answers: [] });
  expect(seen.lookups).toEqual([]);
  expect(gateway.attempts.latest.map(({ host }) => host)).toEqual([
    'secret.bad.test',
    'x??2J.bad.test',
  ]);
});

test("a plain request loses the proxy's headers, and the request behind it is not passed on", async () => {
  const { send, seen, port } = await setUp([['127.0.0.1']], () => true);
  const request = `GET http://a.good.test:${port}?q HTTP/1.1\r\nHost: a\r\nProxy-Connection: x\r\n\r\n`;
  expect(await send(request + request)).toBe('served');
  expect(seen.visits).toEqual(['GET /?q HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n']);
});

test('what is no request gets 400, and gives its memory back', async () => {
  const { send, memory } = await setUp([]);
  const long = `GET http://a.good.test/ HTTP/1.1\r\nA: ${'a'.repeat(NETWORK.headBytes)}\r\n\r\n`;
  for (const bytes of [
    '',
    'GET / HTTP/1.1\r\n\r\n',
    'GET https://a.good.test/ HTTP/1.1\r\n\r\n',
    long,
  ]) {
    expect(await send(bytes)).toMatch(/^HTTP\/1.1 400 /);
  }
  for (let tries = 0; memory.used > NETWORK.gatewayBytes && tries < 500; tries++) {
    await sleep(10);
  }
  expect(memory.used).toBe(NETWORK.gatewayBytes);
});

test('endless names take a bounded number of listeners and records', async () => {
  const { lookUp, seen, gateway } = await setUp([]);
  for (let count = 0; count < NETWORK.names + 10; count++) {
    expect((await lookUp(`n${count}.good.test`)).answers).toHaveLength(1);
    await lookUp(`n${count}.bad.test`);
  }
  expect(seen.listeners.size).toBe(NETWORK.names);
  expect(gateway.attempts.latest).toHaveLength(NETWORK.attemptsKept);
});

test('a damaged DNS query gets a reply or none, and never throws', async () => {
  const { ask } = await setUp([]);
  const query = encode({ type: 'query', questions: [{ name: 'a.good.test', type: 'A' }] });
  const edits = fc.array(fc.tuple(fc.nat(query.length - 1), fc.nat(255)), { maxLength: 6 });
  const property = fc.asyncProperty(edits, async (list) => {
    const damaged = Buffer.from(query);
    list.forEach(([at, byte]) => (damaged[at] = byte));
    expect((await ask(damaged)).length).toBeLessThan(1024);
  });
  await fc.assert(property, { seed: 24, numRuns: 300 });
});
