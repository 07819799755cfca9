import { expect } from '@jest/globals';
import {
  each,
  failAlike,
  withSampleFiles,
  refused,
  run,
  STRANGER,
} from '../support/sample-files.js';
import { fails, sandbox, schema, works } from '../support/index.js';

const NO_SUCH_PID = 1 << 30;

/** Makes each command, given as its name and its arguments, on one descriptor. */
function commands(fd, ...list) {
  return list.map(([cmd, args]) => ({ fcntl: { fd, cmd, ...args } }));
}

works('fcntl', 'duplicates to the lowest free number from its argument up', async () => {
  const results = await run(await withSampleFiles(), [
    ...commands('r', ['F_DUPFD'], ['F_DUPFD', { arg: 20 }], ['F_DUPFD_CLOEXEC', { arg: 20 }]),
    ...commands(20, ['F_GETFD']),
    ...commands(21, ['F_GETFD']),
  ]);
  expect(results.map(({ ret }) => ret)).toEqual([9, 20, 21, 0, 1]);
});

works('fcntl', 'sets and clears close-on-exec, by name or by number', async () => {
  const settings = [{ flags: ['O_CLOEXEC'] }, { flags: [] }, { arg: 1 }, {}];
  const results = await run(
    await withSampleFiles(),
    settings.flatMap((args) => commands('r', ['F_SETFD', args], ['F_GETFD'])),
  );
  expect(results.flatMap(({ flags }) => (flags ? [flags] : []))).toEqual([
    ['O_CLOEXEC'],
    [],
    ['O_CLOEXEC'],
    [],
  ]);
});

works('fcntl', 'sets the status flags of every copy, but never the access mode', async () => {
  const [, , changed, , cleared] = await run(await withSampleFiles(), [
    { dup: { fd: 'w', as: 'copy' } },
    ...commands('w', [
      'F_SETFL',
      { flags: ['O_RDWR', 'O_APPEND', 'O_NONBLOCK', 'O_NOATIME', 'O_SYNC'] },
    ]),
    ...commands('copy', ['F_GETFL'], ['F_SETFL', { arg: 0 }], ['F_GETFL']),
  ]);
  expect(changed.flags).toEqual(['O_WRONLY', 'O_APPEND', 'O_NONBLOCK', 'O_LARGEFILE', 'O_NOATIME']);
  expect(cleared.flags).toEqual(['O_WRONLY', 'O_LARGEFILE']);
});

works('fcntl', "sets the owner to a process, even another user's, or to a group", async () => {
  const box = await withSampleFiles();
  const { pid } = await box.spawn(STRANGER);
  await box.in(pid).setsid();
  const results = await run(
    box,
    commands(
      'r',
      ['F_GETOWN'],
      ['F_SETOWN', { pid }],
      ['F_GETOWN'],
      ['F_GETOWN_EX'],
      ['F_SETOWN', { arg: -pid }],
      ['F_GETOWN'],
      ['F_GETOWN_EX'],
      ['F_SETOWN_EX', { owner: { type: 'F_OWNER_TID', pid } }],
      ['F_GETOWN_EX'],
    ),
  );
  expect(results.map(({ ret }) => ret)).toEqual([0, 0, pid, 0, 0, -pid, 0, 0, 0]);
  expect(results.flatMap(({ owner }) => owner ?? [])).toEqual(
    ['F_OWNER_PID', 'F_OWNER_PGRP', 'F_OWNER_TID'].map((type) => ({ type, pid })),
  );
});

works('fcntl', 'tells who set the owner', async () => {
  const box = await withSampleFiles();
  const { pid } = await box.spawn(STRANGER);
  const [, asked] = await run(box, commands('r', ['F_SETOWN', { pid }], ['F_GETOWNER_UIDS']));
  expect(asked.ownerUids).toEqual({ real: 1000, effective: 1000 });
});

works('fcntl', 'has the chosen signal sent when a watched directory changes', async () => {
  const box = await withSampleFiles();
  await box.sigprocmask({ how: 'SIG_BLOCK', signals: ['SIGUSR1'] });
  const events = schema
    .getType('DirectoryEvent')
    .getValues()
    .map(({ name }) => name);
  const [usual, , chosen] = await run(
    box,
    commands(
      'dir',
      ['F_GETSIG'],
      ['F_SETSIG', { signal: 'SIGUSR1' }],
      ['F_GETSIG'],
      ['F_NOTIFY', { events }],
    ),
  );
  expect([usual.signal, chosen.signal]).toEqual([null, 'SIGUSR1']);

  expect((await box.sigpending()).signals).toEqual([]);
  await box.mkdir({ path: 'dir/new' });
  expect((await box.sigpending()).signals).toEqual(['SIGUSR1']);
});

works('fcntl', 'takes and gives up a lease', async () => {
  const box = await withSampleFiles();
  await box.open({ path: 'readonly', as: 'f' });
  const leases = ['F_RDLCK', 'F_WRLCK', 'F_UNLCK'];
  const results = await run(
    box,
    leases.flatMap((lease) => commands('f', ['F_SETLEASE', { lease }], ['F_GETLEASE'])),
  );
  expect(results.flatMap(({ lease }) => lease ?? [])).toEqual(leases);
});

works('fcntl', "rounds a pipe's size up to a power of two", async () => {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  const results = await run(
    box,
    commands('p.0', ['F_SETPIPE_SZ', { arg: 100_000 }], ['F_GETPIPE_SZ']),
  );
  expect(results.map(({ ret }) => ret)).toEqual([131_072, 131_072]);
});

works('fcntl', 'seals a memory file', async () => {
  const box = await sandbox();
  const seals = schema
    .getType('Seal')
    .getValues()
    .map(({ name }) => name);
  await box.memfd_create({ name: 'sealed', flags: ['MFD_ALLOW_SEALING'], as: 'f' });
  const [before, , after] = await run(
    box,
    commands('f', ['F_GET_SEALS'], ['F_ADD_SEALS', { seals }], ['F_GET_SEALS']),
  );
  expect([before.seals, after.seals]).toEqual([[], expect.arrayContaining(seals)]);
  expect((await box.write({ fd: 'f', data: 'x' })).errno).toBe('EPERM');
});

works('fcntl', 'keeps each write hint', async () => {
  const hints = schema
    .getType('WriteHint')
    .getValues()
    .map(({ name }) => name);
  const results = await run(
    await withSampleFiles(),
    hints.flatMap((hint) => commands('w', ['F_SET_RW_HINT', { hint }], ['F_GET_RW_HINT'])),
  );
  expect(results.flatMap(({ hint }) => hint ?? [])).toEqual(hints);
});

fails(
  'fcntl',
  'EBADF',
  'for a closed descriptor, O_PATH, or the size of what is no pipe',
  refused(
    commands(99, ['F_GETFD'], ['F_GETOWN'], ['F_DUPFD']),
    commands('path', ['F_SETFL']),
    commands('r', ['F_GETPIPE_SZ'], ['F_SETPIPE_SZ', { arg: 4096 }]),
  ),
);
fails(
  'fcntl',
  'EINVAL',
  'for a command that Linux has dropped, or an argument out of range',
  refused(
    commands(
      'r',
      ['F_GET_FILE_RW_HINT'],
      ['F_SET_FILE_RW_HINT', { hint: 'RWH_WRITE_LIFE_NONE' }],
      ...['F_DUPFD', 'F_DUPFD_CLOEXEC'].flatMap((cmd) => [
        [cmd, { arg: -1 }],
        [cmd, { arg: 1 << 30 }],
      ]),
      ['F_SETOWN', { arg: -(2 ** 31) }],
      ['F_SETSIG', { arg: 999 }],
    ),
  ),
);
fails(
  'fcntl',
  'ESRCH',
  'for an owner that does not exist',
  refused(
    commands(
      'r',
      ['F_SETOWN', { arg: NO_SUCH_PID }],
      ['F_SETOWN', { arg: -NO_SUCH_PID }],
      ['F_SETOWN_EX', { owner: { pid: NO_SUCH_PID } }],
    ),
  ),
);
fails(
  'fcntl',
  'ENOTDIR',
  'to watch a file',
  refused(commands('r', ['F_NOTIFY', { events: ['DN_CREATE'] }])),
);

fails('fcntl', 'EMFILE', 'when no descriptor is free from its argument up, or at all', async () => {
  const box = await withSampleFiles();
  await box.setrlimit({ resource: 'RLIMIT_NOFILE', limit: { soft: 11, hard: 11 } });
  await run(box, commands('r', ['F_DUPFD', { arg: 10 }]));
  expect(await box.fcntl({ fd: 'r', cmd: 'F_DUPFD', arg: 10 }, 'explanation')).toMatchObject({
    errno: 'EMFILE',
    explanation: "No descriptor is free from 10 up and below the process's RLIMIT_NOFILE of 11.",
  });
  await run(box, each('dup', { fd: 'r' }));
  return failAlike(box, commands('r', ['F_DUPFD'], ['F_DUPFD_CLOEXEC']));
});

fails('fcntl', 'EACCES', "for a lease on another user's file", async () => {
  const stranger = await (await withSampleFiles()).spawn(STRANGER);
  await stranger.open({ path: 'readonly', as: 'f' });
  return stranger.fcntl({ fd: 'f', cmd: 'F_SETLEASE', lease: 'F_RDLCK' });
});

fails('fcntl', 'EPERM', "for O_NOATIME on another user's file, and for a huge pipe", async () => {
  const box = await sandbox();
  await run(box, [{ open: { path: '/etc/passwd', as: 'f' } }, { pipe: { as: 'p' } }]);
  return failAlike(box, [
    ...commands('f', ['F_SETFL', { flags: ['O_NOATIME'] }]),
    ...commands('p.0', ['F_SETPIPE_SZ', { arg: 1 << 30 }]),
  ]);
});

fails('fcntl', 'EBUSY', 'to shrink a pipe below what it holds', async () => {
  const box = await sandbox();
  await run(box, [
    { pipe: { as: 'p' } },
    { fcntl: { fd: 'p.1', cmd: 'F_SETPIPE_SZ', arg: 1 << 17 } },
    { write: { fd: 'p.1', data: 'x'.repeat(1 << 17) } },
  ]);
  return box.fcntl({ fd: 'p.1', cmd: 'F_SETPIPE_SZ', arg: 1 });
});

works('fcntl', 'takes the 0 that C programs pass to commands with no argument', async () => {
  const box = await withSampleFiles();
  for (const cmd of ['F_GETFD', 'F_GETFL', 'F_GETOWN']) {
    const { trace } = await box.fcntl({ fd: 'r', cmd });
    expect(await box.fcntl({ fd: 'r', cmd, arg: 0 })).toMatchObject({ errno: null, trace });
  }
});
