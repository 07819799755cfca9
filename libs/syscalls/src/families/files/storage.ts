import { defineCall, succeeded } from '../../core/definition.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { path } from '../../kinds/path-params.js';
import { long } from '../../kinds/scalars.js';
import { descriptor, flags, value } from '../../kinds/value-params.js';
import { fcntlCommand } from './fcntl-constants.js';

const anyFile = descriptor('fd', 'open', 'The file.');
const writableFile = descriptor('fd', 'write', 'The file, open for writing.');
const newLength = value('length', long, 'The new size. Growing leaves a hole.');
const start = value('offset', long, 'Where the range starts.', 0);
const range = [start, value('length', long, 'How long it is.')] as const;

const fsync = defineCall({
  name: 'fsync',
  summary: "Waits until a file's data and metadata are stored.",
  params: [anyFile],
});

const fdatasync = defineCall({
  name: 'fdatasync',
  summary: "Waits until a file's data is stored, with only the metadata needed to read it.",
  params: [anyFile],
});

const sync = defineCall({
  name: 'sync',
  summary:
    "Waits until all changes are stored. A sandbox's files are in memory, so it returns at once.",
  params: [],
  infallible: true,
});

const syncfs = defineCall({
  name: 'syncfs',
  summary: 'Does the same as sync, for the file system that a file is on.',
  params: [descriptor('fd', 'open', 'Any file on it.')],
  // The sandbox's filter skips the system call, and cannot tell whether a descriptor is open.
  lower: () => ['fcntl', 'fd', fcntlCommand.constants.F_GETFD],
  adjust: (answer) => (answer.errno === null ? succeeded(0n) : answer),
});

const truncate = defineCall({
  name: 'truncate',
  summary: "Sets a file's size.",
  params: [path('path', 'The file.', { follow: true, access: 'w' }), newLength],
});

const ftruncate = defineCall({
  name: 'ftruncate',
  summary: 'Sets the size of an open file.',
  params: [writableFile, newLength],
});

const fallocateFlags = flagSet({
  name: 'FallocateFlag',
  description: 'What fallocate does. tmpfs has the first two, and gives EOPNOTSUPP for the rest.',
  header: 'linux/falloc.h',
  values: {
    FALLOC_FL_KEEP_SIZE: 'Leave the size as it is.',
    FALLOC_FL_PUNCH_HOLE: 'Free the range. Needs FALLOC_FL_KEEP_SIZE.',
    FALLOC_FL_NO_HIDE_STALE: 'Reserved.',
    FALLOC_FL_COLLAPSE_RANGE: 'Cut the range out and close the gap.',
    FALLOC_FL_ZERO_RANGE: 'Fill the range with zeros.',
    FALLOC_FL_INSERT_RANGE: 'Open a gap.',
    FALLOC_FL_UNSHARE_RANGE: 'Stop sharing blocks with other files.',
  },
});

const fallocate = defineCall({
  name: 'fallocate',
  summary: 'Reserves or frees the space under a range of a file.',
  params: [
    writableFile,
    flags(fallocateFlags, "C's `mode`. Left out: reserve and grow."),
    ...range,
  ],
});

const posixFallocate = defineCall({
  name: 'posix_fallocate',
  summary: 'Reserves the space under a range, growing the file if need be.',
  params: [writableFile, ...range],
  syscall: ['fallocate', 'fd', 0, 'offset', 'length'],
});

const fileAdvice = enumeration({
  name: 'FileAdvice',
  description: 'How a range of a file will be used.',
  header: 'fcntl.h',
  values: {
    POSIX_FADV_NORMAL: 'In no particular way.',
    POSIX_FADV_RANDOM: 'Out of order.',
    POSIX_FADV_SEQUENTIAL: 'In order.',
    POSIX_FADV_WILLNEED: 'Soon.',
    POSIX_FADV_DONTNEED: 'Not soon.',
    POSIX_FADV_NOREUSE: 'Once.',
  },
});

const posixFadvise = defineCall({
  name: 'posix_fadvise',
  summary: 'Tells the kernel how a file will be read.',
  params: [
    anyFile,
    start,
    value('length', long, 'How long it is. 0 reaches the end.', 0),
    value('advice', fileAdvice, 'The advice.'),
  ],
  syscall: ['fadvise64', 'fd', 'offset', 'length', 'advice'],
});

export const storageCalls = [
  ...[fsync, fdatasync, sync, syncfs, truncate, ftruncate],
  ...[fallocate, posixFallocate, posixFadvise],
];
