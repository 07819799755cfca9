import { expect } from '@jest/globals';
import {
  each,
  failAlike,
  withSampleFiles,
  refused,
  ROOT,
  run,
  statOf,
} from '../support/sample-files.js';
import { fails, sandbox, works } from '../support/index.js';

works('link', 'gives a file, or a symbolic link itself, a second name', async () => {
  const box = await withSampleFiles();
  await run(
    box,
    each('link', { oldPath: 'file', newPath: 'twin' }, { oldPath: 'link', newPath: 'other' }),
  );
  expect(await statOf(box, 'twin')).toMatchObject({
    nlink: 2,
    inode: (await statOf(box, 'file')).inode,
  });
  expect(await statOf(box, 'other')).toMatchObject({ nlink: 2, type: 'SYMLINK' });
});
fails('link', 'EPERM', 'for a directory', refused({ link: { oldPath: 'dir', newPath: 'new' } }));
fails(
  'link',
  'EXDEV',
  'between two mounts',
  refused({ link: { oldPath: 'file', newPath: '/tmp/new' } }),
);

works('linkat', 'follows a link when asked, and so can name an O_TMPFILE', async () => {
  const box = await withSampleFiles();
  await run(box, [
    { open: { path: '.', flags: ['O_WRONLY', 'O_TMPFILE'] } },
    { write: { fd: 9, data: 'nameless' } },
    {
      linkat: {
        oldPath: '/proc/self/fd/9',
        newDirFd: 'dir',
        newPath: 'a',
        flags: ['AT_SYMLINK_FOLLOW'],
      },
    },
    { linkat: { oldDirFd: 'dir', oldPath: 'a', newPath: 'b', flags: ['AT_EMPTY_PATH'] } },
  ]);
  expect(await box.text('b')).toBe('nameless');
});
fails(
  'linkat',
  'EINVAL',
  'for a flag of another call',
  refused({ linkat: { oldPath: 'file', newPath: 'new', flags: ['AT_SYMLINK_NOFOLLOW'] } }),
);

works('symlink', 'keeps its target exactly as given', async () => {
  const box = await sandbox();
  await box.symlink({ target: '..//no/./where/', path: 'new' });
  expect(await box.tree('type target')).toEqual([{ type: 'SYMLINK', target: '..//no/./where/' }]);
});
fails(
  'symlink',
  'ENOENT',
  'for an empty target',
  refused({ symlink: { target: '', path: 'new' } }),
);
fails(
  'symlink',
  'ENAMETOOLONG',
  'for a long target',
  refused({ symlink: { target: 'x'.repeat(4096), path: 'new' } }),
);

works('symlinkat', 'starts from its descriptor', async () => {
  const box = await withSampleFiles();
  await box.symlinkat({ target: 'x', dirFd: 'dir', path: 'new' });
  expect(await box.tree('path target', 'dir')).toEqual([{ path: '/work/dir/new', target: 'x' }]);
});
fails(
  'symlinkat',
  'EEXIST',
  'for a name that is taken',
  refused({ symlinkat: { target: 'x', path: 'dangling' } }),
);

works('readlink', 'gives the target, cut to the count', async () => {
  const results = await run(
    await withSampleFiles(),
    each('readlink', { path: 'dangling' }, { path: 'dangling', count: 4 }),
  );
  expect(results).toMatchObject([
    { ret: 7, data: { text: 'missing' } },
    { ret: 4, data: { text: 'miss' } },
  ]);
});
fails(
  'readlink',
  'EINVAL',
  'for what is no link, or a count below 1',
  refused(
    each(
      'readlink',
      { path: 'file' },
      { path: 'dirlink/' },
      { path: 'link', count: 0 },
      { path: 'link', count: -1 },
    ),
  ),
);

works('readlinkat', 'starts from its descriptor, or reads that itself', async () => {
  const box = await withSampleFiles();
  await box.open({ path: 'loop', flags: ['O_PATH', 'O_NOFOLLOW'], as: 'f' });
  const results = await run(
    box,
    each('readlinkat', { dirFd: 'dir', path: '../link' }, { dirFd: 'f', path: '' }),
  );
  expect(results.map(({ data }) => data.text)).toEqual(['file', 'loop']);
});
fails(
  'readlinkat',
  'EBADF',
  'for a descriptor that is not open',
  refused({ readlinkat: { dirFd: 99, path: 'link' } }),
);

works('unlink', 'removes a name, while the open file lives on', async () => {
  const box = await withSampleFiles();
  await box.unlink({ path: 'file' });
  expect(await statOf(box, 'file')).toBeNull();
  expect((await box.read({ fd: 'r', count: 9 })).data.text).toBe('hello');
});
fails(
  'unlink',
  'EISDIR',
  'for a directory',
  refused(each('unlink', { path: 'dir' }, { path: 'dir/.' })),
);
fails(
  'unlink',
  'ENOTDIR',
  'for a trailing slash',
  refused(each('unlink', { path: 'file/' }, { path: 'dirlink/' })),
);

works('unlinkat', 'removes a file, or a directory with AT_REMOVEDIR', async () => {
  const box = await withSampleFiles();
  await run(
    box,
    each(
      'unlinkat',
      { dirFd: 'dir', path: '../full/inner' },
      { path: 'full', flags: ['AT_REMOVEDIR'] },
    ),
  );
  expect(await statOf(box, 'full')).toBeNull();
});
fails(
  'unlinkat',
  'EINVAL',
  'for a flag of another call',
  refused({ unlinkat: { path: 'file', flags: ['AT_RECURSIVE'] } }),
);

works('mkfifo', 'makes a FIFO less the umask', async () => {
  const box = await sandbox();
  await box.mkfifo({ path: 'new' });
  expect(await box.tree('type mode')).toEqual([{ type: 'FIFO', mode: '0644' }]);
});
fails('mkfifo', 'EEXIST', 'for a name that is taken', refused({ mkfifo: { path: 'file' } }));

works('mkfifoat', 'starts from its descriptor', async () => {
  const box = await withSampleFiles();
  await box.mkfifoat({ dirFd: 'dir', path: 'new', mode: '0600' });
  expect(await box.tree('type mode', 'dir')).toEqual([{ type: 'FIFO', mode: '0600' }]);
});
fails('mkfifoat', 'ENOENT', 'for a trailing slash', refused({ mkfifoat: { path: 'new/' } }));

works('mknod', 'makes a file, a FIFO, a socket or a whiteout', async () => {
  const box = await sandbox();
  const types = ['CHAR_DEVICE', 'FIFO', 'FILE', 'SOCKET'];
  await run(
    box,
    types.map((type) => ({ mknod: { path: type, type, mode: '0640' } })),
  );
  expect(await box.tree('type mode')).toEqual(types.map((type) => ({ type, mode: '0640' })));
});
fails('mknod', 'EPERM', 'for a device or a directory, even as root', async () =>
  failAlike(
    await sandbox(ROOT),
    ['CHAR_DEVICE', 'BLOCK_DEVICE', 'DIRECTORY'].map((type) => ({
      mknod: { path: 'new', type, major: 1, minor: 3 },
    })),
  ),
);

works('mknodat', 'starts from its descriptor', async () => {
  const box = await withSampleFiles();
  await box.mknodat({ dirFd: 'dir', path: 'new' });
  expect(await box.tree('type size', 'dir')).toEqual([{ type: 'FILE', size: 0 }]);
});
fails(
  'mknodat',
  'EINVAL',
  'for a symbolic link',
  refused({ mknodat: { path: 'new', type: 'SYMLINK' } }),
);
