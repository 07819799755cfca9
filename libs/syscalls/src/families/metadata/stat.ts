import { defineCall } from '../../core/definition.js';
import type { PathIntent } from '../../core/param.js';
import type { View } from '../../core/view.js';
import { flagSet, undescribed } from '../../kinds/enums.js';
import { atFlags, followsLinks, modeType, statxFlags, typedMode } from '../../kinds/file-flags.js';
import { AT_FDCWD, path, pathAt } from '../../kinds/path-params.js';
import { hexLong, int, long } from '../../kinds/scalars.js';
import { outStruct } from '../../kinds/struct-params.js';
import { member, struct } from '../../kinds/structs.js';
import { timespec } from '../../kinds/time.js';
import { descriptor, flags, value, withExtraBits } from '../../kinds/value-params.js';

const QUIET = { quiet: true };

const SAYS = {
  type: 'What kind of file it is.',
  mode: 'Its permissions.',
  uid: 'Its owner.',
  gid: 'Its group.',
  size: 'Its length in bytes, holes included.',
  nlink: 'How many names it has.',
  inode: 'Its number within its file system.',
  blocks: 'The space it takes, in units of 512 bytes.',
  blockSize: 'The best size for a read or write.',
  atime: 'When it was last read.',
  mtime: 'When its content last changed.',
  ctime: 'When its content or metadata last changed.',
};

export const fileStatus = struct({
  name: 'Stat',
  description: "A file's metadata.",
  cType: 'struct stat',
  header: 'sys/stat.h',
  members: {
    type: member('st_mode', modeType, SAYS.type, QUIET),
    mode: member('st_mode', typedMode, SAYS.mode),
    uid: member('st_uid', long, SAYS.uid, QUIET),
    gid: member('st_gid', long, SAYS.gid, QUIET),
    size: member('st_size', long, SAYS.size),
    nlink: member('st_nlink', long, SAYS.nlink, QUIET),
    inode: member('st_ino', long, SAYS.inode, QUIET),
    blocks: member('st_blocks', long, SAYS.blocks, QUIET),
    blockSize: member('st_blksize', long, SAYS.blockSize, QUIET),
    dev: member('st_dev', hexLong, 'The device of its file system.', QUIET),
    rdev: member('st_rdev', hexLong, 'The device that it stands for, if it is one.', QUIET),
    atime: member('st_atim', timespec, SAYS.atime, QUIET),
    mtime: member('st_mtim', timespec, SAYS.mtime, QUIET),
    ctime: member('st_ctim', timespec, SAYS.ctime, QUIET),
  },
});

const status = outStruct('stat', fileStatus, 'Null unless the call succeeded.');

function lookUp(view: View): PathIntent {
  return { follow: followsLinks(view) };
}

const stat = defineCall({
  name: 'stat',
  summary: "Gets a file's metadata, following symbolic links.",
  params: [path('path', 'The file.', { follow: true }), status],
  result: 'StatResult',
  syscall: ['newfstatat', AT_FDCWD, 'path', 'stat', 0],
});

const lstat = defineCall({
  name: 'lstat',
  summary: 'Like stat, but describes a symbolic link itself.',
  params: [path('path', 'The file.', { follow: false }), status],
  result: 'StatResult',
  syscall: ['newfstatat', AT_FDCWD, 'path', 'stat', atFlags.constants.AT_SYMLINK_NOFOLLOW],
});

export const fstat = defineCall({
  name: 'fstat',
  summary: 'Gets the metadata of an open file.',
  params: [descriptor('fd', 'any', 'The file.'), status],
  result: 'StatResult',
});

const fstatat = defineCall({
  name: 'fstatat',
  summary: 'Like stat, with a relative path starting from a directory descriptor.',
  params: [
    ...pathAt('The file.', lookUp),
    status,
    flags(atFlags, 'AT_SYMLINK_NOFOLLOW, AT_EMPTY_PATH or AT_NO_AUTOMOUNT.'),
  ],
  result: 'StatResult',
  syscall: ['newfstatat', 'dirFd', 'path', 'stat', 'flags'],
});

const statxFields = flagSet({
  name: 'StatxField',
  description: 'The fields that statx is asked for, or has filled.',
  header: 'linux/stat.h',
  values: undescribed(
    'STATX_BASIC_STATS',
    'STATX_TYPE',
    'STATX_MODE',
    'STATX_NLINK',
    'STATX_UID',
    'STATX_GID',
    'STATX_ATIME',
    'STATX_MTIME',
    'STATX_CTIME',
    'STATX_INO',
    'STATX_SIZE',
    'STATX_BLOCKS',
    'STATX_BTIME',
    'STATX_MNT_ID',
    'STATX_DIOALIGN',
  ),
});

const statxAttributes = flagSet({
  name: 'StatxAttribute',
  description: 'Properties of a file that only statx reports.',
  header: 'linux/stat.h',
  values: undescribed(
    'STATX_ATTR_COMPRESSED',
    'STATX_ATTR_IMMUTABLE',
    'STATX_ATTR_APPEND',
    'STATX_ATTR_NODUMP',
    'STATX_ATTR_ENCRYPTED',
    'STATX_ATTR_AUTOMOUNT',
    'STATX_ATTR_MOUNT_ROOT',
    'STATX_ATTR_VERITY',
    'STATX_ATTR_DAX',
  ),
});

const statxTime = {
  ...struct({
    name: 'StatxTimestamp',
    description: 'A time as statx lays it out.',
    cType: 'struct statx_timestamp',
    header: 'linux/stat.h',
    members: { sec: member('tv_sec', long, ''), nsec: member('tv_nsec', int, '') },
  }),
  output: timespec.output,
};

export const extendedStatus = struct({
  name: 'Statx',
  description: "A file's metadata, with what stat leaves out.",
  cType: 'struct statx',
  header: 'linux/stat.h',
  members: {
    mask: member('stx_mask', statxFields, 'Which fields are valid.'),
    attributes: member('stx_attributes', statxAttributes, 'The attributes that it has.'),
    attributesMask: member('stx_attributes_mask', statxAttributes, 'Those it could have.', QUIET),
    type: member('stx_mode', modeType, SAYS.type, QUIET),
    mode: member('stx_mode', typedMode, SAYS.mode),
    uid: member('stx_uid', long, SAYS.uid, QUIET),
    gid: member('stx_gid', long, SAYS.gid, QUIET),
    size: member('stx_size', long, SAYS.size),
    nlink: member('stx_nlink', long, SAYS.nlink, QUIET),
    inode: member('stx_ino', long, SAYS.inode, QUIET),
    blocks: member('stx_blocks', long, SAYS.blocks, QUIET),
    blockSize: member('stx_blksize', long, SAYS.blockSize, QUIET),
    atime: member('stx_atime', statxTime, SAYS.atime, QUIET),
    mtime: member('stx_mtime', statxTime, SAYS.mtime, QUIET),
    ctime: member('stx_ctime', statxTime, SAYS.ctime, QUIET),
    btime: member('stx_btime', statxTime, 'When it was made.', QUIET),
    devMajor: member('stx_dev_major', long, "Its file system's major device number.", QUIET),
    devMinor: member('stx_dev_minor', long, 'And the minor.', QUIET),
    rdevMajor: member('stx_rdev_major', long, 'For a device, its own major number.', QUIET),
    rdevMinor: member('stx_rdev_minor', long, 'And the minor.', QUIET),
    mountId: member('stx_mnt_id', long, 'The mount that it was reached through.', QUIET),
    directMemoryAlign: member('stx_dio_mem_align', long, 'For O_DIRECT buffers.', QUIET),
    directOffsetAlign: member('stx_dio_offset_align', long, 'For O_DIRECT offsets.', QUIET),
  },
});

const statx = defineCall({
  name: 'statx',
  summary: "Gets a file's metadata, with its birth time, mount and attributes.",
  params: [
    ...pathAt('The file.', lookUp),
    flags(statxFlags, 'Those of fstatat, and one of the AT_STATX ones.'),
    withExtraBits(
      value('mask', statxFields, 'The fields wanted.', ['STATX_BASIC_STATS', 'STATX_BTIME']),
    ),
    outStruct('statx', extendedStatus, 'Null unless the call succeeded.'),
  ],
  result: 'StatxResult',
});

export const statCalls = [stat, lstat, fstat, fstatat, statx];
