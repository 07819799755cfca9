import { expect } from '@jest/globals';
import { each, failAlike, withSampleFiles, refused, run } from '../support/sample-files.js';
import { fails, works } from '../support/index.js';

const LARGEST_OFFSET = String(2n ** 63n - 1n);
const LOCK_COMMANDS = ['GETLK', 'SETLK', 'SETLKW'].flatMap((name) => [
  `F_${name}`,
  `F_OFD_${name}`,
]);

/** Two processes, each with the file open as descriptor "rw" and "theirs". */
async function rivals() {
  const box = await withSampleFiles();
  const other = await box.spawn();
  await other.open({ path: 'file', flags: ['O_RDWR'], as: 'theirs' });
  return { box, other };
}

function lock(fd, cmd, type, start = 0, len = 0) {
  return { fd, cmd, lock: { type, start, len } };
}

function withEveryCommand(...locks) {
  return LOCK_COMMANDS.flatMap((cmd) => locks.map((lock) => ({ fcntl: { fd: 'rw', cmd, lock } })));
}

works(
  'fcntl',
  'takes a record lock that others see, until any descriptor of the file is closed',
  async () => {
    const { box, other } = await rivals();
    await other.fcntl({
      fd: 'theirs',
      cmd: 'F_SETLK',
      lock: { type: 'F_WRLCK', whence: 'SEEK_END', start: -1, len: -2 },
    });
    expect((await box.fcntl(lock('rw', 'F_GETLK', 'F_RDLCK'))).lock).toEqual({
      type: 'F_WRLCK',
      whence: 'SEEK_SET',
      start: 2,
      len: 2,
      pid: other.pid,
    });
    expect((await box.fcntl(lock('rw', 'F_GETLK', 'F_WRLCK', 4))).lock.type).toBe('F_UNLCK');

    await other.open({ path: 'file', as: 'again' });
    await other.close({ fd: 'again' });
    expect((await box.fcntl(lock('rw', 'F_GETLK', 'F_WRLCK'))).lock.type).toBe('F_UNLCK');
  },
);

works(
  'fcntl',
  'shares read locks, and waits for a write lock with F_SETLKW and F_OFD_SETLKW',
  async () => {
    const { box, other } = await rivals();
    for (const prefix of ['F', 'F_OFD']) {
      await box.fcntl(lock('rw', `${prefix}_SETLK`, 'F_RDLCK'));
      expect((await other.fcntl(lock('theirs', `${prefix}_SETLK`, 'F_RDLCK'))).ret).toBe(0);
      const blocked = await other.fcntl({
        ...lock('theirs', `${prefix}_SETLKW`, 'F_WRLCK'),
        waitMs: 0,
      });
      expect(blocked.state).toBe('BLOCKED');

      await box.fcntl(lock('rw', `${prefix}_SETLK`, 'F_UNLCK'));
      expect((await box.await(blocked)).ret).toBe(0);
      await other.fcntl(lock('theirs', `${prefix}_SETLK`, 'F_UNLCK'));
    }
  },
);

works(
  'fcntl',
  'takes a lock for the open file description, which outlasts other descriptors',
  async () => {
    const box = await withSampleFiles();
    const [, , seen, own] = await run(box, [
      { fcntl: lock('rw', 'F_OFD_SETLK', 'F_WRLCK', 1, 2) },
      { close: { fd: 'w' } },
      ...each('fcntl', lock('r', 'F_OFD_GETLK', 'F_RDLCK'), lock('rw', 'F_OFD_GETLK', 'F_WRLCK')),
    ]);
    expect(seen.lock).toMatchObject({ type: 'F_WRLCK', start: 1, len: 2, pid: -1 });
    expect(own.lock.type).toBe('F_UNLCK');
  },
);

fails('fcntl', 'EAGAIN', 'for each kind of lock that is in the way', async () => {
  const { box, other } = await rivals();
  await other.fcntl(lock('theirs', 'F_SETLK', 'F_WRLCK', 0, 1));
  await other.fcntl(lock('theirs', 'F_SETLK', 'F_RDLCK', 1, 1));
  return failAlike(
    box,
    ['F_SETLK', 'F_OFD_SETLK'].flatMap((cmd) =>
      each(
        'fcntl',
        lock('rw', cmd, 'F_RDLCK', 0, 1),
        lock('rw', cmd, 'F_WRLCK', 0, 1),
        lock('rw', cmd, 'F_WRLCK', 1, 1),
      ),
    ),
  );
});

fails(
  'fcntl',
  'EBADF',
  'for a lock that the access mode does not allow',
  refused(
    LOCK_COMMANDS.filter((cmd) => cmd.includes('SET')).flatMap((cmd) =>
      each('fcntl', lock('w', cmd, 'F_RDLCK'), lock('r', cmd, 'F_WRLCK')),
    ),
  ),
);
fails(
  'fcntl',
  'EINVAL',
  'for a lock that is not valid',
  refused(
    withEveryCommand(
      { type: 'F_WRLCK', start: -1 },
      { type: 'F_WRLCK', len: -1 },
      { type: 'F_WRLCK', whence: 'SEEK_DATA' },
    ),
    each('fcntl', lock('rw', 'F_GETLK', 'F_UNLCK'), {
      fd: 'rw',
      cmd: 'F_OFD_SETLK',
      lock: { type: 'F_WRLCK', pid: 1 },
    }),
  ),
);
fails(
  'fcntl',
  'EOVERFLOW',
  'for a range that starts or ends beyond off_t',
  refused(
    withEveryCommand(
      { type: 'F_WRLCK', whence: 'SEEK_END', start: LARGEST_OFFSET },
      { type: 'F_WRLCK', start: 2, len: LARGEST_OFFSET },
    ),
  ),
);

fails('fcntl', 'EDEADLK', 'when two processes would wait for each other', async () => {
  const { box, other } = await rivals();
  await box.fcntl(lock('rw', 'F_SETLK', 'F_WRLCK', 0, 1));
  await other.fcntl(lock('theirs', 'F_SETLK', 'F_WRLCK', 1, 1));
  await other.fcntl({ ...lock('theirs', 'F_SETLKW', 'F_WRLCK', 0, 1), waitMs: 0 });
  return box.fcntl(lock('rw', 'F_SETLKW', 'F_WRLCK', 1, 1));
});

fails('fcntl', 'EINTR', 'when a signal is caught while it waits for a lock', async () => {
  const { box, other } = await rivals();
  await box.fcntl(lock('rw', 'F_SETLK', 'F_WRLCK'));
  await other.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  const blocked = await other.fcntl({ ...lock('theirs', 'F_SETLKW', 'F_WRLCK'), waitMs: 0 });
  await box.kill({ pid: other.pid, signal: 'SIGUSR1' });
  return box.await(blocked);
});

works('flock', 'shares a lock, and waits for an exclusive one', async () => {
  const { box, other } = await rivals();
  await box.flock({ fd: 'r', operation: ['LOCK_SH'] });
  expect((await other.flock({ fd: 'theirs', operation: ['LOCK_SH', 'LOCK_NB'] })).ret).toBe(0);
  const blocked = await other.flock({ fd: 'theirs', operation: ['LOCK_EX'], waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await box.flock({ fd: 'r', operation: ['LOCK_UN'] });
  expect((await box.await(blocked)).ret).toBe(0);
});
fails('flock', 'EAGAIN', 'with LOCK_NB, even against the same process', async () => {
  const box = await withSampleFiles();
  await box.flock({ fd: 'r', operation: ['LOCK_EX'] });
  return box.flock({ fd: 'w', operation: ['LOCK_SH', 'LOCK_NB'] });
});
fails(
  'flock',
  'EINVAL',
  'without exactly one operation',
  refused(
    [[], ['LOCK_SH', 'LOCK_EX'], ['LOCK_READ'], ['LOCK_WRITE'], ['LOCK_RW']].map((operation) => ({
      flock: { fd: 'r', operation },
    })),
  ),
);

works('lockf', 'locks from the current offset, waits, and unlocks', async () => {
  const { box, other } = await rivals();
  await box.lseek({ fd: 'rw', offset: 3 });
  await box.lockf({ fd: 'rw', cmd: 'F_TLOCK', length: -2 });
  expect((await other.fcntl(lock('theirs', 'F_GETLK', 'F_RDLCK'))).lock).toMatchObject({
    start: 1,
    len: 2,
  });
  expect((await other.lockf({ fd: 'theirs', cmd: 'F_TEST', length: 1 })).ret).toBe(0);

  const blocked = await other.lockf({ fd: 'theirs', cmd: 'F_LOCK', waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await box.lockf({ fd: 'rw', cmd: 'F_ULOCK', length: -2 });
  expect((await box.await(blocked)).ret).toBe(0);
});
fails(
  'lockf',
  'EACCES',
  "when F_TEST finds another's lock, where F_TLOCK gives EAGAIN",
  async () => {
    const { box, other } = await rivals();
    await other.lockf({ fd: 'theirs', cmd: 'F_LOCK' });
    expect((await box.lockf({ fd: 'rw', cmd: 'F_TLOCK' })).errno).toBe('EAGAIN');
    const result = await box.lockf({ fd: 'r', cmd: 'F_TEST' }, 'explanation');
    expect(result.explanation).not.toContain('reading only');
    return result;
  },
);
