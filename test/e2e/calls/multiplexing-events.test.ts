import { expect, test } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';

async function withNoFreeDescriptor() {
  const box = await sandbox();
  await box.setrlimit({ resource: 'RLIMIT_NOFILE', limit: { soft: 3, hard: 3 } });
  return box;
}

async function withInotify() {
  const box = await sandbox();
  await box.inotify_init1({ flags: ['IN_NONBLOCK'], as: 'i' });
  return box;
}

async function decoded(box, fd) {
  return (await box.read({ fd, count: 4096 })).decoded;
}

works('eventfd', 'adds up what is written, and gives it whole or one at a time', async () => {
  const box = await sandbox();
  await box.eventfd({ value: 41, flags: ['EFD_NONBLOCK'], as: 'e' });
  await box.write({ fd: 'e', data: { base64: 'AQAAAAAAAAA=' } });
  expect(await decoded(box, 'e')).toEqual({ counter: 42, inotifyEvents: null, signals: null });
  expect(await box.read({ fd: 'e', count: 8 })).toMatchObject({ errno: 'EAGAIN', decoded: null });

  const made = await box.eventfd({ value: 2, flags: ['EFD_SEMAPHORE'], as: 's' });
  expect(made.trace).toBe('eventfd(2, EFD_SEMAPHORE) = 4');
  expect((await decoded(box, 's')).counter).toBe(1);
});

fails('eventfd', 'EMFILE', 'when no descriptor is free', async () =>
  (await withNoFreeDescriptor()).eventfd(),
);

works('inotify_init1', 'makes a queue that starts empty', async () => {
  const box = await withInotify();
  expect((await box.read({ fd: 'i', count: 4096 })).errno).toBe('EAGAIN');
});

fails('inotify_init1', 'EMFILE', 'when no descriptor is free', async () =>
  (await withNoFreeDescriptor()).inotify_init1(),
);

works('inotify_add_watch', 'reports the names that change in a directory', async () => {
  const box = await withInotify();
  const added = await box.inotify_add_watch({ fd: 'i', path: '.', mask: ['IN_CREATE', 'IN_MOVE'] });
  expect(added.trace).toBe('inotify_add_watch(3, ".", IN_CREATE|IN_MOVE) = 1');
  await box.mkdir({ path: 'a-name-of-more-than-sixteen-bytes' });
  await box.rename({ oldPath: 'a-name-of-more-than-sixteen-bytes', newPath: { base64: '/w==' } });

  const { inotifyEvents: events } = await decoded(box, 'i');
  expect(events).toMatchObject([
    { watch: 1, mask: ['IN_CREATE', 'IN_ISDIR'], name: 'a-name-of-more-than-sixteen-bytes' },
    { mask: ['IN_MOVED_FROM', 'IN_ISDIR'], cookie: events[2].cookie },
    { mask: ['IN_MOVED_TO', 'IN_ISDIR'], nameBase64: '/w==' },
  ]);
  expect(events[2].cookie).not.toBe(0);
});

fails('inotify_add_watch', 'ENOENT', 'for a missing file', async () => {
  const box = await withInotify();
  const result = await box.inotify_add_watch({ fd: 'i', path: 'missing' }, 'explanation');
  expect(result.explanation).toContain('"/work/missing" does not exist');
  return result;
});

works('inotify_rm_watch', 'ends a watch with IN_IGNORED', async () => {
  const box = await withInotify();
  await box.inotify_add_watch({ fd: 'i', path: '.', mask: ['IN_CREATE'], as: 'w' });
  await box.inotify_rm_watch({ fd: 'i', watch: 'w' });
  await box.mkdir({ path: 'unseen' });
  expect((await decoded(box, 'i')).inotifyEvents).toMatchObject([
    { mask: ['IN_IGNORED'], name: null },
  ]);
});

fails('inotify_rm_watch', 'EINVAL', 'for a watch that was never added', async () =>
  (await withInotify()).inotify_rm_watch({ fd: 'i', watch: 7 }),
);

test("read decodes a signalfd's records, with the fields that apply to each", async () => {
  const box = await sandbox();
  const signals = ['SIGUSR1', 'SIGCHLD'];
  await box.sigprocmask({ how: 'SIG_BLOCK', signals });
  await box.signalfd({ signals, as: 's' });
  const { ret: self } = await box.getpid();
  const { ret: child } = await box.fork();
  await box.sigqueue({ pid: self, signal: 'SIGUSR1', value: -7 });
  await box.kill({ pid: child, signal: 'SIGTERM' });
  await box.waitpid({ pid: child });

  expect((await decoded(box, 's')).signals).toMatchObject([
    { signal: 'SIGUSR1', code: 'SI_QUEUE', pid: self, uid: 1000, value: -7, status: null },
    { signal: 'SIGCHLD', code: 'CLD_KILLED', pid: child, statusSignal: 'SIGTERM', value: null },
  ]);
});

test('read decodes nothing from bytes that are no records', async () => {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  for (const bytes of [Buffer.alloc(128), Buffer.alloc(128, 0xff), Buffer.from('hello')]) {
    await box.write({ fd: 'p.1', data: { base64: bytes.toString('base64') } });
    expect(await decoded(box, 'p.0')).toEqual({
      counter: null,
      inotifyEvents: null,
      signals: null,
    });
  }
});
