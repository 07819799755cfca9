import { expect, test } from '@jest/globals';
import { runExample } from '../support/index.js';

test('a producer and a consumer take turns at a slot of shared memory', async () => {
  expect(await runExample('producer-consumer')).toMatchObject({
    consumerWaits: { state: 'BLOCKED' },
    sleepers: { ret: 1 },
    consumerWakes: { state: 'RETURNED' },
    producerWaits: { state: 'BLOCKED' },
    consumeFirst: { data: { text: 'hello' } },
    producerWakes: { state: 'RETURNED' },
    noNeedToWait: { state: 'RETURNED' },
    consumeSecond: { data: { text: 'world' } },
    waitpid: { status: { exitCode: 0 } },
    stillThere: { status: { size: 5, attachments: 0 } },
    tooLate: { errno: 'EINVAL', explanation: expect.stringContaining('it was removed') },
  });
});
