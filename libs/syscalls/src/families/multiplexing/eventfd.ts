import { defineCall } from '../../core/definition.js';
import { flagSet } from '../../kinds/enums.js';
import { unsignedInt } from '../../kinds/scalars.js';
import { flags, value } from '../../kinds/value-params.js';

const eventfdFlags = flagSet({
  name: 'EventfdFlag',
  description: 'Options of eventfd.',
  header: 'sys/eventfd.h',
  values: {
    EFD_SEMAPHORE: 'A read takes 1 from the counter, not all of it.',
    EFD_NONBLOCK: 'Fail with EAGAIN instead of waiting.',
    EFD_CLOEXEC: 'Close the descriptor at exec.',
  },
});

export const eventfd = defineCall({
  name: 'eventfd',
  summary:
    'Makes a counter behind a descriptor. A read of 8 bytes takes it, as `decoded.counter`. A write of 8 bytes, lowest first, adds to it: 1 is {base64: "AQAAAAAAAAA="}.',
  params: [
    value('value', unsignedInt, 'What the counter starts at.', 0),
    flags(eventfdFlags, 'Options.'),
  ],
  syscall: ['eventfd2', 'value', 'flags'],
  kernelForms: (params) => ({ eventfd: params.slice(0, 1) }),
});
