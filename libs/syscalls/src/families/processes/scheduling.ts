// Nice values and scheduling policies.
import type { Abi } from '../../abi/abi.js';
import { constant } from '../../abi/requirements.js';
import { type Answer, defineCall, failed, type Kernel, succeeded } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { BOOLEAN, INT, maybe } from '../../core/types.js';
import { enumeration } from '../../kinds/enums.js';
import { handle, int } from '../../kinds/scalars.js';
import { inStruct, outStruct } from '../../kinds/struct-params.js';
import { type Codec, member, struct } from '../../kinds/structs.js';
import { timespec } from '../../kinds/time.js';
import { type Arg, value } from '../../kinds/value-params.js';
import { whichProcess } from './identity.js';

const NZERO = constant('NZERO', 'limits.h');
const SCHED_RESET_ON_FORK = constant('SCHED_RESET_ON_FORK', 'sched.h');

const priorityTarget = enumeration({
  name: 'PriorityTarget',
  description: 'What the `who` of getpriority and setpriority is.',
  header: 'sys/resource.h',
  values: { PRIO_PROCESS: 'A pid.', PRIO_PGRP: 'A process group.', PRIO_USER: 'A real user.' },
});

const whose = [
  value('which', priorityTarget, 'What `who` is.', 'PRIO_PROCESS'),
  value('who', handle, "The process, group or user. 0 is the caller's.", 0),
] as const;

const getpriority = defineCall({
  name: 'getpriority',
  summary: 'Returns the lowest nice value among some processes. It may be -1 with no errno.',
  params: whose,
  // The kernel counts down from NZERO, so that no value looks like an errno.
  adjust: (answer, { view }) =>
    view.ret === undefined ? answer : succeeded(view.abi.value(NZERO) - view.ret),
});

const setpriority = defineCall({
  name: 'setpriority',
  summary: 'Sets the nice value of some processes. In a sandbox not even root may lower it.',
  params: [...whose, value('priority', int, 'From -20, the most favoured, to 19.')],
});

async function addToNice(kernel: Kernel, increment: number): Promise<Answer> {
  const before = await kernel.call(getpriority, {});
  if (before.ret === null || before.errno !== null) {
    return before;
  }

  const priority = Math.min(Number(before.ret) + increment, 2 ** 31 - 1);
  const answer = await kernel.call(setpriority, { priority });
  if (answer.errno === 'EACCES') {
    return failed('EPERM');
  }
  return answer.ret === 0n ? kernel.call(getpriority, {}) : answer;
}

const nice = defineCall({
  name: 'nice',
  summary: "Adds to the caller's nice value. Returns the new one.",
  params: [value('increment', int, 'More is less favoured. The sum is held to 19.')],
  lower:
    ({ args }) =>
    (kernel) =>
      addToNice(kernel, args.increment),
});

export const schedulingPolicy = enumeration({
  name: 'SchedulingPolicy',
  description: 'How a process is given the processor. A sandbox refuses the real-time ones.',
  header: 'sched.h',
  values: {
    SCHED_OTHER: 'A fair share, by nice value.',
    SCHED_FIFO: 'Real time: it runs until it sleeps or yields.',
    SCHED_RR: 'Real time, taking turns with its equals.',
    SCHED_BATCH: 'A fair share, for work that nobody waits on.',
    SCHED_IDLE: 'Only when little else wants to run.',
    SCHED_DEADLINE: 'Real time, by deadlines. sched_setscheduler cannot set it.',
  },
});

const PRIORITY = 'The real-time priority: 1 to 99, and 0 under any other policy.';

const schedulingParameters = struct({
  name: 'SchedParam',
  description: 'The parameters of a scheduling policy.',
  cType: 'struct sched_param',
  header: 'sched.h',
  members: { priority: member('sched_priority', int, PRIORITY) },
});

/** The struct has one field, so the API takes and gives that field alone. */
const priorityAlone: Codec<number, number> = {
  ...schedulingParameters,
  input: INT,
  output: INT,
  write: (priority, at, encoder) => schedulingParameters.write({ priority }, at, encoder),
  read: (bytes, abi) => schedulingParameters.read(bytes, abi).priority,
};

const newPriority: Param<Arg<'priority', number>> = {
  ...inStruct('priority', priorityAlone, PRIORITY),
  inputs: value('priority', int, PRIORITY, 0).inputs,
};

function splitPolicy(raw: bigint, abi: Abi): { policy: bigint; resetOnFork: boolean } {
  const bit = abi.value(SCHED_RESET_ON_FORK);
  return { policy: raw & ~bit, resetOnFork: (raw & bit) !== 0n };
}

function showPolicy(raw: bigint, abi: Abi): string {
  const { policy, resetOnFork } = splitPolicy(raw, abi);
  return schedulingPolicy.format(policy, abi) + (resetOnFork ? `|${SCHED_RESET_ON_FORK.name}` : '');
}

export type SchedulingPolicy = keyof typeof schedulingPolicy.constants;

const whichPolicy = value('policy', schedulingPolicy, 'The policy.');
const RESETS = 'SCHED_RESET_ON_FORK: children inherit no real-time policy or negative nice value.';

const newPolicy: Param<{ policy: SchedulingPolicy; resetOnFork: boolean }> = {
  name: 'policy',
  inputs: {
    ...whichPolicy.inputs,
    resetOnFork: { type: BOOLEAN, description: RESETS, default: false },
  },
  encode: ({ policy, resetOnFork }, { abi }) => [
    abi.value(schedulingPolicy.constants[policy]) |
      (resetOnFork ? abi.value(SCHED_RESET_ON_FORK) : 0n),
  ],
  show: ([raw = 0n], { abi }) => showPolicy(raw, abi),
};

const yieldProcessor = defineCall({
  name: 'sched_yield',
  summary: 'Lets another process run first.',
  params: [],
  infallible: true,
});

const getScheduler = defineCall({
  name: 'sched_getscheduler',
  summary: "Returns a process's scheduling policy.",
  params: [whichProcess],
  result: 'SchedulerResult',
  outputs: {
    policy: maybe(schedulingPolicy.output, 'The policy, by name.'),
    resetOnFork: maybe(BOOLEAN, RESETS),
  },
  read({ view: { abi, ret = 0n } }) {
    const { policy, resetOnFork } = splitPolicy(ret, abi);
    return { policy: schedulingPolicy.decode(policy, abi), resetOnFork };
  },
  showReturn: (ret, { abi }) => `${ret} (${showPolicy(ret, abi)})`,
});

export const setScheduler = defineCall({
  name: 'sched_setscheduler',
  summary: "Sets a process's scheduling policy and its priority.",
  params: [whichProcess, newPolicy, newPriority],
});

const getParameters = defineCall({
  name: 'sched_getparam',
  summary: "Reads a process's real-time priority.",
  params: [whichProcess, outStruct('priority', priorityAlone, PRIORITY)],
  result: 'SchedParamResult',
});

export const setParameters = defineCall({
  name: 'sched_setparam',
  summary: "Sets a process's real-time priority, and keeps its policy.",
  params: [whichProcess, newPriority],
});

const priorityBounds = Object.entries({ min: 'lowest', max: 'highest' }).map(([end, word]) =>
  defineCall({
    name: `sched_get_priority_${end}`,
    summary: `Returns the ${word} priority that a policy takes.`,
    params: [whichPolicy],
    infallible: true,
  }),
);

const getInterval = defineCall({
  name: 'sched_rr_get_interval',
  summary: 'Reads how long a process may run before another gets a turn.',
  params: [whichProcess, outStruct('interval', timespec, 'The length of its turn.')],
  result: 'SchedIntervalResult',
});

export const schedulingCalls = [
  ...[nice, getpriority, setpriority, yieldProcessor, getScheduler, setScheduler],
  ...[getParameters, setParameters, ...priorityBounds, getInterval],
];
