import type { Abi } from '../../abi/abi.js';
import { defineCall } from '../../core/definition.js';
import type { Param, PathIntent } from '../../core/param.js';
import type { ModeValue } from '../../core/values.js';
import type { View } from '../../core/view.js';
import { flagSet } from '../../kinds/enums.js';
import { openFlags, optionFlags } from '../../kinds/file-flags.js';
import { AT_FDCWD, path, pathAt } from '../../kinds/path-params.js';
import { handle, mode } from '../../kinds/scalars.js';
import { type Arg, descriptor, flags, value, withExtraBits } from '../../kinds/value-params.js';
import { F_GETFD } from './fcntl.js';

type OpenFlag = keyof typeof openFlags.constants;

/** Whether the kernel looks at the mode. */
export function takesMode(bits: bigint, abi: Abi): boolean {
  return openFlags.has(bits, 'O_CREAT', abi) || openFlags.has(bits, 'O_TMPFILE', abi);
}

export function intentOfFlags(bits: bigint, abi: Abi): PathIntent {
  const has = (name: OpenFlag): boolean => openFlags.has(bits, name, abi);
  if (has('O_PATH')) {
    return { follow: !has('O_NOFOLLOW'), directory: has('O_DIRECTORY') };
  }
  if (has('O_TMPFILE')) {
    return { follow: !has('O_NOFOLLOW'), directory: true, access: 'wx' };
  }

  const isExclusive = has('O_CREAT') && has('O_EXCL');
  const reads = has('O_RDWR') || !has('O_WRONLY');
  const writes = has('O_RDWR') || has('O_WRONLY') || has('O_TRUNC');
  return {
    follow: !has('O_NOFOLLOW') && !isExclusive,
    access: (reads ? 'r' : '') + (writes ? 'w' : ''),
    entry: isExclusive ? 'create' : has('O_CREAT') ? 'ensure' : undefined,
    directory: has('O_DIRECTORY'),
    owner: has('O_NOATIME'),
  };
}

export function openIntent(view: View): PathIntent {
  return intentOfFlags(view.register('flags'), view.abi);
}

/** The `flags` of open, and of the calls that work like it. */
export const howToOpen: Param<Arg<'flags', readonly OpenFlag[]>> = {
  ...value('flags', openFlags, ''),
  inputs: {
    flags: {
      type: openFlags.input,
      description: 'One access mode, and any options.',
      required: true,
      default: ['O_RDONLY'],
    },
  },
};

const newFileMode = value('mode', mode, 'The permissions of a new file, before the umask.', '0666');

/** The `mode` that goes with `howToOpen`. It is traced only when a file may be made. */
export const creationMode: Param<Arg<'mode', ModeValue>> = {
  ...newFileMode,
  show: (registers, view) =>
    takesMode(view.register('flags'), view.abi) ? newFileMode.show(registers, view) : undefined,
};

const unreachable = {
  EAGAIN: 'Not for a locked pseudo-terminal, where Linux answers EIO. A lease gives it.',
  ENFILE: "It takes filling the whole machine's table of open files, which no sandbox may do.",
  ENOMEM: 'POSIX lists it for STREAMS files, which Linux does not have.',
  EINVAL:
    'Not for synchronized I/O, since Linux takes O_SYNC for any file. Flags that clash give it.',
  ENOSR: 'It is for STREAMS files, which Linux does not have.',
  EOPNOTSUPP: 'Not for a socket, where Linux answers ENXIO. O_TMPFILE can give it.',
  EOVERFLOW: 'Offsets have 64 bits here, so the size of every file fits.',
};

export const openat = defineCall({
  name: 'openat',
  summary: 'Opens a file, with a relative path starting from a directory descriptor.',
  params: [...pathAt('The file to open.', openIntent), withExtraBits(howToOpen), creationMode],
  unreachable,
});

export const open = defineCall({
  name: 'open',
  summary: 'Opens a file, and perhaps makes it. Returns the lowest free descriptor.',
  params: [path('path', 'The file to open.', openIntent), withExtraBits(howToOpen), creationMode],
  syscall: ['openat', AT_FDCWD, 'path', 'flags', 'mode'],
  unreachable,
});

const creat = defineCall({
  name: 'creat',
  summary: 'Makes or empties a file, and opens it for writing.',
  params: [path('path', 'The file.', { follow: true, access: 'w', entry: 'ensure' }), newFileMode],
  lower({ encoder }) {
    const how = openFlags.encode(['O_WRONLY', 'O_CREAT', 'O_TRUNC'], encoder);
    return ['openat', AT_FDCWD, 'path', how, 'mode'];
  },
});

export const close = defineCall({
  name: 'close',
  summary: "Frees a descriptor, and drops the process's record locks on that file.",
  params: [descriptor('fd', 'any', 'The descriptor to close.')],
});

const closeRangeFlags = flagSet({
  name: 'CloseRangeFlag',
  description: 'Options of close_range.',
  header: 'linux/close_range.h',
  values: {
    CLOSE_RANGE_UNSHARE: 'First take a private copy of the descriptor table.',
    CLOSE_RANGE_CLOEXEC: 'Mark them close-on-exec instead of closing them.',
  },
});

export const closeRange = defineCall({
  name: 'close_range',
  summary: 'Closes every open descriptor in a range.',
  params: [
    value('first', handle, 'The lowest descriptor.'),
    value('last', handle, 'The highest. -1 is the highest there can be.', -1),
    flags(closeRangeFlags, 'Options.'),
  ],
});

const dup = defineCall({
  name: 'dup',
  summary: 'Makes the lowest free descriptor share an open file description, offset included.',
  params: [descriptor('fd', 'any', 'The descriptor to copy.')],
});

const oldAndNew = [
  descriptor('oldFd', 'any', 'The descriptor to copy.'),
  {
    ...value('newFd', handle, 'The number of the copy. Whatever was open there is closed.'),
    role: { kind: 'descriptor' },
  },
] as const;

export const dup2 = defineCall({
  name: 'dup2',
  summary: 'Copies a descriptor to a chosen number. Copying it to itself only checks it.',
  params: oldAndNew,
  lower({ encoder, word }) {
    if (encoder.abi.hasSyscall('dup2')) {
      return ['dup2', 'oldFd', 'newFd'];
    }
    const fd = encoder.valueOf(word('oldFd'));
    if (fd !== encoder.valueOf(word('newFd'))) {
      return ['dup3', 'oldFd', 'newFd', 0];
    }
    return async (kernel) => {
      const answer = await kernel.call(checkDescriptor, { fd: Number(fd) });
      return answer.errno === null && answer.ret !== null ? { ...answer, ret: fd } : answer;
    };
  },
});

const checkDescriptor = defineCall({
  name: 'fcntl',
  summary: 'What dup2 does with two equal descriptors, where it is not a system call.',
  params: [descriptor('fd', 'any', 'The descriptor to check.')],
  syscall: ['fcntl', 'fd', F_GETFD],
});

const dup3 = defineCall({
  name: 'dup3',
  summary: 'Like dup2, but takes O_CLOEXEC and refuses two equal descriptors.',
  params: [...oldAndNew, flags(optionFlags, 'O_CLOEXEC, or none.')],
});

export const openCalls = [open, openat, creat, close, closeRange, dup, dup2, dup3];
