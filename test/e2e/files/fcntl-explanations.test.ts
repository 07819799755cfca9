import { expect, test } from '@jest/globals';
import { expectExplained } from '../support/explained.js';
import { forkChild, NO_SUCH_PID, sandbox } from '../support/index.js';
import { by, run, STRANGER, withSampleFiles } from '../support/sample-files.js';

const fcntl = (fd, cmd, more) => ({ fcntl: { fd, cmd, ...more } });
const openAs = (as, path, ...flags) => ({ open: { path, flags, as } });
const lock = (cmd, fields) => fcntl('rw', cmd, { lock: { type: 'F_WRLCK', ...fields } });
const lease = (fd, type) => fcntl(fd, 'F_SETLEASE', { lease: type });
const seal = (fd, ...seals) => fcntl(fd, 'F_ADD_SEALS', { seals });
const memoryFile = (as, ...flags) => ({ memfd_create: { name: as, flags, as } });

const LARGEST = String(2n ** 63n - 1n);

test('a bad argument of a command is named', async () => {
  await expectExplained(await withSampleFiles(), [
    [fcntl(99, 'F_GETFL'), 'EBADF', 'Descriptor 99 is not open'],
    [fcntl('path', 'F_SETFL', { flags: [] }), 'EBADF', 'opened with O_PATH'],
    [fcntl('r', 'F_DUPFD', { arg: -1 }), 'EINVAL', 'is -1, and must be from 0'],
    [fcntl('r', 'F_DUPFD_CLOEXEC', { arg: 1024 }), 'EINVAL', 'RLIMIT_NOFILE of 1024'],
    fcntl('r', 'F_DUPFD', { arg: 1023 }),
    [fcntl('r', 'F_DUPFD', { arg: 1023 }), 'EMFILE', 'No descriptor is free from 1023 up'],
    openAs('null', '/dev/null'),
    [fcntl('null', 'F_SETFL', { flags: ['O_DIRECT'] }), 'EINVAL', 'does not support O_DIRECT'],
    [fcntl('null', 'F_SETFL', { flags: ['O_NOATIME'] }), 'EPERM', 'may use O_NOATIME on it'],
    [fcntl('r', 'F_SETOWN', { arg: NO_SUCH_PID }), 'ESRCH', `no process ${NO_SUCH_PID}`],
    [fcntl('r', 'F_SETOWN', { arg: -NO_SUCH_PID }), 'ESRCH', `no process group ${NO_SUCH_PID}`],
    [
      fcntl('r', 'F_SETOWN_EX', { owner: { type: 'F_OWNER_TID', pid: NO_SUCH_PID } }),
      'ESRCH',
      'no thread',
    ],
    [
      fcntl('r', 'F_SETOWN', { arg: -(2 ** 31) }),
      'EINVAL',
      'too low to be a negated process group',
    ],
    [fcntl('r', 'F_SETSIG', { arg: 65 }), 'EINVAL', '65 is no signal'],
    [
      fcntl('r', 'F_NOTIFY', { events: ['DN_CREATE'] }),
      'ENOTDIR',
      'is a regular file, not a directory',
    ],
    [fcntl('r', 'F_GET_FILE_RW_HINT'), 'EINVAL', 'does not have F_GET_FILE_RW_HINT'],
    { pipe: { as: 'p' } },
    [fcntl('r', 'F_SETPIPE_SZ', { arg: 4096 }), 'EBADF', 'not a pipe'],
    [fcntl('p.0', 'F_SETPIPE_SZ', { arg: -1 }), 'EINVAL', "A pipe's size is from 0"],
    [fcntl('p.0', 'F_SETPIPE_SZ', { arg: 2 ** 30 }), 'EPERM', 'fs.pipe-max-size'],
    { write: { fd: 'p.1', data: 'x'.repeat(65536) } },
    [fcntl('p.0', 'F_SETPIPE_SZ', { arg: 4096 }), 'EBUSY', 'Read from it first'],
  ]);
});

test('a bad lock is told from one that is held', async () => {
  await expectExplained(await withSampleFiles(), [
    [fcntl('w', 'F_SETLK', { lock: { type: 'F_RDLCK' } }), 'EBADF', 'open for writing only'],
    [lock('F_SETLK', { start: -1 }), 'EINVAL', 'would begin at byte -1'],
    [lock('F_SETLKW', { start: 2, len: -5 }), 'EINVAL', 'would begin at byte -3'],
    [lock('F_GETLK', { whence: 'SEEK_END', start: -7 }), 'EINVAL', 'would begin at byte -2'],
    [lock('F_SETLK', { whence: 'SEEK_DATA' }), 'EINVAL', 'and this is SEEK_DATA'],
    [lock('F_GETLK', { type: 'F_UNLCK' }), 'EINVAL', 'the type must be F_RDLCK or F_WRLCK'],
    [lock('F_OFD_SETLK', { pid: 5 }), 'EINVAL', 'pid must be 0'],
    [lock('F_SETLK', { start: LARGEST, len: 2 }), 'EOVERFLOW', `the largest offset is ${LARGEST}`],
    [lock('F_SETLK', { whence: 'SEEK_END', start: LARGEST }), 'EOVERFLOW', 'The range reaches'],
    lock('F_SETLK', { len: 1 }),
    [lock('F_OFD_SETLK'), 'EAGAIN', 'record lock on bytes 0 to 0'],
    fcntl('w', 'F_OFD_SETLK', { lock: { type: 'F_WRLCK', start: 4 } }),
    [lock('F_SETLK'), 'EAGAIN', 'open-file-description lock on bytes 4 to the end'],
    [lock('F_OFD_SETLK'), 'EAGAIN', 'All of these are in the way.'],
  ]);
});

test('a deadlock names the holder that waits, and the way back', async () => {
  const box = await withSampleFiles();
  const [idle, first, second] = [await forkChild(box), await forkChild(box), await forkChild(box)];
  const [{ pid }] = await run(box, [
    lock('F_SETLK', { start: 0, len: 1 }),
    ...[idle, first, second].flatMap((each, index) =>
      by(each, [lock('F_SETLK', { start: index + 1, len: 1 })]),
    ),
  ]);
  await first.fcntl({ ...lock('F_SETLKW', { start: 3, len: 1 }).fcntl, waitMs: 0 });
  await second.fcntl({ ...lock('F_SETLKW', { start: 0, len: 1 }).fcntl, waitMs: 0 });

  // The kernel follows only the first lock in the way, so the idle holder's is taken again, last.
  await run(
    box,
    by(idle, [lock('F_SETLK', { type: 'F_UNLCK' }), lock('F_SETLK', { start: 1, len: 1 })]),
  );
  const { errno, explanation } = await box.fcntl(
    lock('F_SETLKW', { start: 1, len: 2 }).fcntl,
    'explanation',
  );
  expect(errno).toBe('EDEADLK');
  expect(explanation).toBe(
    `Process ${first.pid} holds an exclusive (write) record lock on bytes 2 to 2 of "/work/file", through its descriptor 5. It is itself waiting for a lock of process ${second.pid}, which waits for a lock of process ${pid}, so waiting here would never end.`,
  );
});

test('a refused lease names what keeps the file open', async () => {
  const box = await withSampleFiles({ files: [{ path: 'own', data: 'x' }] });
  const stranger = await box.spawn(STRANGER);
  await expectExplained(box, [
    [lease('r', 'F_RDLCK'), 'EAGAIN', 'open for writing in process'],
    [lease('r', 'F_UNLCK'), 'EAGAIN', 'has no lease to give up'],
    [lease('dir', 'F_WRLCK'), 'EINVAL', 'is a directory'],
    [fcntl('r', 'F_SETLEASE', { arg: 9 }), 'EINVAL', '9 is none of them'],
    ...by(stranger, [openAs('theirs', 'own')]),
    [by(stranger, [lease('theirs', 'F_RDLCK')])[0], 'EACCES', 'Only the owner of "/work/own"'],
    openAs('own', 'own', 'O_RDWR'),
    [lease('own', 'F_WRLCK'), 'EAGAIN', `also open in process ${stranger.pid} (descriptor 3).`],
    ...by(stranger, [
      { mmap: { fd: 'theirs', length: 1, protection: ['PROT_READ'], flags: ['MAP_PRIVATE'] } },
      { close: { fd: 'theirs' } },
    ]),
    [lease('own', 'F_WRLCK'), 'EAGAIN', `It is mapped in process ${stranger.pid}`],
    { sigaction: { signal: 'SIGIO', handler: 'SIG_IGN' } },
    openAs('first', 'full/inner'),
    openAs('second', 'full/inner'),
    lease('first', 'F_RDLCK'),
    [openAs('writer', 'full/inner', 'O_WRONLY', 'O_NONBLOCK'), 'EAGAIN', 'under a lease'],
    [lease('second', 'F_RDLCK'), 'EAGAIN', 'is breaking the lease of'],
  ]);
});

test('a seal is named, whether it was refused or refuses', async () => {
  const shared = (fd) => ({
    mmap: { fd, length: 1, protection: ['PROT_WRITE'], flags: ['MAP_SHARED'], as: 'at' },
  });
  await expectExplained(await sandbox(), [
    memoryFile('m', 'MFD_ALLOW_SEALING'),
    memoryFile('plain'),
    openAs('reader', '/dev/fd/3'),
    { pipe: { as: 'p' } },
    [fcntl('p.0', 'F_GET_SEALS'), 'EINVAL', 'is a pipe that cannot have seals'],
    [seal('p.1', 'F_SEAL_GROW'), 'EINVAL', 'cannot have seals'],
    [fcntl('m', 'F_ADD_SEALS', { arg: 0x100 }), 'EINVAL', 'The bits 0x100 are no seals'],
    [seal('reader', 'F_SEAL_GROW'), 'EPERM', 'is not open for writing'],
    [seal('plain', 'F_SEAL_GROW'), 'EPERM', 'was not given MFD_ALLOW_SEALING'],
    { write: { fd: 'm', data: 'four' } },
    shared('m'),
    [seal('m', 'F_SEAL_WRITE'), 'EBUSY', 'has a shared mapping in process'],
    { munmap: { address: 'at', length: 1 } },
    seal('m', 'F_SEAL_GROW', 'F_SEAL_SHRINK'),
    [{ write: { fd: 'm', data: 'x' } }, 'EPERM', 'F_SEAL_GROW, which forbids making it larger'],
    [{ ftruncate: { fd: 'm', length: 1 } }, 'EPERM', 'F_SEAL_SHRINK'],
    seal('m', 'F_SEAL_WRITE', 'F_SEAL_SEAL'),
    [{ pwrite: { fd: 'm', data: 'x', offset: 0 } }, 'EPERM', 'F_SEAL_WRITE'],
    [{ fallocate: { fd: 'm', length: 9 } }, 'EPERM', 'F_SEAL_GROW'],
    [shared('m'), 'EPERM', 'F_SEAL_WRITE'],
    [seal('m', 'F_SEAL_GROW'), 'EPERM', 'F_SEAL_SEAL, which forbids further seals'],
  ]);
});
