// The constants that several families of file calls share.
import type { Abi } from '../abi/abi.js';
import { constant, constantsOf } from '../abi/requirements.js';
import { octal } from '../core/text.js';
import type { ModeValue } from '../core/values.js';
import type { View } from '../core/view.js';
import { enumeration, flagSet } from './enums.js';
import { mode, type Scalar } from './scalars.js';

export const O_ACCMODE = constant('O_ACCMODE', 'fcntl.h');

export const openFlags = flagSet({
  name: 'OpenFlag',
  description: 'How a file is opened, and the status flags of an open file description.',
  header: 'fcntl.h',
  zeroMask: O_ACCMODE,
  values: {
    O_RDONLY: 'For reading only.',
    O_WRONLY: 'For writing only.',
    O_RDWR: 'For both.',
    O_CREAT: 'Make the file if it is absent.',
    O_EXCL: 'With O_CREAT, fail if the name is taken.',
    O_NOCTTY: 'A terminal does not become the controlling one.',
    O_TRUNC: 'Empty the file.',
    O_APPEND: 'Every write goes to the end.',
    O_NONBLOCK: 'Fail with EAGAIN instead of waiting.',
    O_DSYNC: 'A write returns once its data is stored.',
    O_SYNC: 'A write returns once its data and metadata are stored.',
    O_DIRECT: 'Bypass the page cache. On a pipe, keep writes apart as packets.',
    O_LARGEFILE: 'Offsets have 64 bits. The kernel adds it to every open.',
    O_NOFOLLOW: 'Fail if the last component is a symbolic link.',
    O_NOATIME: 'Reads leave the access time alone.',
    O_CLOEXEC: 'Close the descriptor at exec.',
    O_PATH: 'Only refer to the file, with no reading or writing.',
    O_TMPFILE: 'Make a file with no name in this directory.',
    O_DIRECTORY: 'Fail unless it is a directory.',
    O_ASYNC: 'Signal the owner when input or output becomes possible.',
    O_NDELAY: 'Another name for O_NONBLOCK.',
    O_RSYNC: 'Another name for O_SYNC.',
    O_FSYNC: 'Another name for O_SYNC.',
  },
  // The C library defines it as 0 on 64-bit machines, but the kernel still reports its own bit.
  constants: { O_LARGEFILE: constant('O_LARGEFILE', 'linux/fcntl.h') },
});

/** OpenFlags where no access mode is meant, as in dup3 and pipe2, so 0 is not O_RDONLY. */
export const optionFlags = openFlags.withoutZero();

export const statxFlags = flagSet({
  name: 'AtFlag',
  description: 'Options of the *at calls. Each call takes some, and refuses the rest with EINVAL.',
  header: 'fcntl.h',
  values: {
    AT_SYMLINK_NOFOLLOW: 'Act on a symbolic link itself.',
    AT_EACCESS: 'Check with the effective ids, not the real ones.',
    AT_REMOVEDIR: 'Remove a directory, as rmdir does.',
    AT_SYMLINK_FOLLOW: 'Link to what a symbolic link points to.',
    AT_NO_AUTOMOUNT: 'Do not trigger an automount.',
    AT_EMPTY_PATH: 'With an empty path, act on dirFd itself.',
    AT_STATX_SYNC_AS_STAT: 'Be as up to date as stat is.',
    AT_STATX_FORCE_SYNC: 'Ask a remote file system for fresh values.',
    AT_STATX_DONT_SYNC: 'Accept cached values.',
    AT_RECURSIVE: 'For the mount calls alone, so every call here refuses it.',
  },
});

/** Only statx has a name for 0. */
export const atFlags = statxFlags.withoutZero();

/** Whether a call whose `flags` are AtFlags follows a link in the last component. */
export function followsLinks(view: View): boolean {
  return !atFlags.has(view.register('flags'), 'AT_SYMLINK_NOFOLLOW', view.abi);
}

export const whence = enumeration({
  name: 'Whence',
  description: 'What an offset is counted from.',
  header: 'unistd.h',
  values: {
    SEEK_SET: 'The start of the file.',
    SEEK_CUR: 'The current offset.',
    SEEK_END: 'The end of the file.',
    SEEK_DATA: 'The first data at or after the offset.',
    SEEK_HOLE: 'The first hole at or after the offset.',
  },
});

const S_IFMT = constant('S_IFMT', 'sys/stat.h');

export const fileType = enumeration({
  name: 'FileType',
  description: 'What kind of file it is.',
  header: 'sys/stat.h',
  values: {
    FILE: '',
    DIRECTORY: '',
    SYMLINK: '',
    FIFO: '',
    SOCKET: '',
    CHAR_DEVICE: '',
    BLOCK_DEVICE: '',
    UNKNOWN: 'No type, as for an eventfd or an epoll descriptor.',
  },
  constants: {
    FILE: constant('S_IFREG', 'sys/stat.h'),
    DIRECTORY: constant('S_IFDIR', 'sys/stat.h'),
    SYMLINK: constant('S_IFLNK', 'sys/stat.h'),
    FIFO: constant('S_IFIFO', 'sys/stat.h'),
    SOCKET: constant('S_IFSOCK', 'sys/stat.h'),
    CHAR_DEVICE: constant('S_IFCHR', 'sys/stat.h'),
    BLOCK_DEVICE: constant('S_IFBLK', 'sys/stat.h'),
    UNKNOWN: constant('DT_UNKNOWN', 'dirent.h'),
  },
});

export type FileType = keyof typeof fileType.constants;

export function typeOfMode(raw: bigint, abi: Abi): FileType {
  return fileType.decode(raw & abi.value(S_IFMT), abi) ?? 'UNKNOWN';
}

/** The type bits of an st_mode. */
export const modeType: Scalar<FileType> = { ...fileType, decode: typeOfMode };

const SPECIAL_BITS = Object.values(constantsOf('sys/stat.h', ['S_ISUID', 'S_ISGID', 'S_ISVTX']));

/** The permission bits of an st_mode, traced together with its type. */
export const typedMode: Scalar<ModeValue> = {
  ...mode,
  format(raw, abi) {
    const type = raw & abi.value(S_IFMT);
    const special = SPECIAL_BITS.filter((bit) => raw & abi.value(bit));
    const permissions = special.reduce((rest, bit) => rest - abi.value(bit), raw - type);
    return [
      ...(type === 0n ? [] : [fileType.format(type, abi)]),
      ...special.map(({ name }) => name),
      octal(permissions),
    ].join('|');
  },
};
