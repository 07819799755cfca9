// What the reference says of causes of EINVAL that a sandbox cannot provoke.
import { expect, test } from '@jest/globals';
import { sandbox } from '../support/index.js';

test('Linux takes O_SYNC and record locks on files that have nothing to store or lock', async () => {
  const box = await sandbox();
  const { results } = await box.batch([
    { mkfifo: { path: 'fifo' } },
    { open: { path: 'fifo', flags: ['O_RDWR', 'O_DSYNC'], as: 'fifo' } },
    { open: { path: '/dev/null', flags: ['O_RDWR', 'O_SYNC'], as: 'device' } },
    { socket: { domain: 'AF_UNIX', type: 'SOCK_STREAM', as: 'socket' } },
    ...['fifo', 'device', 'socket'].map((fd) => ({
      fcntl: { fd, cmd: 'F_SETLK', lock: { type: 'F_RDLCK' } },
    })),
  ]);

  expect(results.map(({ errno }) => errno)).toEqual(Array(7).fill(null));
});
