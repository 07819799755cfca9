// The unusual failures of open, mkdir, rename and access. The usual ones are in path-explanations.
import { test } from '@jest/globals';
import { expectExplained } from '../support/explained.js';
import { program, sandbox, start } from '../support/index.js';
import {
  by,
  exhaustInodes,
  ROOT,
  run,
  statOf,
  STRANGER,
  withSampleFiles,
} from '../support/sample-files.js';

const open = (path, ...flags) => ({ open: { path, flags } });
const openAs = (as, path, ...flags) => ({ open: { path, flags, as } });
const mkdir = (path, mode) => ({ mkdir: { path, mode } });
const access = (path, ...mode) => ({ access: { path, mode } });
const rename = (oldPath, newPath, ...flags) => ({ renameat2: { oldPath, newPath, flags } });
const confined = (path, ...resolve) => ({ openat2: { dirFd: 'full', path, resolve } });

/** Entries as setfacl takes them, but with a digit for the rights, and in the kernel's order. */
function setAcl(path, text) {
  const tags = { u: [1, 2], g: [4, 8], m: [16], o: [32] };
  const entries = text.split(',').map((entry) => {
    const [kind, id, rights] = entry.split(':');
    const bytes = Buffer.alloc(8);
    bytes.writeUInt16LE(tags[kind][id ? 1 : 0]);
    bytes.writeUInt16LE(Number(rights), 2);
    bytes.writeInt32LE(id ? Number(id) : -1, 4);
    return bytes;
  });
  const base64 = Buffer.concat([Buffer.from([2, 0, 0, 0]), ...entries]).toString('base64');
  return { setxattr: { path, name: 'system.posix_acl_access', value: { base64 } } };
}

test('a refusal by an ACL names its entry, and what an ACL grants is not blamed', async () => {
  const box = await withSampleFiles();
  const stranger = await box.spawn({ ...STRANGER, groups: [7, 8] });
  const asStranger = (step) => by(stranger, [step])[0];
  await expectExplained(box, [
    mkdir('dir/below', '0755'),
    setAcl('dir', 'u::7,u:2000:5,g::0,m::5,o::0'),
    [asStranger(mkdir('dir/below/x')), 'EACCES', 'lacks write permission on "/work/dir/below"'],
    [asStranger(mkdir('dir/x')), 'EACCES', 'applies user:2000:r-x to the process.'],
    [asStranger(rename('dir/below', 'dir/x')), 'EACCES', 'applies user:2000:r-x'],
    setAcl('file', 'u::6,u:2000:0,g::4,m::4,o::4'),
    [asStranger(open('file')), 'EACCES', 'applies user:2000:---'],
    setAcl('file', 'u::6,u:2000:6,g::4,m::4,o::6'),
    [
      asStranger(access('file', 'W_OK')),
      'EACCES',
      'user:2000:rw- to the process, limited by the mask r--',
    ],
    setAcl('file', 'u::6,g::4,g:7:4,g:8:2,m::6,o::6'),
    [
      asStranger(open('file', 'O_RDWR')),
      'EACCES',
      'group:7:r--, group:8:-w- to the process. One entry must give all',
    ],
    setAcl('file', 'u::6,u:2000:6,g::0,m::0,o::0'),
    [asStranger(open('file')), 'EACCES', 'has no effect, since its mask is ---'],
    setAcl('file', 'u::6,u:3000:6,g::4,m::6,o::0'),
    [asStranger(open('file')), 'EACCES', 'has no entry for the process'],
    setAcl('file', 'u::0,u:1000:6,g::4,m::6,o::0'),
    [open('file'), 'EACCES', 'is its owner, so it gets ---.'],
  ]);
});

test('the flag of open that is at fault is named', async () => {
  const box = await withSampleFiles();
  await expectExplained(box, [
    [
      open('new', 'O_CREAT', 'O_DIRECTORY'),
      'EINVAL',
      'O_CREAT cannot be combined with O_DIRECTORY',
    ],
    [
      open('dir', 'O_RDWR', 'O_TMPFILE', 'O_CREAT'),
      'EINVAL',
      'O_TMPFILE cannot be combined with O_CREAT',
    ],
    [open('dir', 'O_TMPFILE'), 'EINVAL', 'O_TMPFILE needs O_WRONLY or O_RDWR'],
    [
      { open: { path: 'dir', flags: ['O_RDWR'], extraBits: 0o20000000 } },
      'EINVAL',
      'only half of O_TMPFILE',
    ],
    [open('file', 'O_RDWR', 'O_TMPFILE'), 'ENOTDIR', 'O_TMPFILE asks for one'],
    [open('fixed', 'O_RDWR', 'O_TMPFILE'), 'EACCES', 'lacks write permission on "/work/fixed"'],
    [open('/dev/mqueue', 'O_RDWR', 'O_TMPFILE'), 'EOPNOTSUPP', 'Nobody can use O_TMPFILE there'],
    [
      open('dirlink', 'O_NOFOLLOW', 'O_DIRECTORY'),
      'ENOTDIR',
      'O_NOFOLLOW keeps it from being followed',
    ],
    [open('dirlink', 'O_NOFOLLOW', 'O_DIRECTORY', 'O_PATH'), 'ENOTDIR', 'O_NOFOLLOW keeps it'],
    [open('dangling', 'O_NOFOLLOW', 'O_CREAT'), 'ELOOP', 'with O_NOFOLLOW'],
    [open('dangling', 'O_CREAT', 'O_EXCL'), 'EEXIST', 'even if it points to nothing'],
    [open('dir', 'O_CREAT'), 'EISDIR', 'as O_CREAT asks'],
    [open('dir', 'O_TRUNC'), 'EISDIR', 'as O_TRUNC asks'],
    [open('dir/', 'O_RDWR'), 'EISDIR', 'as O_RDWR asks'],
    [{ creat: { path: 'dirlink' } }, 'EISDIR', '"/work/dir" is a directory'],
    [open('new/', 'O_CREAT'), 'EISDIR', 'The trailing slash'],
    [open('readonly', 'O_TRUNC'), 'EACCES', 'lacks write permission on "/work/readonly"'],
    [
      open('/dev/null', 'O_DIRECT'),
      'EINVAL',
      'a character device, which does not support O_DIRECT',
    ],
    [open('/proc/self/stat', 'O_DIRECT'), 'EINVAL', 'a file system that does not support O_DIRECT'],
    [open('fifo', 'O_WRONLY', 'O_RDWR'), 'EINVAL', 'neither reading nor writing'],
    [open('/dev/null', 'O_NOATIME'), 'EPERM', 'may use O_NOATIME on it'],
    [open('missing', 'O_PATH', 'O_CREAT'), 'ENOENT', 'O_PATH makes the kernel ignore O_CREAT'],
  ]);
});

test('open names the lease, the seal or the running program in its way', async () => {
  const source = '#include <unistd.h>\nint main(void) { write(1, "!", 1); return pause(); }';
  const box = await sandbox({ files: [{ path: 'a', data: '' }, program('idle', source)] });
  const [holder, doomed] = [await box.spawn(), await box.spawn()];
  const command = await start(box, { argv: ['./idle'] });
  await command.written('!');
  const lease = [open('a'), { fcntl: { fd: 3, cmd: 'F_SETLEASE', lease: 'F_RDLCK' } }];

  await expectExplained(box, [
    ...by(holder, [{ sigaction: { signal: 'SIGIO', handler: 'SIG_IGN' } }, ...lease]),
    [
      open('a', 'O_WRONLY', 'O_NONBLOCK'),
      'EAGAIN',
      `under a lease of process ${holder.pid} (descriptor 3)`,
    ],
    ...by(holder, [{ close: { fd: 3 } }]),
    ...by(doomed, lease),
    [open('a', 'O_WRONLY', 'O_NONBLOCK'), 'EAGAIN', 'under a lease'],
    [open('idle', 'O_WRONLY'), 'ETXTBSY', `running in process ${command.pid}`],
    { memfd_create: { name: 'm', flags: ['MFD_ALLOW_SEALING'] } },
    { write: { fd: 3, data: 'x' } },
    { fcntl: { fd: 3, cmd: 'F_ADD_SEALS', seals: ['F_SEAL_SHRINK'] } },
    [open('/dev/fd/3', 'O_RDWR', 'O_TRUNC'), 'EPERM', 'the seal F_SEAL_SHRINK'],
  ]);
});

test("the kernel's own file systems say what they cannot hold", async () => {
  const box = await withSampleFiles();
  const stranger = await box.spawn(STRANGER);
  await expectExplained(box, [
    [mkdir('/proc/new'), 'ENOENT', 'is on the proc file system'],
    [open('/proc/self/new', 'O_CREAT'), 'ENOENT', 'Nobody can add a name there'],
    [mkdir('/dev/mqueue/new'), 'EPERM', 'holds only message queues'],
    { creat: { path: '/dev/mqueue/own' } },
    [rename('/dev/mqueue/own', '/dev/mqueue/new'), 'EPERM', 'Nobody can rename anything there'],
    [access('/proc/self', 'W_OK'), 'EPERM', 'is immutable'],
    [
      open(`/proc/${stranger.pid}/environ`),
      'EACCES',
      `may trace process ${stranger.pid}, which has uid 2000`,
    ],
    [open('/proc/self/ns/net', 'O_WRONLY'), 'EPERM', 'is immutable'],
    [open('/proc/1/root/etc'), 'EACCES', "which is the sandbox's own"],
    [open(`/proc/${stranger.pid}/nothing`), 'ENOENT', 'has no entry "nothing"'],
    [open(`/proc/${stranger.pid}/status`, 'O_WRONLY'), 'EACCES', 'lacks write permission'],
    [open('/proc/self/fd/99'), 'ENOENT', 'has no entry "99"'],
    [open('/dev/tty'), 'ENXIO', 'no controlling terminal'],
    { setrlimit: { resource: 'RLIMIT_MSGQUEUE', limit: { soft: 0, hard: 0 } } },
    [{ creat: { path: '/dev/mqueue/more' } }, 'EMFILE', 'RLIMIT_MSGQUEUE of 0'],
    { setrlimit: { resource: 'RLIMIT_NOFILE', limit: { soft: 3, hard: 3 } } },
    [open('file'), 'EMFILE', 'RLIMIT_NOFILE of 3'],
  ]);
});

test('root is told why its privileges do not help', async () => {
  const box = await withSampleFiles(ROOT);
  await expectExplained(box, [
    [open('/proc/sys/vm/drop_caches'), 'EACCES', 'lacks read permission'],
    [open('/dev/pts/9', 'O_CREAT'), 'EACCES', 'holds only terminals'],
    [mkdir('/dev/pts/new'), 'EPERM', 'Nobody can make a directory there'],
    { chown: { path: 'closed', uid: 65534, gid: 65534 } },
    [access('closed/inner', 'X_OK'), 'EACCES', 'Even root needs one execute bit'],
    { mknod: { path: '/tmp/socket', type: 'SOCKET' } },
    { chown: { path: '/tmp/socket', uid: 2000 } },
    [open('/tmp/socket', 'O_CREAT'), 'EACCES', "refuses O_CREAT on another user's file"],
  ]);

  // Where the sandbox has users of its own, the host's files belong to none of them.
  const isHosts = (await statOf(box, '/proc/meminfo')).uid !== 0;
  const ofTheHost = [
    [open('/proc/meminfo', 'O_WRONLY'), 'EACCES', 'belongs to the host'],
    [
      open('/proc/tty/driver/x'),
      'EACCES',
      'lacks search (execute) permission on "/proc/tty/driver"',
    ],
    [rename('/proc/meminfo', '/proc/stat'), 'EACCES', 'lacks write permission on "/proc"'],
    [open('/dev/null', 'O_NOATIME'), 'EPERM', 'belongs to the host'],
    [open('/proc/self/exe', 'O_WRONLY'), 'EACCES', 'belongs to the host'],
    [access('/usr/bin/env', 'W_OK'), 'EACCES', 'belongs to the host'],
  ];
  await expectExplained(
    box,
    isHosts ? ofTheHost : [[open('/proc/kmsg'), 'EPERM', 'not even root']],
  );
});

test('mkdir and access are explained in their unusual cases', async () => {
  const box = await withSampleFiles({ files: [{ path: '/dev/shm/tool', data: '', mode: '0755' }] });
  await expectExplained(box, [
    [mkdir('dangling'), 'EEXIST', 'even if it points to nothing'],
    [mkdir('dangling/'), 'EEXIST', 'It is a symbolic link'],
    [mkdir('dir/..'), 'EEXIST', '"/work" already exists'],
    [mkdir('/'), 'EEXIST', '"/" already exists'],
    [mkdir('fixed/inner'), 'EEXIST', 'It is a regular file'],
    [mkdir('new/.'), 'ENOENT', 'there is no "/work/new"'],
    [mkdir('n'.repeat(256)), 'ENAMETOOLONG', 'has 256 bytes'],
    [mkdir({ address: 0 }), 'EFAULT', 'The address of the path'],
    [access('/dev/shm/tool', 'R_OK', 'X_OK'), 'EACCES', '(noexec)'],
    [access('file', 'R_OK', 'X_OK'), 'EACCES', 'lacks execute permission'],
    [access('dangling', 'F_OK'), 'ENOENT', 'through the symbolic link "/work/dangling"'],
    [access('link/', 'F_OK'), 'ENOTDIR', 'the trailing slash'],
    [{ access: { path: 'file', mode: [], extraBits: 8 } }, 'EINVAL', 'The mode has the bits 0x8'],
    [
      { faccessat: { path: 'file', mode: [], flags: ['AT_SYMLINK_FOLLOW'] } },
      'EINVAL',
      'does not take AT_SYMLINK_FOLLOW',
    ],
    [
      { faccessat: { dirFd: 'r', path: '', mode: ['X_OK'], flags: ['AT_EMPTY_PATH'] } },
      'EACCES',
      'lacks execute permission on "/work/file"',
    ],
    [
      { faccessat: { dirFd: 99, path: '', mode: [], flags: ['AT_EMPTY_PATH'] } },
      'EBADF',
      '99, is not open',
    ],
  ]);
});

test('rename gives the cause that the kernel met first', async () => {
  const box = await withSampleFiles({
    limits: { diskMb: 1 },
    files: [{ path: '/tmp/theirs', data: '' }],
  });
  const stranger = await box.spawn(STRANGER);
  await expectExplained(box, [
    ...by(stranger, [{ creat: { path: '/tmp/own' } }]),
    [rename('/tmp/theirs', '/tmp/own'), 'EPERM', 'the owner of "/tmp/own" (2000)'],
    [rename('/tmp/own', '/tmp/theirs'), 'EPERM', 'the owner of "/tmp/own" (2000)'],
    [rename('file', 'fixed/new'), 'EACCES', 'lacks write permission on "/work/fixed"'],
    [rename('fixed', 'fixed/new'), 'EINVAL', 'moved into itself'],
    [rename('full/inner', 'full'), 'ENOTEMPTY', '"/work/full/inner" itself is inside it'],
    [rename('dirlink/', 'new'), 'ENOTDIR', 'The call acts on the link itself'],
    [rename('dir', 'dirlink'), 'ENOTDIR', '"/work/dirlink" is a symbolic link'],
    [rename('file', 'dir/..'), 'EBUSY', 'The last component is ".."'],
    [rename('file', 'dir/.', 'RENAME_NOREPLACE'), 'EEXIST', '"/work/dir" already exists'],
    [rename('missing', 'new'), 'ENOENT', '"/work/missing" does not exist'],
    [rename('missing', 'gone/new'), 'ENOENT', 'there is no "/work/gone"'],
    [rename('file', 'new', 'RENAME_EXCHANGE'), 'ENOENT', 'swaps two names that both do'],
    [
      rename('file', 'fifo', 'RENAME_EXCHANGE', 'RENAME_WHITEOUT'),
      'EINVAL',
      'with RENAME_WHITEOUT',
    ],
    [{ renameat2: { oldPath: 'file', newPath: 'new', extraBits: 64 } }, 'EINVAL', 'the bits 0x40'],
    [rename('file', 'n'.repeat(256)), 'ENAMETOOLONG', 'has 256 bytes'],
    [rename('file', { address: 0 }), 'EFAULT', 'The address of the new path'],
    [rename('/etc/passwd', '/etc/new'), 'EROFS', 'is read-only'],
    [
      { renameat: { oldPath: 'file', newDirFd: 'r', newPath: 'new' } },
      'ENOTDIR',
      'descriptor 3 is',
    ],
  ]);
  await exhaustInodes(box);
  await expectExplained(box, [
    [rename('file', 'new', 'RENAME_WHITEOUT'), 'ENOSPC', 'has no inode left'],
    [open('new', 'O_CREAT'), 'ENOSPC', 'has no inode left'],
  ]);
});

test('openat2 is explained as open is, and names the rule that the path broke', async () => {
  const box = await withSampleFiles();
  await run(box, [
    openAs('full', 'full'),
    { symlink: { target: '/etc/passwd', path: 'full/out' } },
    { symlink: { target: 'inner', path: 'full/in' } },
  ]);
  const how = (flags, more) => ({ openat2: { path: 'file', flags, ...more } });
  await expectExplained(box, [
    [how(['O_CREAT', 'O_DIRECTORY']), 'EINVAL', 'O_CREAT cannot be combined with O_DIRECTORY'],
    [how(['O_DIRECTORY']), 'ENOTDIR', 'O_DIRECTORY asks for one'],
    [how(['O_RDONLY'], { mode: '0644' }), 'EINVAL', 'The mode must be 0'],
    [how(['O_PATH', 'O_RDWR']), 'EINVAL', 'With O_PATH'],
    [how(['O_RDONLY'], { extraBits: 4 }), 'EINVAL', 'the bits 0x4'],
    [
      how(['O_CREAT'], { resolve: ['RESOLVE_CACHED'] }),
      'EAGAIN',
      'cannot be combined with O_CREAT',
    ],
    [confined('never', 'RESOLVE_CACHED'), 'EAGAIN', "in the kernel's cache"],
    [confined('never/seen', 'RESOLVE_CACHED'), 'EAGAIN', "in the kernel's cache"],
    [confined('inner', 'RESOLVE_BENEATH', 'RESOLVE_IN_ROOT'), 'EINVAL', 'cannot be combined'],
    [confined('../file', 'RESOLVE_BENEATH'), 'EXDEV', '".." leads out of "/work/full"'],
    [confined('/work', 'RESOLVE_BENEATH'), 'EXDEV', 'The path is absolute'],
    [confined('out', 'RESOLVE_BENEATH'), 'EXDEV', '"/work/full/out" points to an absolute path'],
    [
      confined('in', 'RESOLVE_NO_SYMLINKS'),
      'ELOOP',
      '"/work/full/in" is a symbolic link, which RESOLVE_NO_SYMLINKS',
    ],
    [
      confined('/proc/self/stat', 'RESOLVE_NO_SYMLINKS'),
      'ELOOP',
      '"/proc/self" is a symbolic link',
    ],
    [confined('/dev/fd/3', 'RESOLVE_NO_MAGICLINKS'), 'ELOOP', 'fd/3" is a magic link'],
    [confined('../..', 'RESOLVE_NO_XDEV'), 'EXDEV', '"/" is on another mount than "/work"'],
    [confined('out', 'RESOLVE_NO_XDEV'), 'EXDEV', 'on another mount'],
    [confined('out', 'RESOLVE_IN_ROOT'), 'ENOENT', 'With RESOLVE_IN_ROOT, "/" means "/work/full"'],
    [confined('/../inner/x', 'RESOLVE_IN_ROOT'), 'ENOTDIR', '"/work/full/inner" is a regular file'],
  ]);
});
