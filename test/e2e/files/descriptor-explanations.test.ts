import { test } from '@jest/globals';
import { expectExplained } from '../support/explained.js';
import { withSampleFiles } from '../support/sample-files.js';

const read = (fd) => ({ read: { fd, count: 1 } });
const write = (fd) => ({ write: { fd, data: 'x' } });
const openAs = (as, path, ...flags) => ({ open: { path, flags, as } });

test('EBADF says whether the descriptor is closed, or open the wrong way', async () => {
  await expectExplained(await withSampleFiles(), [
    [read(99), 'EBADF', 'Descriptor 99 is not open'],
    [openAs('failed', 'missing'), 'ENOENT', 'does not exist'],
    [read('failed'), 'EBADF', 'It is what a failed call returns'],
    [
      read('w'),
      'EBADF',
      'Descriptor 4 ("/work/file") is open for writing only (O_WRONLY), not for reading.',
    ],
    [write('r'), 'EBADF', 'is open for reading only'],
    [read('path'), 'EBADF', 'was opened with O_PATH'],
    [
      { fcntl: { fd: 'r', cmd: 'F_SETLK', lock: { type: 'F_WRLCK' } } },
      'EBADF',
      'is open for reading only',
    ],
    [{ lockf: { fd: 'r', cmd: 'F_TLOCK' } }, 'EBADF', 'is open for reading only'],
    openAs('neither', 'file', 'O_WRONLY', 'O_RDWR'),
    [read('neither'), 'EBADF', 'allows neither reading nor writing'],
    openAs('end', 'file', 'O_WRONLY', 'O_APPEND'),
    [{ copy_file_range: { inFd: 'r', outFd: 'end', length: 1 } }, 'EBADF', 'has O_APPEND'],
    [{ sendfile: { outFd: 'end', inFd: 99, count: 1 } }, 'EBADF', 'Descriptor 99 is not open'],
    [{ dup2: { oldFd: 'path', newFd: -1 } }, 'EBADF', 'RLIMIT_NOFILE'],
  ]);
});

test('the other failures of a descriptor are explained', async () => {
  await expectExplained(await withSampleFiles(), [
    [
      { mmap: { fd: 'r', length: 1, protection: ['PROT_WRITE'], flags: ['MAP_SHARED'] } },
      'EACCES',
      'is open for reading only',
    ],
    [{ pread: { fd: 99, count: 1, offset: -1 } }, 'EINVAL', 'The offset is negative'],
    [{ posix_fallocate: { fd: 'w', length: 0 } }, 'EINVAL', 'the length must be above 0'],
    [{ dup3: { oldFd: 3, newFd: 'r' } }, 'EINVAL', 'only dup2 allows'],
    [{ fcntl: { fd: 'r', cmd: 'F_GETPIPE_SZ' } }, 'EBADF', 'is a regular file, not a pipe'],
    [read('dir'), 'EISDIR', 'read with getdents'],
    [{ fchdir: { fd: 'r' } }, 'ENOTDIR', 'is a regular file, not a directory'],
    openAs('shut', 'closed', 'O_PATH'),
    [{ fchdir: { fd: 'shut' } }, 'EACCES', 'lacks search (execute) permission on "/work/closed"'],
    [{ ftruncate: { fd: 'r', length: 0 } }, 'EINVAL', 'is open for reading only'],
    [{ ftruncate: { fd: 'r', length: -1 } }, 'EINVAL', 'The length is negative'],
    [{ fchown: { fd: 'r', uid: 0 } }, 'EPERM', 'Only root may change the owner'],
    openAs('fifo', 'fifo', 'O_RDWR'),
    [{ lseek: { fd: 'fifo', offset: 0 } }, 'ESPIPE', 'is a pipe, which has no offset'],
    openAs('full', '/dev/full', 'O_WRONLY'),
    [{ sendfile: { outFd: 'full', inFd: 'fifo', offset: 0, count: 1 } }, 'ESPIPE', '"/work/fifo"'],
    [write('full'), 'ENOSPC', 'a device that is always full'],
    [{ fallocate: { fd: 'w', length: 2 ** 40 } }, 'ENOSPC', 'The mount "/work"'],
    openAs('gone', '.', 'O_WRONLY', 'O_TMPFILE', 'O_EXCL'),
    [
      { linkat: { oldPath: '/proc/self/fd/12', newPath: 'new', flags: ['AT_SYMLINK_FOLLOW'] } },
      'ENOENT',
      'has no name left',
    ],
    openAs('far', '/tmp/far', 'O_WRONLY', 'O_CREAT'),
    [
      { copy_file_range: { inFd: 'r', outFd: 'far', length: 1 } },
      'EXDEV',
      '"/tmp/far" is on the mount "/tmp"',
    ],
  ]);
});

test('a limit that was reached is named with its value', async () => {
  await expectExplained(await withSampleFiles(), [
    { sigaction: { signal: 'SIGXFSZ', handler: 'SIG_IGN' } },
    { setrlimit: { resource: 'RLIMIT_FSIZE', limit: { soft: 8, hard: 8 } } },
    [{ ftruncate: { fd: 'w', length: 9 } }, 'EFBIG', 'RLIMIT_FSIZE is 8.'],
    { setrlimit: { resource: 'RLIMIT_NOFILE', limit: { soft: 10, hard: 10 } } },
    [{ pipe: {} }, 'EMFILE', 'Only one descriptor is free'],
    { dup: { fd: 0 } },
    [
      openAs('f', 'file'),
      'EMFILE',
      "No descriptor is free below the process's RLIMIT_NOFILE of 10.",
    ],
  ]);
});
