// The three timers that every process has. alarm is another way to set the first of them.
import { defineCall, succeeded } from '../../core/definition.js';
import { enumeration } from '../../kinds/enums.js';
import { unsignedInt } from '../../kinds/scalars.js';
import { inStruct, outStruct, readStruct, reserve } from '../../kinds/struct-params.js';
import { member, place, struct } from '../../kinds/structs.js';
import { timeval } from '../../kinds/time.js';
import { value } from '../../kinds/value-params.js';

const HALF_SECOND_US = 500_000;

const intervalTimer = enumeration({
  name: 'IntervalTimer',
  description: "One of a process's three timers.",
  header: 'sys/time.h',
  values: {
    ITIMER_REAL: 'Counts real time, and sends SIGALRM.',
    ITIMER_VIRTUAL: 'Counts processor time in its own code, and sends SIGVTALRM.',
    ITIMER_PROF: 'Counts all its processor time, and sends SIGPROF.',
  },
});

const intervalSetting = struct({
  name: 'Itimerval',
  description: 'When a timer expires, to the microsecond.',
  cType: 'struct itimerval',
  header: 'sys/time.h',
  members: {
    interval: member('it_interval', timeval, 'The period after that. 0 is once.', { default: {} }),
    value: member('it_value', timeval, 'The next expiry. 0 is never.', { default: {} }),
  },
});

const whichTimer = value('which', intervalTimer, 'The timer.', 'ITIMER_REAL');

const alarm = defineCall({
  name: 'alarm',
  summary: 'Has SIGALRM sent after a time. Returns the seconds that the last alarm had left.',
  params: [value('seconds', unsignedInt, 'How long from now. 0 only cancels the last alarm.')],
  lower({ encoder, word }) {
    const sec = Number(BigInt.asUintN(32, encoder.valueOf(word('seconds'))));
    const setting = place(intervalSetting, [{ value: { sec } }], encoder);
    const { ITIMER_REAL } = intervalTimer.constants;
    return ['setitimer', ITIMER_REAL, setting, reserve(intervalSetting, encoder)];
  },
  // To the nearest second, but never to 0, which would say that there was no alarm.
  adjust(answer, { view, sent: [, , address = 0n] }) {
    const left = readStruct(intervalSetting, address, view)?.value;
    if (!left || answer.errno !== null) {
      return answer;
    }
    const roundsUp = left.usec >= HALF_SECOND_US || (left.sec === 0n && left.usec > 0);
    return succeeded(left.sec + (roundsUp ? 1n : 0n));
  },
  infallible: true,
});

const getitimer = defineCall({
  name: 'getitimer',
  summary: 'Reads how long an interval timer has left.',
  params: [whichTimer, outStruct('setting', intervalSetting, 'The time left, and the period.')],
  result: 'ItimerResult',
  infallible: true,
});

const setitimer = defineCall({
  name: 'setitimer',
  summary: 'Starts or stops an interval timer. It lasts across exec, but a child starts with none.',
  params: [
    whichTimer,
    inStruct('setting', intervalSetting, 'When it is to expire.'),
    outStruct('previous', intervalSetting, 'The setting before the call.'),
  ],
  result: 'ItimerSetResult',
});

export const alarmCalls = [alarm, getitimer, setitimer];
