// Reading clocks, and sleeping by them.
import { defineCall, succeeded } from '../../core/definition.js';
import type { View } from '../../core/view.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { inStruct, outStruct, readStruct, reserve } from '../../kinds/struct-params.js';
import { timespec, timeval } from '../../kinds/time.js';
import { flags, value, withExtraBits } from '../../kinds/value-params.js';

const clock = enumeration({
  name: 'Clock',
  description: 'A source of time.',
  header: 'time.h',
  values: {
    CLOCK_REALTIME: 'The time since 1970. It jumps when the machine is set.',
    CLOCK_MONOTONIC: 'The time since an arbitrary moment. It never goes back.',
    CLOCK_PROCESS_CPUTIME_ID: 'The processor time that the process has used.',
    CLOCK_THREAD_CPUTIME_ID: 'The processor time that the thread has used.',
    CLOCK_MONOTONIC_RAW: 'CLOCK_MONOTONIC with no correction of its rate.',
    CLOCK_REALTIME_COARSE: 'CLOCK_REALTIME as of the last tick.',
    CLOCK_MONOTONIC_COARSE: 'CLOCK_MONOTONIC as of the last tick.',
    CLOCK_BOOTTIME: 'CLOCK_MONOTONIC, and the time that the machine was suspended.',
    CLOCK_REALTIME_ALARM: 'CLOCK_REALTIME, with timers that wake the machine. A sandbox gets none.',
    CLOCK_BOOTTIME_ALARM: 'CLOCK_BOOTTIME, with timers that wake the machine. A sandbox gets none.',
    CLOCK_TAI: 'Atomic time, which has no leap seconds.',
  },
});

export const whichClock = value('clock', clock, 'The clock.', 'CLOCK_REALTIME');

export const timerFlags = flagSet({
  name: 'TimerFlag',
  description: 'Options of clock_nanosleep and timer_settime.',
  header: 'time.h',
  values: { TIMER_ABSTIME: 'The time is a reading of the clock, not a length from now.' },
});

const time = defineCall({
  name: 'time',
  summary: 'Returns the seconds since 1970.',
  params: [],
  lower: ({ encoder }) => [
    'clock_gettime',
    clock.constants.CLOCK_REALTIME_COARSE,
    reserve(timespec, encoder),
  ],
  adjust(answer, { view, sent: [, address = 0n] }) {
    const now = answer.errno === null ? readStruct(timespec, address, view) : undefined;
    return now ? succeeded(now.sec) : answer;
  },
  infallible: true,
});

const gettimeofday = defineCall({
  name: 'gettimeofday',
  summary: 'Reads the time since 1970, to the microsecond.',
  params: [outStruct('time', timeval, 'The time.')],
  result: 'TimeOfDayResult',
  syscall: ['gettimeofday', 'time', 0],
  infallible: true,
});

const readClock = defineCall({
  name: 'clock_gettime',
  summary: 'Reads a clock.',
  params: [withExtraBits(whichClock), outStruct('time', timespec, 'Its reading.')],
  result: 'ClockResult',
});

const readResolution = defineCall({
  name: 'clock_getres',
  summary: 'Reads the smallest step of a clock.',
  params: [withExtraBits(whichClock), outStruct('resolution', timespec, 'The step.')],
  result: 'ClockResolutionResult',
});

const REMAINING = 'After EINTR, what was left of a relative sleep.';

function wasInterrupted({ errno }: View): boolean {
  return errno === 'EINTR';
}

const nanosleep = defineCall({
  name: 'nanosleep',
  summary: 'Sleeps. A handler cuts it short with EINTR, even under SA_RESTART.',
  params: [
    inStruct('time', timespec, 'How long.'),
    outStruct('remaining', timespec, REMAINING, wasInterrupted),
  ],
  result: 'SleepResult',
});

const sleepByClock = defineCall({
  name: 'clock_nanosleep',
  summary: 'Sleeps for a time, or until a time, on a chosen clock.',
  params: [
    whichClock,
    flags(timerFlags, 'Options.'),
    inStruct('time', timespec, 'How long, or with TIMER_ABSTIME until when.'),
    outStruct(
      'remaining',
      timespec,
      REMAINING,
      (view) =>
        wasInterrupted(view) && !timerFlags.has(view.register('flags'), 'TIMER_ABSTIME', view.abi),
    ),
  ],
  result: 'SleepResult',
});

export const clockCalls = [time, gettimeofday, readClock, readResolution, nanosleep, sleepByClock];
