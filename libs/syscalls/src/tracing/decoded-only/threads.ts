// What a C library does to start a program or a thread, to schedule it, and to leave a signal handler.
import { constantsOf } from '../../abi/requirements.js';
import type { Shown } from '../../core/param.js';
import { cloneOptions } from '../../families/processes/clone-flags.js';
import { schedulingPolicy } from '../../families/processes/scheduling.js';
import { intCell } from '../../kinds/descriptor-pair.js';
import {
  anyOf,
  oneOf,
  plain,
  plainBits,
  plainInt,
  plainNumber,
  plainPointer,
} from '../../kinds/kernel-params.js';
import { address, hexLong, int, long, type Scalar } from '../../kinds/scalars.js';
import { signal } from '../../kinds/signal.js';
import { optionalStruct, outStruct } from '../../kinds/struct-params.js';
import { timespec } from '../../kinds/time.js';
import { type Calls, fieldsOf } from './params.js';

const HIGH_CLONE_FLAGS = Object.values(
  constantsOf('linux/sched.h', ['CLONE_CLEAR_SIGHAND', 'CLONE_INTO_CGROUP']),
);

/** clone3's flags go beyond the 32 bits of a flag set. */
const wideCloneOptions: Pick<Scalar<never>, 'format'> = {
  format(raw, abi) {
    const high = HIGH_CLONE_FLAGS.filter((flag) => raw & abi.value(flag)).map(({ name }) => name);
    return [cloneOptions.format(raw, abi), ...high].join('|').replace(/^0\|/, '');
  },
};

/** Only x86_64 has this call and its header, so the values cannot be generated for both. */
const ARCH_CODES: ReadonlyMap<bigint, string> = new Map([
  [0x1001n, 'ARCH_SET_GS'],
  [0x1002n, 'ARCH_SET_FS'],
  [0x1003n, 'ARCH_GET_FS'],
  [0x1004n, 'ARCH_GET_GS'],
  [0x1011n, 'ARCH_GET_CPUID'],
  [0x1012n, 'ARCH_SET_CPUID'],
  [0x1021n, 'ARCH_GET_XCOMP_SUPP'],
  [0x1022n, 'ARCH_GET_XCOMP_PERM'],
  [0x1023n, 'ARCH_REQ_XCOMP_PERM'],
]);

const archCode: Shown = {
  name: 'code',
  show: ([raw = 0n], { abi }) => ARCH_CODES.get(raw) ?? hexLong.format(raw, abi),
};

const personaFlags = anyOf(
  'linux/personality.h',
  'PER_LINUX PER_LINUX32 ADDR_NO_RANDOMIZE ADDR_COMPAT_LAYOUT READ_IMPLIES_EXEC UNAME26',
);

/** -1 only asks. */
const persona = plain('persona', {
  format: (raw, abi) => (int.decode(raw, abi) === -1 ? '-1' : personaFlags.format(raw, abi)),
});

const barrier = oneOf(
  'linux/membarrier.h',
  `MEMBARRIER_CMD_QUERY MEMBARRIER_CMD_GLOBAL MEMBARRIER_CMD_GLOBAL_EXPEDITED
   MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED MEMBARRIER_CMD_PRIVATE_EXPEDITED
   MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE
   MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE MEMBARRIER_CMD_PRIVATE_EXPEDITED_RSEQ
   MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_RSEQ`,
);

function schedulingAttributes(when: 'entry' | 'success'): Shown {
  const fields = { sched_policy: schedulingPolicy, sched_nice: int, sched_priority: int };
  return fieldsOf(when, 'struct sched_attr', 'linux/sched/types.h', fields);
}

const pid = plainInt('pid');
const flags = plainBits('flags');
const whoseIo = [
  plain('which', oneOf('linux/ioprio.h', 'IOPRIO_WHO_PROCESS IOPRIO_WHO_PGRP IOPRIO_WHO_USER')),
  plainInt('who'),
];

export const THREAD_CALLS: Calls = {
  clone3: [
    fieldsOf('entry', 'struct clone_args', 'linux/sched.h', {
      flags: wideCloneOptions,
      exit_signal: signal,
      stack: address,
      stack_size: long,
    }),
    plainNumber('size'),
  ],
  unshare: [plain('flags', cloneOptions)],
  setns: [plainInt('fd'), plain('kind', cloneOptions)],
  arch_prctl: [archCode, plainPointer('address')],
  personality: [persona],
  set_tid_address: [plainPointer('tid')],
  set_robust_list: [plainPointer('head'), plainNumber('size')],
  get_robust_list: [pid, plainPointer('head'), plainPointer('size')],
  rseq: [
    plainPointer('area'),
    plainInt('size'),
    plain('flags', anyOf('linux/rseq.h', 'RSEQ_FLAG_UNREGISTER')),
    plainBits('signature'),
  ],
  rt_sigreturn: [],
  restart_syscall: [],
  membarrier: [plain('command', barrier), flags],
  futex_waitv: [
    plainPointer('waiters'),
    plainInt('count'),
    flags,
    optionalStruct('timeout', timespec, 'Until when.'),
    plainInt('clock'),
  ],
  getcpu: [outStruct('cpu', intCell, 'The processor.'), outStruct('node', intCell, 'Its node.')],
  sched_getattr: [pid, schedulingAttributes('success'), plainInt('size'), flags],
  sched_setattr: [pid, schedulingAttributes('entry'), flags],
  ioprio_get: whoseIo,
  ioprio_set: [...whoseIo, plainInt('priority')],
};
