import { test } from '@jest/globals';
import { expectExplained, NO_CAUSE } from '../support/explained.js';
import { exhaustInodes, withSampleFiles, ROOT, run, STRANGER } from '../support/sample-files.js';
import { sandbox } from '../support/index.js';

const open = (path, ...flags) => ({ open: { path, flags } });
const stat = (path) => ({ stat: { path } });
const rename = (oldPath, newPath, ...flags) => ({ renameat2: { oldPath, newPath, flags } });

test('EACCES names the component, its mode and owner, and the missing permission', async () => {
  const box = await withSampleFiles({ files: [{ path: '/dev/shm/tool', data: '', mode: '0755' }] });
  await expectExplained(box, [
    [
      open('closed/inner'),
      'EACCES',
      'The process (uid 1000, gid 1000) lacks search (execute) permission on "/work/closed", a directory with mode 0600, owner 1000 and group 1000. The process is its owner, so it gets rw-.',
    ],
    [open('secret', 'O_RDWR'), 'EACCES', 'lacks read and write permission on "/work/secret"'],
    [open('readonly', 'O_RDWR'), 'EACCES', 'lacks write permission on "/work/readonly"'],
    [open('fixed/new', 'O_CREAT'), 'EACCES', 'lacks write permission on "/work/fixed"'],
    [
      { unlink: { path: 'fixed/inner' } },
      'EACCES',
      'removing the name "inner" changes that directory',
    ],
    [
      { openat: { dirFd: 'closed', path: 'inner' } },
      'EACCES',
      'search (execute) permission on "/work/closed"',
    ],
    [rename('fixed', 'dir/new'), 'EACCES', 'rewrites its ".."'],
    [
      rename('full/inner', 'fixed', 'RENAME_EXCHANGE'),
      'EACCES',
      'write permission on "/work/fixed"',
    ],
    [
      { access: { path: '/dev/shm/tool', mode: ['X_OK'] } },
      'EACCES',
      '"/dev/shm", where no program can be run',
    ],
  ]);
});

test('EACCES uses the class and the ids that the kernel used', async () => {
  const box = await withSampleFiles(ROOT);
  const [member, stranger] = [
    await box.spawn({ ...STRANGER, groups: [0] }),
    await box.spawn(STRANGER),
  ];
  const write = ({ pid }) => ({ truncate: { path: 'file', length: 0, process: pid } });
  await expectExplained(box, [
    [write(member), 'EACCES', 'is in its group, so it gets r--'],
    [write(stranger), 'EACCES', 'is neither its owner nor in its group'],
    [{ access: { path: 'file', mode: ['X_OK'] } }, 'EACCES', 'Even root needs one execute bit'],
    { setreuid: { real: 2000, effective: 0 } },
    [{ access: { path: 'secret', mode: ['R_OK'] } }, 'EACCES', '(real uid 2000, gid 0) lacks read'],
  ]);
});

test('ENOENT and ENOTDIR name the component, through links and descriptors', async () => {
  await expectExplained(await withSampleFiles(), [
    [stat('dir/a/b'), 'ENOENT', 'The component "a" does not exist: there is no "/work/dir/a".'],
    [stat('dirlink/../dir/a'), 'ENOENT', '"/work/dir/a" does not exist'],
    [
      stat('dangling'),
      'ENOENT',
      'no entry "missing". The path led there through the symbolic link "/work/dangling", which points to "missing".',
    ],
    [stat(''), 'ENOENT', 'The path is empty'],
    [stat('/../é/x'), 'ENOENT', 'there is no "/é"'],
    [stat('/proc/self/cwd/../nowhere/x'), 'ENOENT', 'there is no "/nowhere"'],
    [stat('/dev/fd/6/a'), 'ENOENT', '"/work/dir/a" does not exist'],
    [{ openat: { dirFd: 'dir', path: 'a' } }, 'ENOENT', '"/work/dir/a" does not exist'],
    [{ mkfifo: { path: 'new/' } }, 'ENOENT', 'the trailing slash asks for a directory'],
    [{ symlink: { target: '', path: 'new' } }, 'ENOENT', 'cannot be empty'],
    [rename('file', 'a', 'RENAME_EXCHANGE'), 'ENOENT', '"/work/a" does not exist'],
    [stat('link/x'), 'ENOTDIR', 'The component "/work/file" is a regular file, not a directory'],
    [stat('file/'), 'ENOTDIR', 'the trailing slash asks for one'],
    { symlink: { target: 'file/', path: 'slashed' } },
    [stat('slashed'), 'ENOTDIR', 'the trailing slash asks for one'],
    [
      open('fifo', 'O_DIRECTORY'),
      'ENOTDIR',
      '"/work/fifo" is a pipe, not a directory, and O_DIRECTORY asks for one',
    ],
    [
      { mkdirat: { dirFd: 'r', path: 'x' } },
      'ENOTDIR',
      'descriptor 3 is "/work/file", a regular file',
    ],
    [{ mkdirat: { dirFd: 99, path: 'x' } }, 'EBADF', '99, is not open'],
    { rmdir: { path: 'dir' } },
    [
      { mkdirat: { dirFd: 'dir', path: 'x' } },
      'ENOENT',
      'The directory "/work/dir" has been removed',
    ],
  ]);
});

test('after chroot, paths are followed from the new root', async () => {
  await expectExplained(await withSampleFiles(ROOT), [
    { symlink: { target: '/etc/passwd', path: 'full/out' } },
    { chroot: { path: 'full' } },
    [
      stat('/../etc/passwd'),
      'ENOENT',
      'there is no "/work/full/etc". After chroot, "/" means "/work/full" to this process.',
    ],
    [stat('full/out'), 'ENOENT', 'there is no "/work/full/etc"'],
    [stat('/inner/x'), 'ENOTDIR', '"/work/full/inner" is a regular file'],
    [{ rmdir: { path: '/' } }, 'EBUSY', "the process's root directory"],
  ]);
});

test('failures of rename and link say how the two paths relate', async () => {
  await expectExplained(await withSampleFiles(), [
    [
      rename('file', '/tmp/new'),
      'EXDEV',
      '"/work/file" is on the mount "/work" (tmpfs) and "/tmp/new" is on the mount "/tmp" (tmpfs)',
    ],
    [rename('/work', '/tmp/new'), 'EXDEV', 'the name "work" in "/" is on the mount "/"'],
    [{ link: { oldPath: 'file', newPath: '/dev/shm/new' } }, 'EXDEV', 'the mount "/dev/shm"'],
    [
      rename('file', 'dir'),
      'EISDIR',
      '"/work/file" is a regular file and "/work/dir" is a directory',
    ],
    [rename('dir', 'file'), 'ENOTDIR', 'can only replace'],
    [rename('file', 'new/'), 'ENOTDIR', 'The trailing slash after "/work/new"'],
    [rename('dir', 'file/', 'RENAME_EXCHANGE'), 'ENOTDIR', 'the trailing slash asks for one'],
    [rename('dir', 'full'), 'ENOTEMPTY', '"/work/full" is not empty'],
    [rename('dir', 'dirlink/x'), 'EINVAL', '"/work/dir/x" is inside "/work/dir"'],
    [
      rename('full/inner', 'full', 'RENAME_EXCHANGE'),
      'EINVAL',
      '"/work/full/inner" is inside "/work/full"',
    ],
    [
      rename('dir', 'dir/x', 'RENAME_EXCHANGE', 'RENAME_NOREPLACE'),
      'EINVAL',
      'cannot be combined with RENAME_NOREPLACE',
    ],
    [rename('dir/.', 'new'), 'EBUSY', 'The last component is "."'],
    [
      rename('file', 'fifo', 'RENAME_NOREPLACE'),
      'EEXIST',
      '"/work/fifo" already exists. It is a pipe.',
    ],
    [{ link: { oldPath: 'dir', newPath: 'new' } }, 'EPERM', 'cannot have a second name'],
  ]);
});

test('EPERM says whose right it is', async () => {
  const box = await withSampleFiles({ files: [{ path: '/tmp/theirs', data: '' }] });
  const { pid } = await box.spawn(STRANGER);
  await expectExplained(box, [
    [
      { unlink: { path: '/tmp/theirs', process: pid } },
      'EPERM',
      '"/tmp" has the sticky bit (mode 1777)',
    ],
    [
      { chmod: { path: 'file', mode: '0777', process: pid } },
      'EPERM',
      'Only the owner of "/work/file", uid 1000, or root',
    ],
    [
      { chown: { path: 'file', uid: 2000, process: pid } },
      'EPERM',
      'Only root may change the owner',
    ],
    [
      { chown: { path: 'file', gid: 2000, process: pid } },
      'EPERM',
      'Only the owner of "/work/file"',
    ],
    [
      { chown: { path: 'file', uid: 1000, gid: 5 } },
      'EPERM',
      'a group that the process is not in. Its groups are 1000.',
    ],
    [{ chroot: { path: 'dir' } }, 'EPERM', 'Only root may change its root directory'],
    [{ mknod: { path: 'new', type: 'BLOCK_DEVICE' } }, 'EPERM', 'Making a device'],
    [{ mknod: { path: 'new', type: 'DIRECTORY' } }, 'EPERM', 'made with mkdir'],
  ]);
});

test('the other failures of a path are explained', async () => {
  const box = await withSampleFiles({ limits: { diskMb: 1 } });
  await exhaustInodes(box);
  await expectExplained(box, [
    [stat('loop'), 'ELOOP', 'More than 40 symbolic links'],
    [open('link', 'O_NOFOLLOW'), 'ELOOP', 'told not to follow one'],
    [stat(`dir/${'n'.repeat(256)}`), 'ENAMETOOLONG', 'A component in "/work/dir" has 256 bytes'],
    [stat('/'.repeat(4096)), 'ENAMETOOLONG', 'The path has 4096 bytes'],
    [stat({ address: 0 }), 'EFAULT', 'not memory that the process can use'],
    [open('dir', 'O_WRONLY'), 'EISDIR', 'cannot be written'],
    [open('file/', 'O_CREAT'), 'EISDIR', 'The trailing slash after "/work/file"'],
    [{ unlink: { path: 'dir' } }, 'EISDIR', 'takes rmdir'],
    [{ rmdir: { path: 'full' } }, 'ENOTEMPTY', '"/work/full" is not empty'],
    [open('fifo', 'O_WRONLY', 'O_NONBLOCK'), 'ENXIO', 'a FIFO with no reader'],
    [{ getxattr: { path: 'file', name: 'user.a' } }, 'ENODATA', 'no extended attribute'],
    [open('socket'), 'ENXIO', 'reached with connect'],
    [
      { mkdir: { path: '/etc/new' } },
      'EROFS',
      'The mount "/" is read-only, and "/etc/new" is on it',
    ],
    [{ rmdir: { path: '/work' } }, 'EROFS', 'the name "work" in "/" is on it'],
    [{ readlink: { path: 'file' } }, 'EINVAL', 'not a symbolic link'],
    [{ readlink: { path: 'file', count: 0 } }, 'EINVAL', 'The count must be above 0'],
    [{ truncate: { path: 'fifo', length: -1 } }, 'EINVAL', 'The length is negative'],
    [{ mkdir: { path: 'new' } }, 'ENOSPC', 'The mount "/work" has no inode left'],
  ]);
});

test('no cause is made up where the state does not show one', async () => {
  const box = await withSampleFiles();
  const name = 'n'.repeat(255);
  const { pid } = await box.spawn({ uid: 1000, gid: 2000 });
  await run(
    box,
    Array.from({ length: 15 }, (_, depth) => ({ mkdir: { path: `${name}/`.repeat(depth + 1) } })),
  );
  const almostTooLong = `${`${name}/`.repeat(15)}${'n'.repeat(250)}`;

  await expectExplained(box, [
    { mkdir: { path: almostTooLong } },
    [stat(`${almostTooLong}/x/y`), 'ENOENT', NO_CAUSE],
    [stat(`/proc/${pid}/cwd/closed/inner`), 'EACCES', NO_CAUSE],

    [{ linkat: { oldPath: 'dir', newPath: 'dir/x', flags: ['AT_REMOVEDIR'] } }, 'EINVAL', NO_CAUSE],
    { creat: { path: '/dev/mqueue/own' } },
    [{ link: { oldPath: '/dev/mqueue/own', newPath: '/dev/mqueue/twin' } }, 'EPERM', NO_CAUSE],
  ]);
});

test('each step of a batch is explained from the state that it met', async () => {
  await expectExplained(await sandbox(), [
    [stat('a/b'), 'ENOENT', 'there is no "/work/a"'],
    { mknod: { path: 'a' } },
    [stat('a/b'), 'ENOTDIR', '"/work/a" is a regular file'],
    { unlink: { path: 'a' } },
    { mkdir: { path: 'a', mode: '0400' } },
    [
      { fchmodat: { path: 'a/b', mode: '0', flags: ['AT_SYMLINK_NOFOLLOW'] } },
      'EACCES',
      'with mode 0400',
    ],
    [{ pathconf: { path: 'a/b', name: '_PC_NAME_MAX' } }, 'EACCES', 'with mode 0400'],
    { chmod: { path: 'a', mode: '0700' } },
    [{ close: { fd: 3 } }, 'EBADF', 'Descriptor 3 is not open'],
    open('a'),
  ]);
});
