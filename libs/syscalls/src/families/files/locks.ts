import { constantsOf } from '../../abi/requirements.js';
import { defineCall, failed } from '../../core/definition.js';
import type { DescriptorUse } from '../../core/param.js';
import type { View } from '../../core/view.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { whence } from '../../kinds/file-flags.js';
import { int, long } from '../../kinds/scalars.js';
import { readStruct } from '../../kinds/struct-params.js';
import { member, place, struct } from '../../kinds/structs.js';
import { descriptor, value } from '../../kinds/value-params.js';

export const lockType = enumeration({
  name: 'LockType',
  description: 'The kind of a record lock or a lease.',
  header: 'fcntl.h',
  values: { F_RDLCK: 'Shared.', F_WRLCK: 'Exclusive.', F_UNLCK: 'None.' },
});

export const recordLock = struct({
  name: 'Lock',
  description: 'A lock on a range of a file.',
  cType: 'struct flock',
  header: 'fcntl.h',
  members: {
    type: member('l_type', lockType, 'From F_GETLK, F_UNLCK means that nothing is in the way.'),
    whence: member('l_whence', whence, 'What `start` is counted from.', { default: 'SEEK_SET' }),
    start: member('l_start', long, 'The first byte.', { default: 0 }),
    len: member('l_len', long, 'How many bytes. 0 is all, however far the file grows.', {
      default: 0,
    }),
    pid: member('l_pid', int, 'Who holds it, or -1 for an open file description.', { default: 0 }),
  },
});

export const flockOperation = flagSet({
  name: 'FlockOperation',
  description: 'What flock does.',
  header: 'fcntl.h',
  values: {
    LOCK_SH: 'Take a shared lock.',
    LOCK_EX: 'Take an exclusive lock.',
    LOCK_NB: 'Fail with EAGAIN instead of waiting.',
    LOCK_UN: 'Release the lock.',
    LOCK_MAND: 'A share-mode lock. From Linux 5.15 on, the call succeeds and does nothing.',
    LOCK_READ: 'With LOCK_MAND, others may read.',
    LOCK_WRITE: 'With LOCK_MAND, others may write.',
    LOCK_RW: 'Both.',
  },
});

const flock = defineCall({
  name: 'flock',
  summary: 'Locks a whole file, on behalf of the open file description.',
  params: [
    descriptor('fd', 'open', 'The file.'),
    value('operation', flockOperation, 'One operation, perhaps with LOCK_NB.'),
  ],
});

const lockfCommand = enumeration({
  name: 'LockfCommand',
  description: 'What lockf does.',
  header: 'unistd.h',
  values: {
    F_ULOCK: 'Release the range.',
    F_LOCK: 'Lock it, waiting if need be.',
    F_TLOCK: 'Lock it, or fail with EAGAIN.',
    F_TEST: 'Fail with EACCES if another process has it locked for writing.',
  },
});

const { F_GETLK, F_SETLK, F_SETLKW } = constantsOf('fcntl.h', ['F_GETLK', 'F_SETLK', 'F_SETLKW']);

const AS_FCNTL = {
  F_ULOCK: [F_SETLK, 'F_UNLCK'],
  F_LOCK: [F_SETLKW, 'F_WRLCK'],
  F_TLOCK: [F_SETLK, 'F_WRLCK'],
  F_TEST: [F_GETLK, 'F_RDLCK'],
} as const;

function lockfUse({ abi, register }: View): DescriptorUse {
  const command = lockfCommand.decode(register('cmd'), abi);
  return command === 'F_LOCK' || command === 'F_TLOCK' ? 'write' : 'open';
}

const lockf = defineCall({
  name: 'lockf',
  summary: 'Takes, tests or releases an exclusive record lock that starts at the current offset.',
  params: [
    descriptor('fd', lockfUse, 'The file. To be locked, it must be open for writing.'),
    value('cmd', lockfCommand, 'What to do.'),
    value('length', long, 'How many bytes. 0 is all that follow; below 0, those before.', 0),
  ],
  lower({ args, encoder }) {
    const [command, type] = AS_FCNTL[args.cmd];
    const lock = place(recordLock, [{ type, whence: 'SEEK_CUR', len: args.length }], encoder);
    return ['fcntl', 'fd', command, encoder.bringBack(lock, encoder.abi.sizeOf(recordLock.layout))];
  },
  adjusts: ({ cmd }) => cmd === 'F_TEST',
  adjust(answer, { view, sent: [, , lock = 0n] }) {
    const isHeld = answer.errno === null && readStruct(recordLock, lock, view)?.type !== 'F_UNLCK';
    return isHeld ? failed('EACCES') : answer;
  },
});

export const lockCalls = [flock, lockf];
