// What a process may use, and what it has used.
import { constant } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import type { LongValue } from '../../core/values.js';
import { enumeration } from '../../kinds/enums.js';
import { long, type Scalar } from '../../kinds/scalars.js';
import { inStruct, optionalStruct, outStruct } from '../../kinds/struct-params.js';
import { member, struct } from '../../kinds/structs.js';
import { timeval } from '../../kinds/time.js';
import { value } from '../../kinds/value-params.js';
import { whichProcess } from './identity.js';

const HEADER = 'sys/resource.h';
const RLIM_INFINITY = constant('RLIM_INFINITY', HEADER);

export const resource = enumeration({
  name: 'Resource',
  description: 'Something of which a process may use only so much.',
  header: HEADER,
  values: {
    RLIMIT_CPU: 'Seconds of processor time.',
    RLIMIT_FSIZE: 'Bytes in a file that it writes.',
    RLIMIT_DATA: 'Bytes of private, writable memory.',
    RLIMIT_STACK: 'Bytes of stack.',
    RLIMIT_CORE: 'Bytes in a core dump.',
    RLIMIT_RSS: 'Bytes of resident memory. Linux does not enforce it.',
    RLIMIT_NPROC: 'Processes of its real user.',
    RLIMIT_NOFILE: 'One more than the highest descriptor that it may get.',
    RLIMIT_MEMLOCK: 'Bytes of locked memory.',
    RLIMIT_AS: 'Bytes of address space.',
    RLIMIT_LOCKS: 'File locks. Linux does not enforce it.',
    RLIMIT_SIGPENDING: 'Signals queued for its real user.',
    RLIMIT_MSGQUEUE: "Bytes in its real user's POSIX message queues.",
    RLIMIT_NICE: '20 minus the lowest nice value that it may go down to.',
    RLIMIT_RTPRIO: 'The highest real-time priority.',
    RLIMIT_RTTIME: 'Microseconds that it may run in real time without sleeping.',
  },
});

/** Read as signed, so that RLIM_INFINITY is -1 both ways. */
const amount: Scalar<LongValue, bigint> = {
  ...long,
  decode: (raw) => BigInt.asIntN(64, raw),
  format: (raw, abi) =>
    BigInt.asIntN(64, raw - abi.value(RLIM_INFINITY)) === 0n ? RLIM_INFINITY.name : String(raw),
};

const resourceLimit = struct({
  name: 'Rlimit',
  description: 'The two limits on a resource. -1 is RLIM_INFINITY: no limit.',
  cType: 'struct rlimit',
  header: HEADER,
  members: {
    soft: member('rlim_cur', amount, 'The limit that the kernel enforces.'),
    hard: member('rlim_max', amount, 'The most that the soft limit may be raised to.'),
  },
});

const whichResource = value('resource', resource, 'What is limited.');

export const getrlimit = defineCall({
  name: 'getrlimit',
  summary: "Reads the process's limits on a resource.",
  params: [whichResource, outStruct('limit', resourceLimit, 'The limits.')],
  result: 'RlimitResult',
  syscall: ['prlimit64', 0, 'resource', 0, 'limit'],
  infallible: true,
});

const setrlimit = defineCall({
  name: 'setrlimit',
  summary: 'Sets the limits on a resource. In a sandbox not even root may raise a hard limit.',
  params: [whichResource, inStruct('limit', resourceLimit, 'The new limits.')],
  syscall: ['prlimit64', 0, 'resource', 'limit', 0],
});

const prlimit = defineCall({
  name: 'prlimit',
  summary: "Reads and sets the limits of any process that has the caller's user and group.",
  params: [
    whichProcess,
    whichResource,
    optionalStruct('limit', resourceLimit, 'The new limits. Left out: they are only read.'),
    outStruct('previous', resourceLimit, 'The limits before the call.'),
  ],
  result: 'PrlimitResult',
  syscall: ['prlimit64', 'pid', 'resource', 'limit', 'previous'],
});

const QUIET = { quiet: true };

export const resourceUsage = struct({
  name: 'Rusage',
  description: 'What a process has used. The counters that Linux leaves at 0 are left out.',
  cType: 'struct rusage',
  header: HEADER,
  members: {
    userTime: member('ru_utime', timeval, 'Processor time in its own code.'),
    systemTime: member('ru_stime', timeval, 'Processor time in the kernel.'),
    maxRssKb: member('ru_maxrss', long, 'The most memory that was resident at once.', QUIET),
    minorFaults: member('ru_minflt', long, 'Page faults that needed no disk.', QUIET),
    majorFaults: member('ru_majflt', long, 'Page faults that read from a disk.', QUIET),
    blocksIn: member('ru_inblock', long, 'Blocks read from a disk.', QUIET),
    blocksOut: member('ru_oublock', long, 'Blocks written to a disk.', QUIET),
    voluntarySwitches: member('ru_nvcsw', long, 'Times that it went to sleep.', QUIET),
    involuntarySwitches: member('ru_nivcsw', long, 'Times that it was preempted.', QUIET),
  },
});

const usageTarget = enumeration({
  name: 'RusageTarget',
  description: 'Whose use getrusage reports.',
  header: HEADER,
  values: {
    RUSAGE_SELF: 'The caller.',
    RUSAGE_CHILDREN: 'Its descendants that have ended and been waited for.',
    RUSAGE_THREAD: 'The calling thread.',
  },
});

const getrusage = defineCall({
  name: 'getrusage',
  summary: 'Reports the processor time, memory and more that have been used.',
  params: [
    value('who', usageTarget, 'Whose use.', 'RUSAGE_SELF'),
    outStruct('usage', resourceUsage, 'What was used.'),
  ],
  result: 'RusageResult',
  infallible: true,
});

const processTimes = struct({
  name: 'ProcessTimes',
  description: 'Processor time, in clock ticks of a hundredth of a second.',
  cType: 'struct tms',
  header: 'sys/times.h',
  members: {
    userTicks: member('tms_utime', long, 'In its own code.'),
    systemTicks: member('tms_stime', long, 'In the kernel.'),
    childUserTicks: member('tms_cutime', long, 'In the code of children that it waited for.'),
    childSystemTicks: member('tms_cstime', long, 'In the kernel, for those children.'),
  },
});

const times = defineCall({
  name: 'times',
  summary: 'Reports processor time. Returns the clock ticks since an arbitrary moment.',
  params: [outStruct('times', processTimes, 'The time used.')],
  result: 'TimesResult',
  infallible: true,
});

export const resourceCalls = [getrlimit, setrlimit, prlimit, getrusage, times];
