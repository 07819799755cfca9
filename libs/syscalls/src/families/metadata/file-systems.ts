import { type Constant, constant, constantsOf } from '../../abi/requirements.js';
import { type Answer, defineCall, type Returned, succeeded } from '../../core/definition.js';
import { hex } from '../../core/text.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { oneOf } from '../../kinds/kernel-params.js';
import { AT_FDCWD, path } from '../../kinds/path-params.js';
import { long } from '../../kinds/scalars.js';
import { outStruct, readStruct, reserve } from '../../kinds/struct-params.js';
import { member, struct, type StructOut } from '../../kinds/structs.js';
import { descriptor, value } from '../../kinds/value-params.js';
import { fileStatus } from './stat.js';

const mountFlags = flagSet({
  name: 'MountFlag',
  description: 'How a file system is mounted.',
  header: 'sys/statvfs.h',
  values: {
    ST_RDONLY: 'Nothing can be changed.',
    ST_NOSUID: 'Set-user-ID and set-group-ID bits are ignored.',
    ST_NODEV: 'Devices cannot be opened.',
    ST_NOEXEC: 'Programs cannot be run.',
    ST_SYNCHRONOUS: 'Every write is as with O_SYNC.',
    ST_MANDLOCK: 'Locks may be mandatory.',
    ST_NOATIME: 'Access times are never updated.',
    ST_NODIRATIME: 'Those of directories are not.',
    ST_RELATIME: 'They are updated only when older than the last change, or than a day.',
  },
});

const magicNumbers = oneOf(
  'linux/magic.h',
  `TMPFS_MAGIC OVERLAYFS_SUPER_MAGIC PROC_SUPER_MAGIC SYSFS_MAGIC DEVPTS_SUPER_MAGIC PIPEFS_MAGIC
   SOCKFS_MAGIC ANON_INODE_FS_MAGIC CGROUP_SUPER_MAGIC CGROUP2_SUPER_MAGIC EXT2_SUPER_MAGIC
   XFS_SUPER_MAGIC BTRFS_SUPER_MAGIC SQUASHFS_MAGIC FUSE_SUPER_MAGIC NFS_SUPER_MAGIC`,
);

const magic: typeof long = {
  ...long,
  format: (raw, abi) => magicNumbers.decode(raw, abi) ?? hex(raw),
};

const fileSystem = struct({
  name: 'Statvfs',
  description: "A file system's size and settings.",
  cType: 'struct statfs',
  header: 'sys/statfs.h',
  members: {
    magic: member('f_type', magic, 'The number that tells its type.'),
    blockSize: member('f_bsize', long, 'The best size for a read or write.'),
    fragmentSize: member('f_frsize', long, 'The unit of the block counts, in bytes.'),
    blocks: member('f_blocks', long, 'Its size.'),
    freeBlocks: member('f_bfree', long, 'What is free.'),
    availableBlocks: member('f_bavail', long, 'What is free for users other than root.'),
    files: member('f_files', long, 'How many inodes it can have.'),
    freeFiles: member('f_ffree', long, 'How many of them are free.'),
    nameMax: member('f_namelen', long, 'The longest name, in bytes.'),
    flags: member('f_flags', mountFlags, 'How it is mounted.', { quiet: true }),
  },
});

const anyPath = path('path', 'Any file on the file system.', { follow: true });
const anyFd = descriptor('fd', 'any', 'Any open file on the file system.');
const usage = outStruct('statvfs', fileSystem, 'Null unless the call succeeded.');

const statvfs = defineCall({
  name: 'statvfs',
  summary: 'Gets the size, free space and mount flags of a file system.',
  params: [anyPath, usage],
  result: 'StatvfsResult',
  syscall: ['statfs', 'path', 'statvfs'],
});

const fstatvfs = defineCall({
  name: 'fstatvfs',
  summary: 'Like statvfs, for an open file.',
  params: [anyFd, usage],
  result: 'StatvfsResult',
  syscall: ['fstatfs', 'fd', 'statvfs'],
});

const kernelUsage = outStruct('statfs', fileSystem, 'Null unless the call succeeded.');

const statfs = defineCall({
  name: 'statfs',
  summary: "Linux's own name for statvfs.",
  params: [anyPath, kernelUsage],
  result: 'StatfsResult',
});

const fstatfs = defineCall({
  name: 'fstatfs',
  summary: 'Like statfs, for an open file.',
  params: [anyFd, kernelUsage],
  result: 'StatfsResult',
});

const pathVariable = enumeration({
  name: 'PathVariable',
  description: 'A limit or an option that pathconf can look up.',
  header: 'unistd.h',
  values: {
    _PC_LINK_MAX: 'How many names a file can be sure to have.',
    _PC_MAX_CANON: "The longest line of a terminal's input.",
    _PC_MAX_INPUT: "The size of a terminal's input queue.",
    _PC_NAME_MAX: 'The longest name.',
    _PC_PATH_MAX: 'The longest path, with its NUL.',
    _PC_PIPE_BUF: 'The longest write to a pipe that is never split.',
    _PC_CHOWN_RESTRICTED: '1 if only root can give a file away.',
    _PC_NO_TRUNC: '1 if a long name is refused, not cut.',
    _PC_VDISABLE: "The value that turns off one of a terminal's special characters.",
    _PC_SYNC_IO: 'Whether synchronized I/O is promised.',
    _PC_ASYNC_IO: 'Whether asynchronous I/O is promised.',
    _PC_PRIO_IO: 'Whether prioritized I/O is promised.',
    _PC_SOCK_MAXBUF: 'The largest buffer of a socket.',
    _PC_FILESIZEBITS: "The bits that a file's size can be sure to have.",
    _PC_REC_INCR_XFER_SIZE: 'The step between good transfer sizes.',
    _PC_REC_MAX_XFER_SIZE: 'The largest good transfer size.',
    _PC_REC_MIN_XFER_SIZE: 'The smallest.',
    _PC_REC_XFER_ALIGN: 'The best alignment for a buffer.',
    _PC_ALLOC_SIZE_MIN: 'The least space that data can take.',
    _PC_SYMLINK_MAX: 'The longest target of a symbolic link.',
    _PC_2_SYMLINKS: '1 if it has symbolic links.',
  },
});

type PathVariable = keyof typeof pathVariable.constants;
type FileSystem = StructOut<typeof fileSystem.members>;

const LIMITS = constantsOf('linux/limits.h', [
  'LINK_MAX',
  'MAX_CANON',
  'MAX_INPUT',
  'PATH_MAX',
  'PIPE_BUF',
]);
const DEVPTS_MAGIC = constant('DEVPTS_SUPER_MAGIC', 'linux/magic.h');

/** Linux has no pathconf. These are glibc's answers for a sandbox's mounts; the rest have none. */
const ANSWERS: Partial<Record<PathVariable, Constant | keyof FileSystem>> = {
  _PC_LINK_MAX: LIMITS.LINK_MAX,
  _PC_MAX_CANON: LIMITS.MAX_CANON,
  _PC_MAX_INPUT: LIMITS.MAX_INPUT,
  _PC_NAME_MAX: 'nameMax',
  _PC_PATH_MAX: LIMITS.PATH_MAX,
  _PC_PIPE_BUF: LIMITS.PIPE_BUF,
  _PC_CHOWN_RESTRICTED: constant('CHOWN_RESTRICTED', 'unistd.h', '_POSIX_CHOWN_RESTRICTED != -1'),
  _PC_NO_TRUNC: constant('_POSIX_NO_TRUNC', 'unistd.h'),
  _PC_VDISABLE: constant('_POSIX_VDISABLE', 'unistd.h'),
  _PC_FILESIZEBITS: constant('LEAST_FILESIZEBITS', 'limits.h', 'sizeof(int) * CHAR_BIT'),
  _PC_REC_MIN_XFER_SIZE: 'blockSize',
  _PC_REC_XFER_ALIGN: 'fragmentSize',
  _PC_ALLOC_SIZE_MIN: 'fragmentSize',
};

const NO_ANSWER = -1n;

function lookUp({ args: { name }, view, sent }: Returned<{ name: PathVariable }>): bigint {
  if (name === '_PC_ASYNC_IO') {
    const type = readStruct(fileStatus, sent[sent.length === 2 ? 1 : 2] ?? 0n, view)?.type;
    return type === 'FILE' || type === 'BLOCK_DEVICE' ? 1n : NO_ANSWER;
  }

  const found = readStruct(fileSystem, sent[1] ?? 0n, view);
  if (name === '_PC_2_SYMLINKS') {
    return found?.magic === view.abi.value(DEVPTS_MAGIC) ? 0n : 1n;
  }
  const source = ANSWERS[name];
  const answer = typeof source === 'string' ? found?.[source] : source && view.abi.value(source);
  return typeof answer === 'bigint' ? answer : NO_ANSWER;
}

function answerVariable(answer: Answer, returned: Returned<{ name: PathVariable }>): Answer {
  return answer.errno === null ? succeeded(lookUp(returned)) : answer;
}

const variable = value('name', pathVariable, 'What to look up.');

const pathconf = defineCall({
  name: 'pathconf',
  summary: 'Gets a limit that applies to a file. -1 with no errno means that none is fixed.',
  params: [anyPath, variable],
  lower: ({ args, encoder }) =>
    args.name === '_PC_ASYNC_IO'
      ? ['newfstatat', AT_FDCWD, 'path', reserve(fileStatus, encoder), 0]
      : ['statfs', 'path', reserve(fileSystem, encoder)],
  adjust: answerVariable,
});

const fpathconf = defineCall({
  name: 'fpathconf',
  summary: 'Like pathconf, for an open file.',
  params: [anyFd, variable],
  lower: ({ args, encoder }) =>
    args.name === '_PC_ASYNC_IO'
      ? ['fstat', 'fd', reserve(fileStatus, encoder)]
      : ['fstatfs', 'fd', reserve(fileSystem, encoder)],
  adjust: answerVariable,
});

export const fileSystemCalls = [statvfs, fstatvfs, statfs, fstatfs, pathconf, fpathconf];
