import { constant } from '../../abi/requirements.js';
import { defineCall, failed } from '../../core/definition.js';
import type { Shown } from '../../core/param.js';
import { OWN_PID } from '../../core/words.js';
import { handle, int, unsignedInt } from '../../kinds/scalars.js';
import { signalInfo } from '../../kinds/signal-info.js';
import { signal } from '../../kinds/signal.js';
import { showStruct, wholeStruct } from '../../kinds/struct-params.js';
import { optional, value } from '../../kinds/value-params.js';
import { userIds } from '../credentials/ids.js';

const SI_QUEUE = constant('SI_QUEUE', 'signal.h');

export const signalToSend = optional(
  'signal',
  signal,
  'Left out: signal 0, which only checks that one could be sent.',
);

export const queuedInfo: Shown = {
  name: 'info',
  captures: wholeStruct(signalInfo, 'entry'),
  show: ([address = 0n], view) => showStruct(signalInfo, address, view.before, view),
};

const kill = defineCall({
  name: 'kill',
  summary: 'Sends a signal to a process, or to a group of them.',
  params: [
    value('pid', handle, "A process; 0 for the caller's group; -N for group N; -1 for all others."),
    signalToSend,
  ],
});

const killpg = defineCall({
  name: 'killpg',
  summary: 'Sends a signal to every process in a group.',
  params: [value('pgid', handle, "The group. 0 is the caller's."), signalToSend],
  lower({ encoder, word }) {
    const group = BigInt.asIntN(32, encoder.valueOf(word('pgid')));
    // Negated, it would name a single process, so the C library refuses it.
    return group < 0n ? () => Promise.resolve(failed('EINVAL')) : ['kill', -group, 'signal'];
  },
});

const raise = defineCall({
  name: 'raise',
  summary: 'Sends a signal to the caller. Unless it is blocked, it acts before the call returns.',
  params: [signalToSend],
  syscall: ['tgkill', OWN_PID, OWN_PID, 'signal'],
});

const tgkill = defineCall({
  name: 'tgkill',
  summary: 'Sends a signal to one thread of a process, as pthread_kill does.',
  params: [
    value('pid', handle, 'The process.'),
    value('tid', handle, 'Its thread. The first has the same id as the process.'),
    signalToSend,
  ],
  kernelForms: (params) => ({ tkill: params.slice(1), rt_tgsigqueueinfo: [...params, queuedInfo] }),
});

const queueParams = [
  value('pid', handle, 'The process.'),
  signalToSend,
  value('value', int, 'A number that the receiver finds in its SignalInfo.', 0),
] as const;

const queueInfo = defineCall({
  name: 'rt_sigqueueinfo',
  summary: 'What sigqueue does once it knows the real user, which the sender has to fill in.',
  params: [...queueParams, value('uid', unsignedInt, "The sender's real user.")],
  lower({ encoder, word }) {
    const info = encoder.fill(signalInfo.layout, {
      si_signo: word('signal'),
      si_code: SI_QUEUE,
      si_pid: OWN_PID,
      si_uid: word('uid'),
      si_int: word('value'),
    });
    return ['rt_sigqueueinfo', 'pid', 'signal', info];
  },
});

const sigqueue = defineCall({
  name: 'sigqueue',
  summary: 'Sends a signal with a value. Real-time signals queue up, where others merge.',
  params: queueParams,
  lower:
    ({ args }) =>
    async (kernel) => {
      const user = await kernel.call(userIds.getReal, {});
      return user.ret === null ? user : kernel.call(queueInfo, { ...args, uid: Number(user.ret) });
    },
  kernelForms: (params) => ({ rt_sigqueueinfo: [...params.slice(0, 2), queuedInfo] }),
});

export const sendingCalls = [kill, killpg, raise, tgkill, sigqueue];
