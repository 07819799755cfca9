import { expect } from '@jest/globals';
import {
  BAD_PATHS,
  BAD_STARTS,
  by,
  exhaustInodes,
  failAlike,
  withSampleFiles,
  refused,
  ROOT,
  run,
  statOf,
  STRANGER,
} from '../support/sample-files.js';
import { fails, sandbox, works } from '../support/index.js';

const AT_CALLS = ['renameat', 'renameat2'];

/** Each pair of an old and a new path, through all three calls. */
function renames(...pairs) {
  return ['rename', ...AT_CALLS].flatMap((call) =>
    pairs.map(([oldPath, newPath]) => ({ [call]: { oldPath, newPath } })),
  );
}

function flagged(oldPath, newPath, ...flags) {
  return { renameat2: { oldPath, newPath, flags } };
}

/** Every way for a path to give `errno`, on either side. */
function badSides(errno) {
  const pairs = (BAD_PATHS[errno] ?? []).flatMap((path) => [
    [path, 'new'],
    ['file', path],
  ]);
  const starts = (BAD_STARTS[errno] ?? []).flatMap((fd) => [
    { oldDirFd: fd, oldPath: 'inner', newPath: 'new' },
    { oldPath: 'file', newDirFd: fd, newPath: 'new' },
  ]);
  return [
    ...renames(...pairs),
    ...AT_CALLS.flatMap((call) => starts.map((args) => ({ [call]: args }))),
  ];
}

works('rename', 'replaces a file, an empty directory, or a link itself', async () => {
  const box = await withSampleFiles();
  const { inode } = await statOf(box, 'file');
  await run(
    box,
    [
      ['file', 'readonly'],
      ['full/', 'dir/'],
      ['loop', 'dirlink'],
    ].map(([oldPath, newPath]) => ({ rename: { oldPath, newPath } })),
  );
  expect(await statOf(box, 'readonly')).toMatchObject({ inode });
  expect(await statOf(box, 'file')).toBeNull();
  expect(await box.text('dir/inner')).toBe('inner');
  expect(await box.tree('target', 'dirlink')).toEqual([{ target: 'loop' }]);
});

works('rename', 'does nothing between two names of one file', async () => {
  const box = await withSampleFiles();
  await box.link({ oldPath: 'file', newPath: 'twin' });
  await box.rename({ oldPath: 'file', newPath: 'twin' });
  expect(await statOf(box, 'file')).toMatchObject({ nlink: 2 });
});

works('renameat', 'starts each path from its own descriptor', async () => {
  const box = await withSampleFiles();
  await box.open({ path: 'full', as: 'full' });
  await box.renameat({ oldDirFd: 'full', oldPath: 'inner', newDirFd: 'dir', newPath: 'moved' });
  expect(await box.text('dir/moved')).toBe('inner');
});

works(
  'renameat2',
  'swaps two kinds of file, takes a free name, and leaves a whiteout',
  async () => {
    const box = await withSampleFiles();
    await run(box, [
      flagged('file', 'full', 'RENAME_EXCHANGE'),
      flagged('full', 'free', 'RENAME_NOREPLACE'),
      flagged('free', 'last', 'RENAME_WHITEOUT'),
    ]);
    expect([await box.text('file/inner'), await box.text('last')]).toEqual(['inner', 'hello']);
    expect(await statOf(box, 'free')).toMatchObject({ type: 'CHAR_DEVICE', rdev: 0 });
  },
);

fails(
  'rename',
  'EACCES',
  'without search or write permission on a folder, or on one that moves',
  refused(
    badSides('EACCES'),
    renames(['fixed/inner', 'new'], ['file', 'fixed/new'], ['fixed', 'dir/new']),
  ),
);
fails(
  'rename',
  'EBUSY',
  'for "." and "..", where POSIX has EINVAL',
  refused(renames(['dir/.', 'new'], ['dir/..', 'new'], ['full', 'dir/.'], ['full', 'dir/..'])),
);
fails('rename', 'EBUSY', 'for a mount point', async () => {
  const box = await sandbox(ROOT);
  await run(box, [{ mkdir: { path: '/dev/spare' } }]);
  return failAlike(box, renames(['/dev/shm', '/dev/new'], ['/dev/spare', '/dev/shm']));
});
fails('rename', 'EFAULT', 'for a null or wild pointer', refused(badSides('EFAULT')));
fails(
  'rename',
  'EINVAL',
  'to move a directory into itself',
  refused(renames(['dir', 'dir/new'], ['dir', 'dirlink/new'])),
);
fails(
  'rename',
  'EISDIR',
  'to put a file in place of a directory',
  refused(renames(['file', 'dir'], ['dirlink', 'dir'])),
);
fails('rename', 'ELOOP', 'for a loop or a long chain', refused(badSides('ELOOP')));
fails('rename', 'ENAMETOOLONG', 'for a long name or path', refused(badSides('ENAMETOOLONG')));
fails(
  'rename',
  'ENOENT',
  'for a missing file or folder, or an empty path',
  refused(
    badSides('ENOENT'),
    renames(['missing', 'new']),
    flagged('file', 'missing', 'RENAME_EXCHANGE'),
  ),
);
fails(
  'rename',
  'ENOTDIR',
  'where a file stands for a directory, or before a trailing slash',
  refused(
    badSides('ENOTDIR'),
    renames(['dir', 'file'], ['file/', 'new'], ['file', 'new/'], ['file', 'readonly/']),
  ),
);
fails(
  'rename',
  'ENOTEMPTY',
  'to replace a directory that has entries',
  refused(renames(['dir', 'full'], ['full/inner', 'full'])),
);
fails('rename', 'EROFS', 'on the root', refused(renames(['/etc', '/new'])));
fails(
  'rename',
  'EXDEV',
  'between two mounts',
  refused(renames(['file', '/tmp/new'], ['dir', '/dev/shm/new'])),
);
fails('renameat', 'EBADF', 'for a descriptor that is not open', refused(badSides('EBADF')));

fails('rename', 'EPERM', "to move or replace another's file in a sticky directory", async () => {
  const box = await sandbox({ files: [{ path: '/tmp/theirs', data: '' }] });
  const stranger = await box.spawn(STRANGER);
  await stranger.mknod({ path: '/tmp/own' });
  return failAlike(
    box,
    by(stranger, renames(['/tmp/theirs', '/tmp/new'], ['/tmp/own', '/tmp/theirs'])),
  );
});
fails('rename', 'EPERM', 'on a file system that cannot rename', async () => {
  const box = await sandbox();
  await run(box, [{ creat: { path: '/dev/mqueue/queue' } }]);
  return failAlike(box, renames(['/dev/mqueue/queue', '/dev/mqueue/new']));
});

fails(
  'renameat2',
  'EEXIST',
  'with RENAME_NOREPLACE, for a name that is taken',
  refused(
    ['readonly', 'dangling', 'file'].map((path) => flagged('file', path, 'RENAME_NOREPLACE')),
  ),
);
fails(
  'renameat2',
  'EINVAL',
  'for an unknown flag, flags that clash, or a swap with an ancestor',
  refused(
    { renameat2: { oldPath: 'file', newPath: 'new', extraBits: 1 << 20 } },
    flagged('file', 'readonly', 'RENAME_EXCHANGE', 'RENAME_NOREPLACE'),
    flagged('file', 'readonly', 'RENAME_EXCHANGE', 'RENAME_WHITEOUT'),
    flagged('full/inner', 'full', 'RENAME_EXCHANGE'),
  ),
);
fails(
  'renameat2',
  'ENOSPC',
  'when no inode is left for a whiteout, though a plain rename needs none',
  async () => {
    const box = await withSampleFiles({ limits: { diskMb: 1 } });
    await exhaustInodes(box);
    await run(box, [flagged('file', 'dir/moved')]);
    return failAlike(box, [flagged('dir/moved', 'new', 'RENAME_WHITEOUT')]);
  },
);
