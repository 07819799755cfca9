import { defineCall } from '../../core/definition.js';
import { flagSet } from '../../kinds/enums.js';
import { address, long } from '../../kinds/scalars.js';
import { optionalStruct, outStruct } from '../../kinds/struct-params.js';
import { member, struct } from '../../kinds/structs.js';

const stackFlags = flagSet({
  name: 'SignalStackFlag',
  description: 'The state of an alternate signal stack.',
  header: 'linux/signal.h',
  values: {
    SS_ONSTACK: 'A handler is running on it.',
    SS_DISABLE: 'There is none.',
    SS_AUTODISARM: 'There is none while a handler runs on it.',
  },
});

const signalStack = struct({
  name: 'SignalStack',
  description: 'Memory for signal handlers to run on.',
  cType: 'stack_t',
  header: 'signal.h',
  members: {
    address: member('ss_sp', address, 'Its lowest byte, such as what mmap returned.', {
      default: 0,
    }),
    flags: member('ss_flags', stackFlags, 'Its state.', { optional: true }),
    size: member('ss_size', long, 'In bytes.', { default: 0 }),
  },
});

export const sigaltstack = defineCall({
  name: 'sigaltstack',
  summary:
    'Gives handlers with SA_ONSTACK a stack of their own, so that they can run after an overflow.',
  params: [
    optionalStruct('stack', signalStack, 'Left out: it is only read.'),
    outStruct('previous', signalStack, 'The stack before the call.'),
  ],
  result: 'SigaltstackResult',
});
