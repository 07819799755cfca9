// Making a process, ending it, and collecting its status.
import { constant } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import type { View } from '../../core/view.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { plainPointer } from '../../kinds/kernel-params.js';
import { handle, int } from '../../kinds/scalars.js';
import { signalInfo } from '../../kinds/signal-info.js';
import { outStruct, readStruct } from '../../kinds/struct-params.js';
import { cell } from '../../kinds/structs.js';
import { flags, value } from '../../kinds/value-params.js';
import { waitStatus } from '../../kinds/wait-status.js';
import { cloneFlags } from './clone-flags.js';
import { resourceUsage } from './resources.js';

const HEADER = 'sys/wait.h';
const SIGCHLD = constant('SIGCHLD', 'signal.h');

export const fork = defineCall({
  name: 'fork',
  summary: "Copies the process. Returns the child's pid, and the child takes calls too.",
  params: [],
  syscall: ['clone', SIGCHLD, 0, 0, 0, 0],
  effect: 'forks',
  kernelForms: () => ({ vfork: [], clone: [cloneFlags, plainPointer('stack')] }),
});

export const exit = defineCall({
  name: '_exit',
  summary: 'Ends the process, so it answers ENDED. It is a zombie until its parent waits.',
  params: [value('status', int, 'The parent sees the low 8 bits.')],
  effect: 'exits',
  syscall: ['exit_group', 'status'],
  infallible: true,
  kernelForms: (params) => ({ exit: params }),
});

const waitFlags = flagSet({
  name: 'WaitFlag',
  description: 'Which changes in a child to wait for, and how.',
  header: HEADER,
  values: {
    WNOHANG: 'Return 0 at once if no child has changed.',
    WUNTRACED: 'Report a child that has stopped.',
    WSTOPPED: "waitid's name for WUNTRACED.",
    WEXITED: 'For waitid: report a child that has ended. The other calls always do.',
    WCONTINUED: 'Report a stopped child that SIGCONT has resumed.',
    WNOWAIT: 'For waitid: leave the child to be waited for again.',
    WNOTHREAD: "__WNOTHREAD: leave out the children of the process's other threads.",
    WALL: '__WALL: any child, whatever signal it sends when it ends.',
    WCLONE: '__WCLONE: only children that do not send SIGCHLD when they end.',
  },
  // GraphQL keeps names that start with two underscores for itself.
  constants: {
    WNOTHREAD: constant('__WNOTHREAD', HEADER),
    WALL: constant('__WALL', HEADER),
    WCLONE: constant('__WCLONE', HEADER),
  },
});

function foundChild({ ret }: View): boolean {
  return ret !== undefined && ret > 0n;
}

const status = outStruct(
  'status',
  cell('int', 'stddef.h', waitStatus),
  'What happened to the child. Null if none was found.',
  foundChild,
);

const waitParams = [
  value('pid', handle, "A child; -1 for any; 0 for any in the caller's group; -N for group N.", -1),
  status,
  flags(waitFlags, 'Options.'),
] as const;

const wait = defineCall({
  name: 'wait',
  summary: 'Waits for any child to end, and removes its zombie. Returns its pid.',
  params: [status],
  result: 'WaitResult',
  syscall: ['wait4', -1, 'status', 0, 0],
});

export const waitpid = defineCall({
  name: 'waitpid',
  summary: 'Waits for a child to end, or if asked to stop or continue. Returns its pid.',
  params: waitParams,
  result: 'WaitResult',
  syscall: ['wait4', 'pid', 'status', 'flags', 0],
});

const wait4 = defineCall({
  name: 'wait4',
  summary: 'Like waitpid, and also reports what the child used.',
  params: [...waitParams, outStruct('usage', resourceUsage, 'What the child used.', foundChild)],
  result: 'Wait4Result',
});

export const idType = enumeration({
  name: 'WaitIdType',
  description: 'What the `id` of waitid is.',
  header: HEADER,
  values: {
    P_ALL: 'Nothing: any child will do.',
    P_PID: 'A pid.',
    P_PGID: "A process group. 0 is the caller's.",
    P_PIDFD: 'A descriptor that refers to a process.',
  },
});

/** With WNOHANG and nothing to report, waitid succeeds and leaves the signal 0. */
function hasInfo(view: View): boolean {
  const info = readStruct(signalInfo, view.register('info'), view);
  return view.ret !== undefined && Boolean(info?.signal);
}

const waitid = defineCall({
  name: 'waitid',
  summary: 'Waits for the chosen changes in a child, and reports one as its SIGCHLD would.',
  params: [
    value('idType', idType, 'Which children.', 'P_ALL'),
    value('id', handle, 'The child or the group.', 0),
    outStruct('info', signalInfo, 'What happened. Null if no child had changed.', hasInfo),
    value('flags', waitFlags.preferring('WSTOPPED'), 'The changes, and options.', ['WEXITED']),
  ],
  result: 'SignalInfoResult',
  syscall: ['waitid', 'idType', 'id', 'info', 'flags', 0],
});

export const waitCalls = [wait, waitpid, waitid, wait4];
