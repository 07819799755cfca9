import { expect, test } from '@jest/globals';
import { runExample } from '../support/index.js';

test('the daemon is an orphan in a session that it does not lead, and survives a hang-up', async () => {
  const data = await runExample('daemon');
  const session = data.firstFork.ret;

  expect(data).toMatchObject({
    leaderIsRefused: { errno: 'EPERM' },
    newSession: { ret: session },
    adoptedBy: { ret: 1 },
    nothingLeftToWaitFor: { errno: 'ECHILD' },
    hangUp: { state: 'ENDED' },
  });
  expect(data.survivors.processes).toEqual([
    {
      pid: data.secondFork.ret,
      ppid: 1,
      pgid: session,
      sid: session,
      foregroundPgid: -1,
      cwd: '/',
      umask: '0000',
      descriptors: [0, 1, 2].map((fd) => ({ fd, target: '/dev/null' })),
    },
  ]);
});
