import { expect } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';

works('pipe', 'carries bytes one way, and ends when its writer closes', async () => {
  const box = await sandbox();
  const { results, roundTrips } = await box.batch([
    { pipe: { as: 'p' } },
    { write: { fd: 'p.1', data: 'hello' } },
    { write: { fd: 'p.0', data: 'backwards' } },
    { close: { fd: 'p.1' } },
    { read: { fd: 'p.0', count: 10 } },
    { read: { fd: 'p.0', count: 10 } },
  ]);

  expect(results[0]).toMatchObject({ fds: [3, 4], trace: 'pipe([3, 4]) = 0' });
  expect(results[2].errno).toBe('EBADF');
  expect(results.slice(4).map(({ data }) => data.text)).toEqual(['hello', '']);
  expect(roundTrips).toBe(1);
});

works('pipe2', 'sets flags on both ends, and keeps packets apart with O_DIRECT', async () => {
  const box = await sandbox();
  const made = await box.pipe2({ flags: ['O_NONBLOCK', 'O_DIRECT', 'O_CLOEXEC'], as: 'p' });
  expect(made.trace).toBe('pipe2([3, 4], O_NONBLOCK|O_DIRECT|O_CLOEXEC) = 0');
  expect((await box.fcntl({ fd: 'p.1', cmd: 'F_GETFD' })).flags).toEqual(['O_CLOEXEC']);
  expect((await box.read({ fd: 'p.0', count: 10 })).errno).toBe('EAGAIN');

  await box.write({ fd: 'p.1', data: 'one' });
  await box.write({ fd: 'p.1', data: 'two' });
  expect((await box.read({ fd: 'p.0', count: 10 })).data.text).toBe('one');
});

fails(
  'pipe',
  'EMFILE',
  'when only one descriptor is free, and binds both names to -1',
  async () => {
    const box = await sandbox();
    await box.setrlimit({ resource: 'RLIMIT_NOFILE', limit: { soft: 4, hard: 4 } });
    const result = await box.pipe({ as: 'p' });
    expect((await box.close({ fd: 'p.1' })).trace).toMatch(/^close\(-1\)/);
    return result;
  },
);

fails('pipe2', 'EINVAL', 'for a flag that pipes do not take', async () => {
  const box = await sandbox();
  const result = await box.pipe2({ flags: ['O_APPEND'] });
  expect(result.fds).toBeNull();
  return result;
});
