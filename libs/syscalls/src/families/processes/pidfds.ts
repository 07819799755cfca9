// Descriptors that refer to processes. Unlike a pid, one never comes to mean another process.
import { constant } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import { flagSet } from '../../kinds/enums.js';
import { alwaysZero } from '../../kinds/kernel-params.js';
import { handle, int } from '../../kinds/scalars.js';
import { descriptor, flags, noFlags, value } from '../../kinds/value-params.js';
import { queuedInfo, signalToSend } from '../signals/sending.js';

const HEADER = 'linux/pidfd.h';

const pidfdFlags = flagSet({
  name: 'PidfdFlag',
  description: 'Options of pidfd_open.',
  header: HEADER,
  values: {
    PIDFD_NONBLOCK: 'waitid gives EAGAIN instead of waiting.',
    PIDFD_THREAD: 'Refer to one thread. From Linux 6.9 on.',
  },
  // Only the newer headers name it.
  constants: { PIDFD_THREAD: constant('PIDFD_THREAD', HEADER, 'O_EXCL') },
});

const pidfd = descriptor('pidfd', 'open', 'The process, from pidfd_open.');

const pidfdOpen = defineCall({
  name: 'pidfd_open',
  summary:
    'Returns a descriptor for a process. It is readable once the process has ended, and waitid takes it.',
  params: [value('pid', handle, 'The process.'), flags(pidfdFlags, 'Options.')],
});

const pidfdSendSignal = defineCall({
  name: 'pidfd_send_signal',
  summary: 'Like kill, but cannot hit another process that has since been given the same pid.',
  params: [
    pidfd,
    signalToSend,
    alwaysZero(queuedInfo),
    value('extraBits', int, 'The flags argument, which Linux before 6.9 wants to be 0.', 0),
  ],
});

const pidfdGetfd = defineCall({
  name: 'pidfd_getfd',
  summary:
    'Copies a descriptor from a process that the caller may trace. Returns the copy, which closes at exec.',
  params: [pidfd, value('targetFd', handle, "The descriptor's number in that process."), noFlags],
});

export const pidfdCalls = [pidfdOpen, pidfdSendSignal, pidfdGetfd];
