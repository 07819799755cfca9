import { expect, test } from '@jest/globals';
import { sandbox } from '../support/index.js';

const fcntl = (cmd, args) => ({ fcntl: { fd: 3, cmd, ...args } });
const lock = { type: 'F_WRLCK', start: 1, len: 2 };

async function expectTraces(rows) {
  const box = await sandbox({ files: [{ path: 'a', data: 'hello' }] });
  await box.open({ path: 'a', flags: ['O_RDWR', 'O_CLOEXEC'] });
  const { results } = await box.batch(rows.map(([step]) => step));
  expect(results.map(({ trace }) => trace)).toEqual(rows.map(([, line]) => line));
}

test('these lines are those that strace prints', async () => {
  await expectTraces([
    [
      { openat: { path: 'b', flags: ['O_TRUNC', 'O_CREAT', 'O_WRONLY'], mode: '0' } },
      'openat(AT_FDCWD, "b", O_WRONLY|O_CREAT|O_TRUNC, 000) = 4',
    ],
    [
      { openat: { path: '.', flags: ['O_RDWR', 'O_TMPFILE', 'O_CLOEXEC'], mode: '0600' } },
      'openat(AT_FDCWD, ".", O_RDWR|O_CLOEXEC|O_TMPFILE, 0600) = 5',
    ],
    [
      { openat: { path: '.', flags: ['O_DIRECTORY', 'O_CLOEXEC', 'O_NONBLOCK', 'O_NOFOLLOW'] } },
      'openat(AT_FDCWD, ".", O_RDONLY|O_NONBLOCK|O_NOFOLLOW|O_CLOEXEC|O_DIRECTORY) = 6',
    ],
    [
      { write: { fd: 3, data: { base64: btoa('hi\n\x001\xff') } } },
      'write(3, "hi\\n\\0001\\377", 6) = 6',
    ],
    [{ write: { fd: 4, data: 'x'.repeat(33) } }, `write(4, "${'x'.repeat(32)}"..., 33) = 33`],
    [
      { write: { fd: 4, data: { address: 0, length: 1 } } },
      'write(4, NULL, 1) = -1 EFAULT (Bad address)',
    ],
    [{ lseek: { fd: 3, offset: -2, whence: 'SEEK_END' } }, 'lseek(3, -2, SEEK_END) = 4'],
    [
      { readv: { fd: 3, counts: [1, 4] } },
      'readv(3, [{iov_base="1", iov_len=1}, {iov_base="\\377", iov_len=4}], 2) = 2',
    ],
    [{ read: { fd: 3, count: 9 } }, 'read(3, "", 9) = 0'],
    [fcntl('F_GETFD'), 'fcntl(3, F_GETFD) = 0x1 (flags FD_CLOEXEC)'],
    [fcntl('F_SETFD', { arg: 1 }), 'fcntl(3, F_SETFD, FD_CLOEXEC) = 0'],
    [fcntl('F_SETFL', { flags: ['O_APPEND'] }), 'fcntl(3, F_SETFL, O_RDONLY|O_APPEND) = 0'],
    [fcntl('F_DUPFD', { arg: 10 }), 'fcntl(3, F_DUPFD, 10) = 10'],
    [fcntl('F_SETSIG', { signal: 'SIGUSR1' }), 'fcntl(3, F_SETSIG, SIGUSR1) = 0'],
    [fcntl('F_GETSIG'), 'fcntl(3, F_GETSIG) = 10 (SIGUSR1)'],
    [fcntl('F_GETLEASE'), 'fcntl(3, F_GETLEASE) = 0x2 (F_UNLCK)'],
    [fcntl('F_GET_SEALS'), 'fcntl(3, F_GET_SEALS) = 0x1 (seals F_SEAL_SEAL)'],
    [{ flock: { fd: 3, operation: ['LOCK_NB', 'LOCK_EX'] } }, 'flock(3, LOCK_EX|LOCK_NB) = 0'],
    [{ fstat: { fd: 3 } }, 'fstat(3, {st_mode=S_IFREG|0644, st_size=6, ...}) = 0'],
    [{ chmod: { path: 'a', mode: '4755' } }, 'chmod("a", 04755) = 0'],
    [{ fstat: { fd: 3 } }, 'fstat(3, {st_mode=S_IFREG|S_ISUID|0755, st_size=6, ...}) = 0'],
    [{ access: { path: 'a', mode: ['X_OK', 'R_OK'] } }, 'access("a", R_OK|X_OK) = 0'],
    [{ chown: { path: 'a', gid: 1000 } }, 'chown("a", -1, 1000) = 0'],
    [{ symlink: { target: 'a', path: 'l' } }, 'symlink("a", "l") = 0'],
    [{ readlink: { path: 'l' } }, 'readlink("l", "a", 4096) = 1'],
    [{ mknodat: { path: 'f', type: 'FIFO' } }, 'mknodat(AT_FDCWD, "f", S_IFIFO|0666) = 0'],
    [
      { mknodat: { path: 'c', type: 'CHAR_DEVICE', major: 1, minor: 259 } },
      'mknodat(AT_FDCWD, "c", S_IFCHR|0666, makedev(0x1, 0x103)) = -1 EPERM (Operation not permitted)',
    ],
    [
      { unlinkat: { dirFd: 6, path: 'a', flags: ['AT_REMOVEDIR'] } },
      'unlinkat(6, "a", AT_REMOVEDIR) = -1 ENOTDIR (Not a directory)',
    ],
    [{ sendfile: { outFd: 5, inFd: 3, offset: 0, count: 2 } }, 'sendfile(5, 3, [0] => [2], 2) = 2'],
    [
      { fallocate: { fd: 3, flags: ['FALLOC_FL_PUNCH_HOLE', 'FALLOC_FL_KEEP_SIZE'], length: 1 } },
      'fallocate(3, FALLOC_FL_KEEP_SIZE|FALLOC_FL_PUNCH_HOLE, 0, 1) = 0',
    ],
    [{ dup3: { oldFd: 3, newFd: 20, flags: ['O_CLOEXEC'] } }, 'dup3(3, 20, O_CLOEXEC) = 20'],
    [
      { setxattr: { path: 'a', name: 'user.a', value: 'v', flags: ['XATTR_CREATE'] } },
      'setxattr("a", "user.a", "v", 1, XATTR_CREATE) = 0',
    ],
    [
      { renameat2: { oldPath: 'a', newDirFd: 6, newPath: 'b', flags: ['RENAME_EXCHANGE'] } },
      'renameat2(AT_FDCWD, "a", 6, "b", RENAME_EXCHANGE) = 0',
    ],
    [{ umask: { mask: '0' } }, 'umask(000) = 022'],
  ]);
});

test("these differ from strace's: they name the C function, show no address, and keep what was given", async () => {
  await expectTraces([
    [{ pread: { fd: 3, count: 2, offset: 1 } }, 'pread(3, "el", 2, 1) = 2'],
    [{ stat: { path: 'x/.' } }, 'stat("x/.", ...) = -1 ENOENT (No such file or directory)'],
    [{ open: { path: '.' } }, 'open(".", O_RDONLY) = 4'],
    [{ getdents: { fd: 4 } }, 'getdents(4, /* 3 entries */, 32768) = 72'],
    [
      { utimensat: { path: 'a', atime: { sec: 1, nsec: 2 } } },
      'utimensat(AT_FDCWD, "a", [{tv_sec=1, tv_nsec=2}, UTIME_OMIT], 0) = 0',
    ],
    [
      fcntl('F_SETLK', { lock }),
      'fcntl(3, F_SETLK, {l_type=F_WRLCK, l_whence=SEEK_SET, l_start=1, l_len=2, l_pid=0}) = 0',
    ],
  ]);
});
