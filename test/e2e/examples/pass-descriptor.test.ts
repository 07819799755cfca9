import { expect, test } from '@jest/globals';
import { runExample } from '../support/index.js';

test('a process reads a file that it cannot open, through a descriptor passed to it', async () => {
  const data = await runExample('pass-descriptor');
  expect(data).toMatchObject({
    cannotOpen: { errno: 'EACCES' },
    whoIsThere: { credentials: { pid: data.stranger.pid, uid: 2000 } },
    ownerReads: { data: { text: 'first ' } },
    recvmsg: { fds: [4] },
    strangerReads: { data: { text: 'second' } },
    ownersOffset: { ret: 12 },
  });
});
