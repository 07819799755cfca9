// Timers that send a signal, and timers that are read as a descriptor.
import { defineCall } from '../../core/definition.js';
import { flagSet } from '../../kinds/enums.js';
import { handle, int } from '../../kinds/scalars.js';
import { signalEvent } from '../../kinds/signal-event.js';
import { inStruct, optionalStruct, outStruct } from '../../kinds/struct-params.js';
import { cell, member, struct } from '../../kinds/structs.js';
import { timespec } from '../../kinds/time.js';
import { descriptor, flags, value } from '../../kinds/value-params.js';
import { timerFlags, whichClock } from './clocks.js';

const timerSetting = struct({
  name: 'Itimerspec',
  description: 'When a timer expires, to the nanosecond.',
  cType: 'struct itimerspec',
  header: 'time.h',
  members: {
    interval: member('it_interval', timespec, 'The period after that. 0 is once.', { default: {} }),
    value: member('it_value', timespec, 'The next expiry. 0 is never.', { default: {} }),
  },
});

const whichTimer = value('id', handle, 'The timer.');
const newSetting = inStruct('setting', timerSetting, 'When it is to expire.');
const oldSetting = outStruct('previous', timerSetting, 'The setting before the call.');
const setting = outStruct('setting', timerSetting, 'The time that is left, and the period.');

const createTimer = defineCall({
  name: 'timer_create',
  summary: 'Makes a timer, not yet running. `as` binds its id. A child does not inherit it.',
  params: [
    whichClock,
    optionalStruct('event', signalEvent, "Left out: SIGALRM, with the timer's id as its value."),
    outStruct('timerId', cell('__kernel_timer_t', 'linux/posix_types.h', int), 'The new timer.'),
  ],
  result: 'TimerCreateResult',
  binds: { param: 'timerId', count: 1 },
});

const setTimer = defineCall({
  name: 'timer_settime',
  summary: 'Starts or stops a timer.',
  params: [whichTimer, flags(timerFlags, 'Options.'), newSetting, oldSetting],
  result: 'TimerSetResult',
});

const readTimer = defineCall({
  name: 'timer_gettime',
  summary: 'Reads how long a timer has left.',
  params: [whichTimer, setting],
  result: 'TimerResult',
});

const readOverrun = defineCall({
  name: 'timer_getoverrun',
  summary: 'Returns how many more times a timer expired while its last signal was pending.',
  params: [whichTimer],
});

const deleteTimer = defineCall({
  name: 'timer_delete',
  summary: 'Stops a timer and frees its id.',
  params: [whichTimer],
});

const descriptorFlags = flagSet({
  name: 'TimerfdFlag',
  description: 'Options of timerfd_create.',
  header: 'sys/timerfd.h',
  values: {
    TFD_NONBLOCK: 'A read gives EAGAIN until the timer expires.',
    TFD_CLOEXEC: 'Close the descriptor at exec.',
  },
});

const descriptorSettingFlags = flagSet({
  name: 'TimerfdSetFlag',
  description: 'Options of timerfd_settime.',
  header: 'sys/timerfd.h',
  values: {
    TFD_TIMER_ABSTIME: 'The first expiry is a reading of the clock, not a length from now.',
    TFD_TIMER_CANCEL_ON_SET: 'With that, a read gives ECANCELED if the clock is set.',
  },
});

const timerDescriptor = descriptor('fd', 'open', 'A descriptor from timerfd_create.');

const createDescriptor = defineCall({
  name: 'timerfd_create',
  summary: 'Makes a timer as a descriptor. A read gives the count of expiries, in 8 bytes.',
  params: [whichClock, flags(descriptorFlags, 'Options.')],
});

const setDescriptor = defineCall({
  name: 'timerfd_settime',
  summary: 'Starts or stops a timer descriptor.',
  params: [timerDescriptor, flags(descriptorSettingFlags, 'Options.'), newSetting, oldSetting],
  result: 'TimerSetResult',
});

const readDescriptor = defineCall({
  name: 'timerfd_gettime',
  summary: 'Reads how long a timer descriptor has left.',
  params: [timerDescriptor, setting],
  result: 'TimerResult',
});

export const timerCalls = [
  ...[createTimer, setTimer, readTimer, readOverrun, deleteTimer],
  ...[createDescriptor, setDescriptor, readDescriptor],
];
