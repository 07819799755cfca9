import { expect, test } from '@jest/globals';
import { runExample } from '../support/index.js';

test('an echo server serves whichever client poll points to', async () => {
  const data = await runExample('tcp-echo');
  const only = (fd) => ({ ready: [{ fd, revents: ['POLLIN'] }] });
  expect(data).toMatchObject({
    tooEarly: {
      errno: 'ECONNREFUSED',
      explanation: expect.stringContaining('listen has not been called'),
    },
    serverSleeps: { state: 'BLOCKED' },
    aliceConnects: { ret: 0 },
    serverWakes: { trace: expect.stringContaining('= 1 ([{fd=3, revents=POLLIN}])') },
    someoneKnocks: only(3),
    whoSpoke: only(data.acceptBob.ret),
    serverReads: { data: { text: 'hello' } },
    bobHears: { data: { text: 'hello' } },
    whoLeft: only(data.acceptAlice.ret),
    endOfStream: { ret: 0 },
  });
  expect(data.inspect.sockets).toContainEqual({
    state: 'ESTABLISHED',
    local: data.acceptBob.address,
    peer: { port: 7007 },
  });
});
