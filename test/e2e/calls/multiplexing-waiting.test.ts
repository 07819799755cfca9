import { expect, test } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';

/** Descriptors 3 and 4 are the pipe "p". The child shares it. */
async function withPipe() {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  await box.fork({ as: 'child' });
  return { box, child: box.in('child') };
}

/** SIGUSR1 is handled, blocked and pending. */
async function withPendingSignal() {
  const box = await sandbox();
  await box.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  await box.sigprocmask({ how: 'SIG_BLOCK', signals: ['SIGUSR1'] });
  await box.raise({ signal: 'SIGUSR1' });
  return box;
}

works('select', 'sleeps until a descriptor is ready, and says which', async () => {
  const { box, child } = await withPipe();
  const idle = await box.select({ readFds: ['p.0'], timeout: { usec: 1000 } });
  expect(idle).toMatchObject({
    readFds: [],
    writeFds: null,
    remaining: { sec: 0, usec: 0 },
    trace: 'select(4, [3], NULL, NULL, {tv_sec=0, tv_usec=1000}) = 0 (Timeout)',
  });

  const blocked = await box.select({ readFds: ['p.0'], exceptFds: ['p.0'], waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await child.write({ fd: 'p.1', data: 'x' });
  expect(await box.await(blocked)).toMatchObject({ readFds: [3], exceptFds: [], remaining: null });
});

works('select', 'takes names from the same batch, and carries microseconds over', async () => {
  const box = await sandbox();
  const { results } = await box.batch([
    { pipe: { as: 'p' } },
    { dup2: { oldFd: 'p.0', newFd: 1023, as: 'high' } },
    { write: { fd: 'p.1', data: 'x' } },
    { select: { readFds: ['high', 'p.0'], writeFds: ['p.1'], timeout: { usec: 900_000_000 } } },
  ]);
  expect(results[3].trace).toMatch(/^select\(1024, \[3 1023\].* = 3 \(in \[3 1023\], out \[4\]\)$/);
  expect(results[3].remaining.sec).toBeGreaterThan(800);
});

fails('select', 'EBADF', 'for a closed descriptor in a set', async () => {
  const box = await sandbox();
  expect((await box.select({ timeout: { usec: -1 } })).errno).toBe('EINVAL');
  const result = await box.select({ readFds: [9] });
  expect(result.readFds).toBeNull();
  return result;
});

test('select refuses a descriptor that an fd_set cannot hold', async () => {
  const box = await sandbox();
  for (const fd of [-1, 1024, 2 ** 40]) {
    await expect(box.select({ readFds: [fd] })).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('use poll'),
    });
  }
});

works('pselect', 'leaves a signal pending while its mask blocks that', async () => {
  const box = await withPendingSignal();
  expect((await box.pselect({ timeout: { nsec: 1 } })).ret).toBe(0);
  expect((await box.pselect({ timeout: { nsec: 1 }, mask: ['SIGUSR1'] })).ret).toBe(0);
  expect((await box.pselect({ writeFds: [1], mask: ['SIGUSR1'] })).trace).toBe(
    'pselect(2, NULL, [1], NULL, NULL, [USR1]) = 1 (out [1])',
  );
});

fails('pselect', 'EINTR', 'when its mask lets a pending signal in', async () =>
  (await withPendingSignal()).pselect({ mask: [] }),
);

works('poll', 'reports data, hang-ups and closed descriptors, in one round trip', async () => {
  const box = await sandbox();
  const fds = [{ fd: 'p.0' }, { fd: 'p.1', events: ['POLLOUT'] }, { fd: -1 }];
  const { results, roundTrips } = await box.batch([
    { pipe: { as: 'p' } },
    { poll: { fds } },
    { write: { fd: 'p.1', data: 'x' } },
    { close: { fd: 'p.1' } },
    { poll: { fds } },
  ]);

  expect(results[1].trace).toBe(
    'poll([{fd=3, events=POLLIN}, {fd=4, events=POLLOUT}, {fd=-1, events=POLLIN}], 3, -1) = 1 ([{fd=4, revents=POLLOUT}])',
  );
  expect(results[4].ready).toEqual([
    { fd: 3, events: ['POLLIN'], revents: ['POLLIN', 'POLLHUP'] },
    { fd: 4, events: ['POLLOUT'], revents: ['POLLNVAL'] },
  ]);
  expect(roundTrips).toBe(1);
});

works('poll', 'times out, or sleeps until another process writes', async () => {
  const { box, child } = await withPipe();
  expect(await box.poll({ fds: [], timeoutMs: 1 })).toMatchObject({ ret: 0, ready: [] });

  const blocked = await box.poll({ fds: [{ fd: 'p.0' }], timeoutMs: 600_500, waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await child.write({ fd: 'p.1', data: 'x' });
  expect((await box.await(blocked)).ready).toMatchObject([{ fd: 3, revents: ['POLLIN'] }]);
});

fails('poll', 'EINVAL', 'for more entries than RLIMIT_NOFILE', async () =>
  (await sandbox()).poll({ fds: Array(1025).fill({ fd: -1 }) }),
);

works('ppoll', 'leaves a signal pending while its mask blocks that', async () => {
  const box = await withPendingSignal();
  expect((await box.ppoll({ fds: [], timeout: { nsec: 1 }, mask: ['SIGUSR1'] })).trace).toBe(
    'ppoll([], 0, {tv_sec=0, tv_nsec=1}, [USR1]) = 0 (Timeout)',
  );
  expect((await box.ppoll({ fds: [{ fd: 0 }] })).ready).toMatchObject([{ revents: ['POLLIN'] }]);
});

fails('ppoll', 'EINTR', 'when its mask lets a pending signal in', async () =>
  (await withPendingSignal()).ppoll({ fds: [], mask: [] }),
);

works('epoll_create1', 'makes an empty list that can close at exec', async () => {
  const box = await sandbox();
  await box.epoll_create1({ flags: ['EPOLL_CLOEXEC'], as: 'e' });
  expect((await box.fcntl({ fd: 'e', cmd: 'F_GETFD' })).flags).toEqual(['O_CLOEXEC']);
  expect((await box.epoll_wait({ epollFd: 'e', timeoutMs: 0 })).events).toEqual([]);
});

fails('epoll_create1', 'EMFILE', 'when no descriptor is free', async () => {
  const box = await sandbox();
  await box.setrlimit({ resource: 'RLIMIT_NOFILE', limit: { soft: 3, hard: 3 } });
  return box.epoll_create1();
});

works('epoll_ctl', 'adds, changes and removes an entry, level- or edge-triggered', async () => {
  const box = await sandbox();
  const entry = { epollFd: 'e', fd: 'p.0' };
  const look = { epoll_wait: { epollFd: 'e', timeoutMs: 0 } };
  const { results, roundTrips } = await box.batch([
    { pipe: { as: 'p' } },
    { epoll_create1: { as: 'e' } },
    { write: { fd: 'p.1', data: 'x' } },
    { epoll_ctl: { ...entry, op: 'EPOLL_CTL_ADD' } },
    look,
    look,
    { epoll_ctl: { ...entry, op: 'EPOLL_CTL_MOD', events: ['EPOLLIN', 'EPOLLET'], data: 2 ** 40 } },
    look,
    look,
    { epoll_ctl: { ...entry, op: 'EPOLL_CTL_DEL' } },
    { write: { fd: 'p.1', data: 'x' } },
    look,
  ]);

  const seen = results.filter(({ call }) => call === 'epoll_wait');
  expect(seen.map(({ events }) => events.map(({ data }) => data))).toEqual([
    [3],
    [3],
    [2 ** 40],
    [],
    [],
  ]);
  expect(results[3].trace).toBe('epoll_ctl(5, EPOLL_CTL_ADD, 3, {events=EPOLLIN, data.u64=3}) = 0');
  expect(roundTrips).toBe(1);
});

fails('epoll_ctl', 'EPERM', 'for a regular file', async () => {
  const box = await sandbox();
  await box.epoll_create1({ as: 'e' });
  await box.creat({ path: 'a', as: 'f' });
  return box.epoll_ctl({ epollFd: 'e', op: 'EPOLL_CTL_ADD', fd: 'f' });
});

works('epoll_wait', 'sleeps until an entry is ready, and gives at most maxEvents', async () => {
  const { box, child } = await withPipe();
  await box.epoll_create1({ as: 'e' });
  await box.epoll_ctl({ epollFd: 'e', op: 'EPOLL_CTL_ADD', fd: 'p.0' });
  const blocked = await box.epoll_wait({ epollFd: 'e', waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');

  await child.write({ fd: 'p.1', data: 'x' });
  expect((await box.await(blocked)).trace).toBe(
    'epoll_wait(5, [{events=EPOLLIN, data.u64=3}], 64, -1) = 1',
  );
  await box.epoll_ctl({ epollFd: 'e', op: 'EPOLL_CTL_ADD', fd: 'p.1', events: ['EPOLLOUT'] });
  expect((await box.epoll_wait({ epollFd: 'e' })).events).toEqual([
    { events: ['EPOLLIN'], data: 3 },
    { events: ['EPOLLOUT'], data: 4 },
  ]);
  expect((await box.epoll_wait({ epollFd: 'e', maxEvents: 1 })).events).toHaveLength(1);
});

fails('epoll_wait', 'EINVAL', 'for a negative maxEvents', async () => {
  const box = await sandbox();
  await box.epoll_create1({ as: 'e' });
  await expect(box.epoll_wait({ epollFd: 'e', maxEvents: 2 ** 30 })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  return box.epoll_wait({ epollFd: 'e', maxEvents: -1 });
});
