import { enumeration } from './enums.js';
import { int } from './scalars.js';
import { signal } from './signal.js';
import { member, struct } from './structs.js';

const notification = enumeration({
  name: 'SignalNotification',
  description: 'How a process is told of an event.',
  header: 'signal.h',
  values: { SIGEV_SIGNAL: 'With a signal.', SIGEV_NONE: 'Not at all.' },
});

export const signalEvent = struct({
  name: 'SignalEvent',
  description: 'How a timer or a message queue tells a process that something has happened.',
  cType: 'struct sigevent',
  header: 'signal.h',
  members: {
    notify: member('sigev_notify', notification, 'How to tell it.', { default: 'SIGEV_SIGNAL' }),
    signal: member('sigev_signo', signal, 'The signal to send.', { default: 'SIGALRM' }),
    value: member('sigev_value.sival_int', int, 'A number to send with it.', { default: 0 }),
  },
});
