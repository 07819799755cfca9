// Looking into other processes, and changing what a process may do.
import type { Shown } from '../../core/param.js';
import { capability } from '../../families/credentials/capabilities.js';
import {
  anyOf,
  oneOf,
  plain,
  plainBits,
  plainInt,
  plainNumber,
  plainPointer,
} from '../../kinds/kernel-params.js';
import { int, type Scalar, unsignedInt } from '../../kinds/scalars.js';
import { type Calls, fieldsOf } from './params.js';

const CAPABILITY_H = 'linux/capability.h';
const SECCOMP_H = 'linux/seccomp.h';

const capabilityHeader = fieldsOf('entry', 'struct __user_cap_header_struct', CAPABILITY_H, {
  version: oneOf(
    CAPABILITY_H,
    '_LINUX_CAPABILITY_VERSION_1 _LINUX_CAPABILITY_VERSION_2 _LINUX_CAPABILITY_VERSION_3',
  ),
  pid: int,
});

/** The first 32 capabilities, which are all that a guest can have. */
const capabilitySet: Pick<Scalar<never>, 'format'> = {
  format(raw, abi) {
    const held = Object.values(capability.constants).filter(
      (each) => (raw >> abi.value(each)) & 1n,
    );
    return held.map(({ name }) => `1<<${name}`).join('|') || '0';
  },
};

function capabilities(when: 'entry' | 'success'): Shown {
  const sets = { effective: capabilitySet, permitted: capabilitySet, inheritable: capabilitySet };
  return fieldsOf(when, 'struct __user_cap_data_struct', CAPABILITY_H, sets);
}

const traceRequest = oneOf(
  'linux/ptrace.h',
  `PTRACE_TRACEME PTRACE_PEEKTEXT PTRACE_PEEKDATA PTRACE_PEEKUSR PTRACE_POKETEXT PTRACE_POKEDATA
   PTRACE_POKEUSR PTRACE_CONT PTRACE_KILL PTRACE_SINGLESTEP PTRACE_ATTACH PTRACE_DETACH
   PTRACE_SYSCALL PTRACE_SETOPTIONS PTRACE_GETEVENTMSG PTRACE_GETSIGINFO PTRACE_SETSIGINFO
   PTRACE_GETREGSET PTRACE_SETREGSET PTRACE_SEIZE PTRACE_INTERRUPT PTRACE_LISTEN
   PTRACE_GET_SYSCALL_INFO`,
);

const comparison = oneOf(
  'linux/kcmp.h',
  'KCMP_FILE KCMP_VM KCMP_FILES KCMP_FS KCMP_SIGHAND KCMP_IO KCMP_SYSVSEM KCMP_EPOLL_TFD',
);

const filterOperation = oneOf(
  SECCOMP_H,
  'SECCOMP_SET_MODE_STRICT SECCOMP_SET_MODE_FILTER SECCOMP_GET_ACTION_AVAIL SECCOMP_GET_NOTIF_SIZES',
);

const filterFlags = anyOf(
  SECCOMP_H,
  `SECCOMP_FILTER_FLAG_TSYNC SECCOMP_FILTER_FLAG_LOG SECCOMP_FILTER_FLAG_SPEC_ALLOW
   SECCOMP_FILTER_FLAG_NEW_LISTENER SECCOMP_FILTER_FLAG_TSYNC_ESRCH`,
);

const pid = plainInt('pid');
const flags = plainBits('flags');
const ruleset = plainInt('ruleset');
const betweenProcesses = [
  ...[pid, plainPointer('local'), plainNumber('localCount')],
  ...[plainPointer('remote'), plainNumber('remoteCount'), flags],
];

export const SUPERVISION_CALLS: Calls = {
  capget: [capabilityHeader, capabilities('success')],
  capset: [capabilityHeader, capabilities('entry')],
  setfsuid: [plain('uid', unsignedInt)],
  setfsgid: [plain('gid', unsignedInt)],
  ptrace: [plain('request', traceRequest), pid, plainPointer('address'), plainBits('data')],
  process_vm_readv: betweenProcesses,
  process_vm_writev: betweenProcesses,
  kcmp: [pid, plainInt('other'), plain('kind', comparison), plainInt('fd'), plainInt('otherFd')],
  seccomp: [plain('operation', filterOperation), plain('flags', filterFlags), plainPointer('data')],
  landlock_create_ruleset: [plainPointer('rights'), plainNumber('size'), flags],
  landlock_add_rule: [ruleset, plainInt('kind'), plainPointer('rule'), flags],
  landlock_restrict_self: [ruleset, flags],
};
