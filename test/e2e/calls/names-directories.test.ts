import { expect } from '@jest/globals';
import {
  badPaths,
  each,
  exhaustInodes,
  failAlike,
  withSampleFiles,
  refused,
  ROOT,
  run,
  statOf,
} from '../support/sample-files.js';
import { fails, sandbox, works } from '../support/index.js';

const MKDIRS = ['mkdir', 'mkdirat'];

function mkdirs(...paths) {
  return MKDIRS.flatMap((call) => paths.map((path) => ({ [call]: { path } })));
}

works('mkdir', 'makes a directory less the umask, whatever slashes follow its name', async () => {
  const box = await sandbox();
  await run(
    box,
    each('mkdir', { path: 'a' }, { path: 'a//b//', mode: '1770' }, { path: 'n'.repeat(255) }),
  );
  expect(await box.tree('type mode nlink', 'a')).toEqual([
    { type: 'DIRECTORY', mode: '1750', nlink: 2 },
  ]);
  expect(await statOf(box, 'a')).toMatchObject({ mode: '0755', nlink: 3, uid: 1000 });
});

works('mkdirat', 'starts from its descriptor, wherever that has been moved', async () => {
  const box = await withSampleFiles();
  await box.rename({ oldPath: 'dir', newPath: 'moved' });
  await box.mkdirat({ dirFd: 'dir', path: 'new', mode: '0700' });
  expect(await box.tree('path mode', 'moved')).toEqual([{ path: '/work/moved/new', mode: '0700' }]);
});

fails(
  'mkdir',
  'EACCES',
  'without search or write permission',
  refused(badPaths('EACCES', MKDIRS), mkdirs('fixed/new')),
);
fails(
  'mkdir',
  'EEXIST',
  'for any name that is taken',
  refused(mkdirs('dir', 'file', 'file/', 'dangling', 'dir/.', '..', '/')),
);
fails('mkdir', 'EFAULT', 'for a null or wild pointer', refused(badPaths('EFAULT', MKDIRS)));
fails('mkdir', 'ELOOP', 'for a loop or a long chain', refused(badPaths('ELOOP', MKDIRS)));
fails(
  'mkdir',
  'ENAMETOOLONG',
  'for a long name or path',
  refused(badPaths('ENAMETOOLONG', MKDIRS)),
);
fails(
  'mkdir',
  'ENOENT',
  'for a missing parent or an empty path',
  refused(badPaths('ENOENT', MKDIRS)),
);
fails('mkdir', 'ENOTDIR', 'below a file', refused(badPaths('ENOTDIR', MKDIRS)));
fails('mkdir', 'EROFS', 'on the root', refused(mkdirs('/new', '/etc/new')));
fails('mkdirat', 'EBADF', 'for a descriptor that is not open', refused(badPaths('EBADF', MKDIRS)));
fails('mkdir', 'ENOSPC', 'when no inode is left', async () => {
  const box = await sandbox({ limits: { diskMb: 1 } });
  await exhaustInodes(box);
  return failAlike(box, mkdirs('new'));
});

works('rmdir', 'removes an empty directory', async () => {
  const box = await withSampleFiles();
  await box.rmdir({ path: 'dir/' });
  expect(await statOf(box, 'dir')).toBeNull();
});
fails(
  'rmdir',
  'ENOTEMPTY',
  'for one with entries',
  refused(each('rmdir', { path: 'full' }, { path: 'dir/..' })),
);
fails('rmdir', 'EINVAL', 'for a path that ends in "."', refused({ rmdir: { path: 'dir/.' } }));
fails(
  'rmdir',
  'ENOTDIR',
  'for a file or a link',
  refused(each('rmdir', { path: 'file' }, { path: 'dirlink/' })),
);

works('getdents', 'lists names with their types, in pieces, and again from an offset', async () => {
  const box = await withSampleFiles();
  const odd = Buffer.from([0xff, 0x41]).toString('base64');
  await box.mkfifoat({ dirFd: 'dir', path: { base64: odd } });

  const pieces = await run(box, Array(4).fill({ getdents: { fd: 'dir', count: 24 } }));
  expect(pieces.map(({ entries }) => entries)).toMatchObject([
    [{ name: '.', type: 'DIRECTORY', inode: (await statOf(box, 'dir')).inode }],
    [{ name: '..', type: 'DIRECTORY' }],
    [{ name: '\ufffdA', nameBase64: odd, type: 'FIFO' }],
    [],
  ]);
  await box.lseek({ fd: 'dir', offset: pieces[0].entries[0].offset });
  expect((await box.getdents({ fd: 'dir' })).entries.map(({ name }) => name)).toEqual([
    '..',
    '\ufffdA',
  ]);
});
fails(
  'getdents',
  'EINVAL',
  'for a buffer that holds no entry',
  refused({ getdents: { fd: 'dir', count: 1 } }),
);
fails('getdents', 'ENOTDIR', 'for a file', refused({ getdents: { fd: 'r' } }));

works('chdir', 'moves that process alone', async () => {
  const box = await withSampleFiles();
  const other = await box.spawn();
  await box.chdir({ path: 'dirlink' });
  expect((await box.getcwd()).data.text).toBe('/work/dir');
  expect((await other.getcwd()).data.text).toBe('/work');
});
fails('chdir', 'EACCES', 'without search permission', refused({ chdir: { path: 'closed' } }));

works('fchdir', 'moves to an open directory', async () => {
  const box = await withSampleFiles();
  await box.fchdir({ fd: 'dir' });
  expect((await box.getcwd()).data.text).toBe('/work/dir');
});
fails('fchdir', 'ENOTDIR', 'for a file', refused({ fchdir: { fd: 'r' } }));

works('getcwd', 'fits the path and its NUL into the size given', async () => {
  const box = await sandbox();
  expect(await box.getcwd({ size: 6 })).toMatchObject({
    ret: 6,
    data: { text: '/work' },
    trace: 'getcwd("/work", 6) = 6',
  });
});
fails(
  'getcwd',
  'ERANGE',
  'for a size that is too small',
  refused(each('getcwd', { size: 5 }, { size: 0 })),
);
fails('getcwd', 'ENOENT', 'once the directory is removed', async () => {
  const box = await withSampleFiles();
  await run(box, [{ chdir: { path: 'dir' } }, { rmdir: { path: '../dir' } }]);
  return box.getcwd();
});

works('chroot', 'changes what "/" means', async () => {
  const box = await withSampleFiles(ROOT);
  await box.chroot({ path: 'full' });
  expect(await statOf(box, '/../inner')).toMatchObject({ size: 5 });
  expect(await statOf(box, '/work')).toBeNull();
});
fails('chroot', 'EPERM', 'for all but root', refused({ chroot: { path: 'dir' } }));
