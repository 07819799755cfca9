// The arguments that select, poll and epoll_wait share: how long to wait, and with which signal mask.
import { int } from '../../kinds/scalars.js';
import { signalSet } from '../../kinds/signal.js';
import { optionalStruct } from '../../kinds/struct-params.js';
import { timespec } from '../../kinds/time.js';
import { value } from '../../kinds/value-params.js';

export const FOR_EVER = 'How long to wait. Left out: for ever. Zero only looks.';

export const timeoutMs = value(
  'timeoutMs',
  int,
  'How long to wait. -1 is for ever, and 0 only looks.',
  -1,
);

export const preciseTimeout = optionalStruct('timeout', timespec, FOR_EVER);

export const maskWhileWaiting = optionalStruct(
  'mask',
  signalSet,
  "The signals to block during the wait, in place of the process's mask. Left out: no change.",
);
