// What System V queues, semaphore sets and segments have in common: keys, ids, flags and owners.
import { constant, constantsOf } from '../../abi/requirements.js';
import { defineCall, succeeded } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { hex, octal } from '../../core/text.js';
import { formatMode, type HandleValue, type ModeValue } from '../../core/values.js';
import { flagSet } from '../../kinds/enums.js';
import { AT_FDCWD, path } from '../../kinds/path-params.js';
import { handleWith, int, mode, type Scalar, unsignedInt } from '../../kinds/scalars.js';
import { inStruct, outStruct, readStruct, reserve } from '../../kinds/struct-params.js';
import { type Codec, member, struct } from '../../kinds/structs.js';
import { type Arg, flags, value } from '../../kinds/value-params.js';
import { fileStatus } from '../metadata/stat.js';

const PERMISSION_BITS = 0o777n;

export const ipcFlags = flagSet({
  name: 'IpcFlag',
  description:
    'Options of the System V calls. Several share a value, so give each call only its own.',
  header: 'sys/ipc.h',
  values: {
    IPC_CREAT: 'Make the object if the key has none.',
    IPC_EXCL: 'With IPC_CREAT, fail if the key has one.',
    IPC_NOWAIT: 'Fail instead of waiting.',
    SEM_UNDO: 'semop: reverse the operation when the process ends.',
    MSG_NOERROR: 'msgrcv: cut a message that is too long.',
    MSG_EXCEPT: 'msgrcv: take any type but this one.',
    MSG_COPY: 'msgrcv, with IPC_NOWAIT: copy the message at position `type`, and leave it there.',
    SHM_RDONLY: 'shmat: for reading only.',
    SHM_RND: 'shmat: round the address down.',
    SHM_REMAP: 'shmat: replace what is mapped at the address.',
    SHM_EXEC: 'shmat: allow it to be run as code.',
    SHM_HUGETLB: 'shmget: use huge pages.',
    SHM_HUGE_2MB: 'With SHM_HUGETLB, of this size.',
    SHM_HUGE_1GB: 'With SHM_HUGETLB, of this size.',
    SHM_NORESERVE: 'shmget: set no swap space aside.',
  },
  constants: {
    SEM_UNDO: constant('SEM_UNDO', 'sys/sem.h'),
    ...constantsOf('sys/msg.h', ['MSG_NOERROR', 'MSG_EXCEPT', 'MSG_COPY']),
    ...constantsOf('linux/shm.h', [
      ...(['SHM_RDONLY', 'SHM_RND', 'SHM_REMAP', 'SHM_EXEC'] as const),
      ...(['SHM_HUGETLB', 'SHM_HUGE_2MB', 'SHM_HUGE_1GB', 'SHM_NORESERVE'] as const),
    ]),
  },
});

type IpcFlag = keyof typeof ipcFlags.constants;

const IPC_PRIVATE = constant('IPC_PRIVATE', 'sys/ipc.h');

export function showKey(raw: bigint): string {
  return hex(BigInt.asUintN(32, raw));
}

const ipcKey: Scalar<HandleValue, number> = {
  ...handleWith(IPC_PRIVATE),
  format: (raw, abi) => (raw === abi.value(IPC_PRIVATE) ? IPC_PRIVATE.name : showKey(raw)),
};

export const key = value(
  'key',
  ipcKey,
  'A number, a result of ftok, or "IPC_PRIVATE" for a new object that no key leads to.',
);

type Creation = Arg<'flags', readonly IpcFlag[] | undefined> & Arg<'mode', ModeValue>;

/** The last argument of the get calls, which holds both flags and permissions. */
export function flagsAndMode(set: typeof ipcFlags): Param<Creation> {
  const options = flags(set, 'IPC_CREAT, perhaps with IPC_EXCL. Left out: find one that exists.');
  const permissions = value(
    'mode',
    mode,
    'The permissions of a new object, with no umask. Of one that exists, the access to ask for.',
    '0600',
  );
  return {
    name: 'flags',
    inputs: { ...options.inputs, ...permissions.inputs },
    encode: (args, encoder) => [
      set.encode(args.flags ?? [], encoder) | encoder.valueOf(mode.encode(args.mode, encoder)),
    ],
    show([raw = 0n], { abi }) {
      const bits = raw & PERMISSION_BITS;
      return raw === bits ? octal(bits) : `${set.format(raw - bits, abi)}|${octal(bits)}`;
    },
  };
}

/** A segment keeps its state in the bits above the permissions. */
const ipcMode: Scalar<ModeValue> = {
  ...mode,
  decode: (raw) => formatMode(Number(raw & PERMISSION_BITS)),
};

/** For the members that IPC_SET does not take, and that a trace leaves out. */
export const REPORTED = { only: 'out', quiet: true } as const;

export const ipcPermissions = struct({
  name: 'IpcPermissions',
  description: 'Who a System V object belongs to, and who may use it.',
  cType: 'struct ipc_perm',
  header: 'sys/ipc.h',
  members: {
    uid: member('uid', unsignedInt, 'Its owner.'),
    gid: member('gid', unsignedInt, 'Its group.'),
    mode: member('mode', ipcMode, 'Its permissions.'),
    key: member('__key', ipcKey, 'Its key, or 0 for IPC_PRIVATE.', REPORTED),
    creatorUid: member('cuid', unsignedInt, "Who made it, and keeps an owner's rights.", REPORTED),
    creatorGid: member('cgid', unsignedInt, "Its maker's group.", REPORTED),
  },
});

/** The commands that all three control calls have. */
export const COMMON_COMMANDS = {
  IPC_STAT: 'Get its `status`.',
  IPC_SET: 'Set its owner, group and mode from `status`.',
  IPC_RMID: 'Remove it.',
  IPC_INFO: "Get the kernel's `limits`. Returns the highest index in use.",
};

export const COMMON_CONSTANTS = constantsOf('sys/ipc.h', Object.keys(COMMON_COMMANDS));

export const BY_INDEX = "IPC_STAT, with an index into the kernel's table as `id`. Returns the id.";
export const BY_INDEX_UNCHECKED = 'The same, without needing read permission.';

/** The argument of the commands that get an object's status, and of the one that sets it. */
export function statusForms<In, Out>(kind: Codec<In, Out>): { get: Param[]; set: Param[] } {
  return {
    get: [outStruct('status', kind, 'From IPC_STAT, and the commands like it.')],
    set: [inStruct('status', kind, 'For IPC_SET.')],
  };
}

export const ftok = defineCall({
  name: 'ftok',
  summary: "Makes a System V key from a file's identity and a small number.",
  params: [
    path('path', 'A file that exists.', { follow: true }),
    value('projectId', int, 'Tells apart keys from one file. Only its low 8 bits count.', 1),
  ],
  lower: ({ encoder }) => ['newfstatat', AT_FDCWD, 'path', reserve(fileStatus, encoder), 0],
  adjust(answer, { args, view, sent: [, , address = 0n] }) {
    const file = answer.errno === null ? readStruct(fileStatus, address, view) : undefined;
    if (!file) {
      return answer;
    }
    const identity = (file.inode & 0xffffn) | ((file.dev & 0xffn) << 16n);
    return succeeded(BigInt.asIntN(32, identity | (BigInt(args.projectId) << 24n)));
  },
  showReturn: showKey,
});
