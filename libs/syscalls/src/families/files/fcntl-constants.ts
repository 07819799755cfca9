import { constant } from '../../abi/requirements.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { handle, long } from '../../kinds/scalars.js';
import { member, struct } from '../../kinds/structs.js';

export const fcntlCommand = enumeration({
  name: 'FcntlCommand',
  description: 'What fcntl does.',
  header: 'fcntl.h',
  values: {
    F_DUPFD: 'Copy the descriptor to the lowest free number from `arg` up.',
    F_DUPFD_CLOEXEC: 'The same, with close-on-exec set on the copy.',
    F_GETFD: 'Get the descriptor flags. `flags` has O_CLOEXEC when FD_CLOEXEC is set.',
    F_SETFD: 'Set them, from `arg` (1 is FD_CLOEXEC) or from `flags: [O_CLOEXEC]`.',
    F_GETFL: 'Get the access mode and status flags, as `flags`.',
    F_SETFL: 'Set the status flags, from `flags` or `arg`.',
    F_GETLK: 'Find a record lock that is in the way of `lock`.',
    F_SETLK: 'Take or release a record lock for the process, or fail with EAGAIN.',
    F_SETLKW: 'The same, waiting if need be.',
    F_OFD_GETLK: 'As F_GETLK, on behalf of the open file description.',
    F_OFD_SETLK: 'As F_SETLK, on behalf of the open file description.',
    F_OFD_SETLKW: 'As F_SETLKW, on behalf of the open file description.',
    F_GETOWN: 'Get who receives SIGIO and SIGURG: a pid, or a negated process group.',
    F_SETOWN: 'Set that, from `arg` or `pid`.',
    F_GETOWN_EX: 'Get it as `owner`.',
    F_SETOWN_EX: 'Set it from `owner`.',
    F_GETOWNER_UIDS: 'Get the user ids of whoever set it, as `ownerUids`. Some kernels lack it.',
    F_GETSIG: 'Get the signal that is sent in place of SIGIO, as `signal`.',
    F_SETSIG: 'Set it, from `signal` or `arg`. With neither, go back to SIGIO.',
    F_GETLEASE: 'Get the lease, as `lease`.',
    F_SETLEASE: 'Take or release a lease, from `lease` or `arg`.',
    F_NOTIFY: 'Be signalled of the `events` in a directory.',
    F_GETPIPE_SZ: "Get a pipe's capacity.",
    F_SETPIPE_SZ: 'Set it to at least `arg` bytes.',
    F_GET_SEALS: "Get a memory file's seals, as `seals`.",
    F_ADD_SEALS: 'Add to them, from `seals` or `arg`.',
    F_GET_RW_HINT: "Get the expected lifetime of the file's data, as `hint`.",
    F_SET_RW_HINT: 'Set it from `hint`.',
    F_GET_FILE_RW_HINT: 'Get the hint of the open file description. EINVAL from Linux 5.18 on.',
    F_SET_FILE_RW_HINT: 'Set that from `hint`. EINVAL from Linux 5.18 on.',
  },
  constants: { F_GETOWNER_UIDS: constant('F_GETOWNER_UIDS', 'linux/fcntl.h') },
});

const ownerType = enumeration({
  name: 'OwnerType',
  description: 'What kind of id an owner is.',
  header: 'fcntl.h',
  values: { F_OWNER_TID: 'A thread.', F_OWNER_PID: 'A process.', F_OWNER_PGRP: 'A process group.' },
});

export const fileOwner = struct({
  name: 'FileOwner',
  description: 'Who is signalled about an open file description.',
  cType: 'struct f_owner_ex',
  header: 'fcntl.h',
  members: {
    type: member('type', ownerType, 'What `pid` is.', { default: 'F_OWNER_PID' }),
    pid: member('pid', handle, 'The id, or 0 for nobody.'),
  },
});

/** The kernel fills an array of two, for which no header has a type. */
export const ownerUids = struct({
  name: 'OwnerUids',
  description: 'The user ids with which signals about an open file description are sent.',
  cType: 'struct { uid_t uid; uid_t euid; }',
  header: 'sys/types.h',
  members: {
    real: member('uid', long, 'The real user id.'),
    effective: member('euid', long, 'The effective user id.'),
  },
});

export const seals = flagSet({
  name: 'Seal',
  description: 'What may no longer be done to a memory file.',
  header: 'fcntl.h',
  values: {
    F_SEAL_SEAL: 'Add further seals.',
    F_SEAL_SHRINK: 'Shrink it.',
    F_SEAL_GROW: 'Grow it.',
    F_SEAL_WRITE: 'Change its content.',
    F_SEAL_FUTURE_WRITE: 'Change it, but for through mappings that exist.',
  },
});

export const directoryEvents = flagSet({
  name: 'DirectoryEvent',
  description: 'What F_NOTIFY watches for in a directory.',
  header: 'fcntl.h',
  values: {
    DN_ACCESS: 'A file is read.',
    DN_MODIFY: 'A file is written.',
    DN_CREATE: 'A name is made.',
    DN_DELETE: 'A name is removed.',
    DN_RENAME: 'A file is renamed within it.',
    DN_ATTRIB: "A file's mode, owner or times change.",
    DN_MULTISHOT: 'Go on after the first event.',
  },
});

export const writeHint = enumeration({
  name: 'WriteHint',
  description: 'How long written data is expected to live.',
  header: 'fcntl.h',
  values: {
    RWH_WRITE_LIFE_NOT_SET: '',
    RWH_WRITE_LIFE_NONE: '',
    RWH_WRITE_LIFE_SHORT: '',
    RWH_WRITE_LIFE_MEDIUM: '',
    RWH_WRITE_LIFE_LONG: '',
    RWH_WRITE_LIFE_EXTREME: '',
  },
});
