import { expect, test } from '@jest/globals';
import { runExample } from '../support/index.js';

test('the second of two processes that wait for each other’s lock gets EDEADLK', async () => {
  const data = await runExample('lock-deadlock');
  const child = data.fork.ret;

  expect(data).toMatchObject({
    childWantsFirst: { state: 'BLOCKED' },
    parentWantsSecond: {
      errno: 'EDEADLK',
      explanation: expect.stringContaining(
        `Process ${child} holds an exclusive (write) record lock on bytes 1 to 1`,
      ),
    },
    standoff: {
      locks: [
        { start: 0, end: 0 },
        { pid: child, start: 1, end: 1 },
      ],
      processes: [
        { state: 'IDLE' },
        { state: 'BLOCKED', blockedIn: { trace: expect.stringContaining('F_SETLKW') } },
      ],
    },
    childGetsFirst: { state: 'RETURNED', ret: 0 },
    afterwards: { locks: [{ pid: child, start: 0, end: 1 }] },
  });
});
