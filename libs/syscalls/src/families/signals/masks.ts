// Blocking signals, and waiting for them.
import {
  type CallDefinition,
  defineCall,
  type Lowering,
  type Syscall,
} from '../../core/definition.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { setSize } from '../../kinds/kernel-params.js';
import { handle } from '../../kinds/scalars.js';
import { signalInfo } from '../../kinds/signal-info.js';
import { signal, signalSet } from '../../kinds/signal.js';
import { inStruct, optionalStruct, outStruct } from '../../kinds/struct-params.js';
import { timespec } from '../../kinds/time.js';
import { flags, value } from '../../kinds/value-params.js';

/** The kernel's calls take the size of a signal set as one more argument. */
function withSetSize(...syscall: Syscall): (lowering: Lowering<object>) => Syscall {
  return ({ encoder }) => [...syscall, encoder.abi.sizeOf(signalSet.layout)];
}

const maskChange = enumeration({
  name: 'SigprocmaskHow',
  description: 'How sigprocmask changes the set of blocked signals.',
  header: 'signal.h',
  values: {
    SIG_BLOCK: 'Add these.',
    SIG_UNBLOCK: 'Remove these.',
    SIG_SETMASK: 'Block exactly these.',
  },
});

export const sigprocmask = defineCall({
  name: 'sigprocmask',
  summary:
    'Changes which signals are blocked. A blocked signal stays pending until it is unblocked.',
  params: [
    value('how', maskChange, 'What to do with `signals`.', 'SIG_BLOCK'),
    optionalStruct('signals', signalSet, 'Left out: the mask is only read.'),
    outStruct('previous', signalSet, 'The signals that were blocked before the call.'),
  ],
  result: 'SigprocmaskResult',
  lower: withSetSize('rt_sigprocmask', 'how', 'signals', 'previous'),
  infallible: true,
  kernelForms: (params) => ({ rt_sigprocmask: [...params, setSize] }),
});

const sigpending = defineCall({
  name: 'sigpending',
  summary: 'Lists the blocked signals that are waiting to be delivered.',
  params: [outStruct('signals', signalSet, 'The pending signals.')],
  result: 'SigpendingResult',
  lower: withSetSize('rt_sigpending', 'signals'),
  infallible: true,
  kernelForms: (params) => ({ rt_sigpending: [...params, setSize] }),
});

const sigsuspend = defineCall({
  name: 'sigsuspend',
  summary: 'Swaps the mask and sleeps, in one step, until a handler has run. Then it gives EINTR.',
  params: [inStruct('mask', signalSet, 'The signals to block while it sleeps.')],
  lower: withSetSize('rt_sigsuspend', 'mask'),
  kernelForms: (params) => ({ rt_sigsuspend: [...params, setSize] }),
});

const pause = defineCall({
  name: 'pause',
  summary: 'Sleeps until a handler has run, and then gives EINTR.',
  params: [],
  syscall: ['ppoll', 0, 0, 0, 0, 0],
});

const wanted = inStruct('signals', signalSet, 'The signals to take. Block them first.');
const taken = outStruct('info', signalInfo, 'The signal that was taken.');

const TAKES_A_SIGNAL = {
  result: 'SignalInfoResult',
  showReturn: (ret, { abi }) => `${ret} (${signal.format(ret, abi)})`,
} satisfies Partial<CallDefinition>;

const sigwaitinfo = defineCall({
  name: 'sigwaitinfo',
  summary: 'Waits for one of some signals, and takes it with no handler. Returns its number.',
  params: [wanted, taken],
  lower: withSetSize('rt_sigtimedwait', 'signals', 'info', 0),
  ...TAKES_A_SIGNAL,
});

const sigtimedwait = defineCall({
  name: 'sigtimedwait',
  summary: 'Like sigwaitinfo, but gives EAGAIN once the time is up.',
  params: [wanted, taken, optionalStruct('timeout', timespec, 'Left out: no limit.')],
  lower: withSetSize('rt_sigtimedwait', 'signals', 'info', 'timeout'),
  ...TAKES_A_SIGNAL,
  kernelForms: (params) => ({ rt_sigtimedwait: [...params, setSize] }),
});

const signalfdFlags = flagSet({
  name: 'SignalfdFlag',
  description: 'Options of signalfd.',
  header: 'sys/signalfd.h',
  values: {
    SFD_NONBLOCK: 'A read gives EAGAIN when no signal is pending.',
    SFD_CLOEXEC: 'Close the descriptor at exec.',
  },
});

const signalfd = defineCall({
  name: 'signalfd',
  summary: 'Makes a descriptor from which pending signals are read, 128 bytes for each.',
  params: [
    value('fd', handle, 'A signalfd whose signals are to change. -1 makes a new one.', -1),
    wanted,
    flags(signalfdFlags, 'Options.'),
  ],
  lower: (lowering) => [...withSetSize('signalfd4', 'fd', 'signals')(lowering), 'flags'],
  kernelForms: (params) => ({
    signalfd: [...params.slice(0, 2), setSize],
    signalfd4: [...params.slice(0, 2), setSize, ...params.slice(2)],
  }),
});

export const maskCalls = [
  ...[sigprocmask, sigpending, sigsuspend, pause],
  ...[sigwaitinfo, sigtimedwait, signalfd],
];
