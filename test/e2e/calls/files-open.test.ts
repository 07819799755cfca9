import { expect } from '@jest/globals';
import {
  badPaths,
  by,
  each,
  exhaustInodes,
  failAlike,
  withSampleFiles,
  refused,
  ROOT,
  run,
  statOf,
  STRANGER,
} from '../support/sample-files.js';
import { fails, program, sandbox, works } from '../support/index.js';

const OPENS = ['open', 'openat'];
const CREATE = ['O_WRONLY', 'O_CREAT'];

/** Each pair of a path and flags, through both open and openat. */
function opens(...cases) {
  return OPENS.flatMap((call) => each(call, ...cases.map(([path, ...flags]) => ({ path, flags }))));
}

works('open', 'gives the lowest free descriptor, and makes a file less the umask', async () => {
  const box = await sandbox();
  const results = await run(box, [
    { open: { path: 'a', flags: [...CREATE, 'O_EXCL'], mode: '4777' } },
    { open: { path: 'a', flags: CREATE, mode: '0000' } },
    { close: { fd: 0 } },
    { open: { path: 'a' } },
  ]);
  expect(results.map(({ ret }) => ret)).toEqual([3, 4, 0, 0]);
  expect(await box.tree('path mode uid')).toEqual([{ path: '/work/a', mode: '4755', uid: 1000 }]);
});

works('open', 'empties with O_TRUNC, and writes at the end with O_APPEND', async () => {
  const box = await withSampleFiles();
  await run(box, [
    { open: { path: 'file', flags: ['O_WRONLY', 'O_APPEND'], as: 'end' } },
    { write: { fd: 'end', data: '!' } },
  ]);
  expect(await box.text('file')).toBe('hello!');
  await box.open({ path: 'file', flags: ['O_WRONLY', 'O_TRUNC'] });
  expect(await box.text('file')).toBe('');
});

works('open', 'passes on each status flag, under either of its names', async () => {
  const box = await withSampleFiles();
  const aliases = { O_NDELAY: 'O_NONBLOCK', O_RSYNC: 'O_SYNC', O_FSYNC: 'O_SYNC' };
  const kept = [
    'O_APPEND',
    'O_NONBLOCK',
    'O_DSYNC',
    'O_SYNC',
    'O_NOFOLLOW',
    'O_NOATIME',
    'O_ASYNC',
  ];

  for (const flag of [...kept, ...Object.keys(aliases), 'O_NOCTTY', 'O_LARGEFILE']) {
    await box.open({ path: 'file', flags: ['O_RDWR', flag], as: 'f' });
    const shown = aliases[flag] ?? (kept.includes(flag) ? flag : 'O_LARGEFILE');
    const { flags } = await box.fcntl({ fd: 'f', cmd: 'F_GETFL' });
    expect(new Set(flags)).toEqual(new Set(['O_RDWR', 'O_LARGEFILE', shown]));
  }
});

works('open', 'takes O_CLOEXEC, O_DIRECTORY, O_PATH, and bits that have no name', async () => {
  const box = await withSampleFiles();
  const [, descriptorFlags, , link, unnamed] = await run(box, [
    { open: { path: 'dirlink', flags: ['O_DIRECTORY', 'O_CLOEXEC'], as: 'f' } },
    { fcntl: { fd: 'f', cmd: 'F_GETFD' } },
    { open: { path: 'loop', flags: ['O_PATH', 'O_NOFOLLOW'], as: 'f' } },
    { fstat: { fd: 'f' } },
    { open: { path: 'file', extraBits: 1 << 30 } },
  ]);
  expect(descriptorFlags.flags).toEqual(['O_CLOEXEC']);
  expect(link.stat.type).toBe('SYMLINK');
  expect(unnamed.trace).toBe('open("file", O_RDONLY|0x40000000) = 11');
});

works(
  'open',
  'makes a nameless file with O_TMPFILE, and the target of a dangling link',
  async () => {
    const box = await withSampleFiles();
    await box.open({ path: 'dir', flags: ['O_RDWR', 'O_TMPFILE'], mode: '0600', as: 'f' });
    expect((await box.fstat({ fd: 'f' })).stat).toMatchObject({
      type: 'FILE',
      nlink: 0,
      mode: '0600',
    });
    await box.open({ path: 'dangling', flags: CREATE });
    expect(await box.text('missing')).toBe('');
  },
);

works('open', 'follows links that together spell more than PATH_MAX', async () => {
  const box = await withSampleFiles();
  await box.symlink({ target: `${'./'.repeat(2000)}full`, path: 'long' });
  await box.open({ path: `long/${'./'.repeat(2000)}inner`, as: 'f' });
  expect((await box.read({ fd: 'f', count: 9 })).data.text).toBe('inner');
});

works('openat', 'starts from its descriptor, which an absolute path ignores', async () => {
  const box = await withSampleFiles();
  await box.openat({ dirFd: 'dir', path: 'new', flags: CREATE });
  await box.openat({ dirFd: 99, path: '/work/dir/other', flags: CREATE });
  expect(await box.tree('path', 'dir')).toEqual([
    { path: '/work/dir/new' },
    { path: '/work/dir/other' },
  ]);
});

works('creat', 'makes or empties a file, and opens it for writing only', async () => {
  const box = await withSampleFiles();
  await box.creat({ path: 'new', mode: '0640' });
  await box.creat({ path: 'file', as: 'f' });
  expect(await statOf(box, 'new')).toMatchObject({ mode: '0640' });
  expect(await box.text('file')).toBe('');
  expect((await box.fcntl({ fd: 'f', cmd: 'F_GETFL' })).flags).toEqual(['O_WRONLY', 'O_LARGEFILE']);
});

fails('creat', 'EISDIR', 'for a directory', refused({ creat: { path: 'dir' } }));

fails(
  'open',
  'EACCES',
  'without search, read or write permission',
  refused(
    badPaths('EACCES', OPENS),
    opens(
      ['secret', 'O_RDONLY'],
      ['readonly', 'O_WRONLY'],
      ['readonly', 'O_RDWR'],
      ['readonly', 'O_TRUNC'],
      ['fixed/new', ...CREATE],
    ),
  ),
);
fails(
  'open',
  'EEXIST',
  'with O_CREAT and O_EXCL, even for a dangling link',
  refused(opens(...['file', 'dir', 'dangling'].map((path) => [path, ...CREATE, 'O_EXCL']))),
);
fails('open', 'EFAULT', 'for a null or wild pointer', refused(badPaths('EFAULT', OPENS)));
fails(
  'open',
  'EINVAL',
  'for flags that make no sense together, or for this file',
  refused(
    opens(
      ['dir', 'O_RDONLY', 'O_TMPFILE'],
      ['dir', 'O_RDWR', 'O_TMPFILE', 'O_CREAT'],
      ['/dev/null', 'O_DIRECT'],
    ),
  ),
);
fails(
  'open',
  'EISDIR',
  'to write or create a directory',
  refused(opens(['dir', 'O_WRONLY'], ['dir', 'O_RDWR'], ['dir', 'O_CREAT'])),
);
fails(
  'open',
  'EISDIR',
  'for O_CREAT with a trailing slash, where POSIX has ENOENT or ENOTDIR',
  refused(opens(['missing/', ...CREATE], ['file/', ...CREATE])),
);
fails(
  'open',
  'ELOOP',
  'for a loop, a long chain, or a link with O_NOFOLLOW',
  refused(badPaths('ELOOP', OPENS), opens(['loop'], ['link', 'O_NOFOLLOW'])),
);
fails('open', 'ENAMETOOLONG', 'for a long name or path', refused(badPaths('ENAMETOOLONG', OPENS)));
fails(
  'open',
  'ENOENT',
  'for a missing file or folder, or an empty path',
  refused(
    badPaths('ENOENT', OPENS),
    badPaths('ENOENT', OPENS, { flags: CREATE }),
    opens(['missing'], ['dangling']),
  ),
);
fails(
  'open',
  'ENOTDIR',
  'where a file stands for a directory',
  refused(badPaths('ENOTDIR', OPENS), opens(['file/'], ['link/'], ['file', 'O_DIRECTORY'])),
);
fails(
  'open',
  'ENXIO',
  'for a FIFO with no reader, a missing device, and a socket',
  refused(opens(['fifo', 'O_WRONLY', 'O_NONBLOCK'], ['/dev/tty'], ['socket'])),
);
fails('openat', 'EBADF', 'for a descriptor that is not open', refused(badPaths('EBADF', OPENS)));

fails('open', 'EROFS', 'to write, create or empty a file on the root', async () =>
  failAlike(
    await sandbox(ROOT),
    opens(
      ['/etc/passwd', 'O_WRONLY'],
      ['/etc/passwd', 'O_RDWR'],
      ['/etc/passwd', 'O_TRUNC'],
      ['/etc/new', 'O_CREAT'],
    ),
  ),
);

fails('open', 'EOPNOTSUPP', 'for O_TMPFILE on a file system without it', async () =>
  failAlike(await sandbox(), opens(['/dev/mqueue', 'O_RDWR', 'O_TMPFILE'])),
);

fails('open', 'EPERM', "for O_NOATIME on another user's file", async () => {
  const box = await withSampleFiles();
  return failAlike(box, by(await box.spawn(STRANGER), opens(['file', 'O_NOATIME'])));
});

fails('open', 'EIO', 'for a pseudo-terminal that is still locked', async () => {
  const box = await sandbox();
  await box.open({ path: '/dev/ptmx', flags: ['O_RDWR', 'O_NOCTTY'] });
  return failAlike(box, opens(['/dev/pts/0', 'O_RDWR', 'O_NOCTTY']));
});

fails('open', 'ENOSPC', 'when no inode is left', async () => {
  const box = await sandbox({ limits: { diskMb: 1 } });
  await exhaustInodes(box);
  return failAlike(box, opens(['new', ...CREATE]));
});

fails('open', 'EAGAIN', 'with O_NONBLOCK, for a file on which there is a lease', async () => {
  const box = await sandbox({ files: [{ path: 'a', data: '' }] });
  await run(box, [
    { sigaction: { signal: 'SIGIO', handler: 'SIG_IGN' } },
    { open: { path: 'a', as: 'f' } },
    { fcntl: { fd: 'f', cmd: 'F_SETLEASE', lease: 'F_RDLCK' } },
  ]);
  return (await box.spawn()).open({ path: 'a', flags: ['O_WRONLY', 'O_NONBLOCK'] });
});

fails('open', 'EMFILE', 'when every descriptor is in use', async () => {
  const box = await sandbox();
  await box.setrlimit({ resource: 'RLIMIT_NOFILE', limit: { soft: 3, hard: 3 } });
  return failAlike(box, opens(['.']));
});

fails('open', 'EINTR', 'when a signal is caught while it waits for a FIFO', async () => {
  const box = await withSampleFiles();
  const waiter = await box.spawn();
  await waiter.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  const blocked = await waiter.open({ path: 'fifo', waitMs: 0 });
  await box.kill({ pid: waiter.pid, signal: 'SIGUSR1' });
  return box.await(blocked);
});

fails(
  'open',
  'ETXTBSY',
  'to write a running program, which access and rename do not mind',
  async () => {
    const sleeper = program('sleeper', '#include <unistd.h>\nint main(void) { pause(); }');
    const box = await withSampleFiles({ files: [sleeper] });
    await (await box.spawn()).execve({ path: 'sleeper', argv: ['sleeper'] });

    const result = await failAlike(box, opens(['sleeper', 'O_WRONLY'], ['sleeper', 'O_RDWR']));
    await run(box, [
      { access: { path: 'sleeper', mode: ['W_OK'] } },
      { rename: { oldPath: 'file', newPath: 'sleeper' } },
    ]);
    return result;
  },
);

works(
  'openat2',
  'makes a file, and with RESOLVE_IN_ROOT keeps a path inside its folder',
  async () => {
    const box = await withSampleFiles();
    const [made, plain] = await run(
      box,
      each(
        'openat2',
        { dirFd: 'dir', path: '/../new', flags: CREATE, resolve: ['RESOLVE_IN_ROOT'] },
        { path: 'link' },
      ),
    );
    expect([made.trace, plain.trace]).toEqual([
      'openat2(6, "/../new", {flags=O_WRONLY|O_CREAT, mode=0666, resolve=RESOLVE_IN_ROOT}, 24) = 9',
      'openat2(AT_FDCWD, "link", {flags=O_RDONLY, resolve=0}, 24) = 10',
    ]);
    expect((await statOf(box, 'dir/new')).mode).toBe('0644');
  },
);
fails(
  'openat2',
  'EXDEV',
  'for a path that leaves its folder or its mount',
  refused(
    each(
      'openat2',
      { dirFd: 'dir', path: '../file', resolve: ['RESOLVE_BENEATH'] },
      { path: '/work/file', resolve: ['RESOLVE_BENEATH'] },
      { path: '../tmp', resolve: ['RESOLVE_NO_XDEV'] },
    ),
  ),
);
fails(
  'openat2',
  'ELOOP',
  'at a link that it is not to follow',
  refused(
    each(
      'openat2',
      { path: 'here/file', resolve: ['RESOLVE_NO_SYMLINKS'] },
      { path: '/proc/self/fd/3', resolve: ['RESOLVE_NO_MAGICLINKS'] },
    ),
  ),
);
fails(
  'openat2',
  'EINVAL',
  'for a mode or a flag that openat would ignore',
  refused(each('openat2', { path: 'file', mode: '0644' }, { path: 'file', extraBits: 1 << 30 })),
);
