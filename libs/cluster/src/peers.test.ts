import { EventEmitter, once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { PeerTokens, NODE_HEADER } from './peer-tokens.js';
import { Peers } from './peers.js';

const secret = Buffer.from('the secret of this cluster');
const directory = Object.assign(new EventEmitter(), { secret, self: { id: 'a', url: '' } });
const [peers, peerTokens] = [new Peers(directory), new PeerTokens(secret)];
const node = { id: 'b', url: '' };

const ran = [];
let fault;

const server = createServer((request, response) => {
  const now = fault;
  fault = undefined;
  if (now !== 'closes before it reads') {
    peerTokens.authenticate(request, node.id);
  }
  if (request.peerToken) {
    ran.push(request.url);
    response.setHeader(NODE_HEADER, node.id);
  }
  if (now) {
    request.socket.destroy();
  } else {
    response.writeHead(request.peerRejection ?? 200).end();
  }
});

async function post(path) {
  const { signal } = new AbortController();
  const answer = await peers.send(node, { method: 'POST', path, body: Buffer.from('a'), signal });
  await once(answer.resume(), 'close');
}

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  node.url = `http://127.0.0.1:${server.address().port}`;
});

afterAll(() => {
  peers.close();
  server.close();
});

test('a request that meets a closed connection is sent again, and still never runs twice', async () => {
  await post('/first');
  fault = 'closes before it reads';
  await post('/unread');
  fault = 'closes after it has acted';
  await expect(post('/acted')).rejects.toThrow();
  expect(ran).toEqual(['/first', '/unread', '/acted']);
});

test('a new process at the same address does not answer for the old node', async () => {
  expect(await peers.probe(node, 30_000)).toBe('alive');
  expect(await peers.probe({ ...node, id: 'old' }, 30_000)).toBe('gone');
});
