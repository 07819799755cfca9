import { expect, test } from '@jest/globals';
import { runExample } from '../support/index.js';

test('a client and a server trade a request and a reply over FIFOs', async () => {
  expect(await runExample('fifo-server')).toMatchObject({
    serverWaits: { state: 'BLOCKED' },
    serverWakes: { state: 'RETURNED', trace: 'open("requests", O_RDONLY) = 3' },
    request: { data: { text: 'reply-1 ping\n' } },
    tooEarly: { errno: 'ENXIO', explanation: expect.stringContaining('no reader') },
    clientWaits: { state: 'BLOCKED' },
    reply: { data: { text: 'pong\n' } },
    noMoreClients: { ret: 0 },
    tidyUp: { snapshot: { entries: [{ path: '/work/requests', type: 'FIFO', size: 0 }] } },
  });
});
