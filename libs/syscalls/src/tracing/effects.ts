// What a traced call created, so that a finding can name the call that caused it.
import type { Abi } from '../abi/abi.js';
import { CALLS } from '../catalog.js';
import type { View } from '../core/view.js';
import { fcntlCommand } from '../families/files/fcntl-constants.js';
import { flagsInHow } from '../families/files/openat2.js';
import { QUEUE_FOLDER, SHARED_MEMORY_FOLDER } from '../families/posix-ipc/names.js';
import { childReapingSetBy, type ChildReaping } from '../families/signals/action.js';
import { ioctlRequest } from '../families/terminals/ioctl.js';
import { openFlags } from '../kinds/file-flags.js';
import { int } from '../kinds/scalars.js';
import { nameOfCall, outcomeOf, type RawCall, viewOf } from './lines.js';

export interface Effect {
  readonly descriptors?: readonly number[];
  /**
   * The descriptor was opened with O_PATH, so it only refers to a folder and holds nothing open.
   */
  readonly isPlaceholder?: boolean;
  /** A POSIX IPC object that it may have made: its file, as a latin1 string. */
  readonly ipcFile?: string | undefined;
  /** The same for System V. `ret` is then the object's id. */
  readonly ipcKind?: 'SYSV_QUEUE' | 'SYSV_SEMAPHORES' | 'SYSV_SHARED_MEMORY';
  readonly reaping?: ChildReaping | undefined;
}

type Reader = (view: View, call: string) => Effect;

function returned({ ret }: View): Effect {
  return { descriptors: [Number(ret)] };
}

function returnedIf(isNew: (view: View) => boolean): Reader {
  return (view) => (isNew(view) ? returned(view) : {});
}

function differsFrom(param: string): Reader {
  return returnedIf(({ abi, ret, register }) => int.decode(register(param), abi) !== Number(ret));
}

/** What the mutation would answer as `fds`. */
function listed(view: View, call: string): Effect {
  const fields = CALLS.get(call)?.params.map((param) =>
    param.read?.(view.registers(param.name), view),
  );
  const { fds = [] } = Object.assign({}, ...(fields ?? [])) as { fds?: number[] };
  return { descriptors: fds };
}

/** Where a relative path starts is not known, so it is taken to lead there. */
function sharedFile(view: View, param: string): string | undefined {
  const path = view.before.string(view.register(param))?.toString('latin1') ?? '/';
  const mayBeThere = !path.startsWith('/') || path.startsWith(`${SHARED_MEMORY_FOLDER}/`);
  return mayBeThere ? `${SHARED_MEMORY_FOLDER}/${path.split('/').at(-1)}` : undefined;
}

function flagsOf(view: View, call: string): bigint {
  return call === 'openat2' ? flagsInHow(view) : view.register('flags');
}

function mayCreate(view: View, call: string): boolean {
  return call === 'creat' || openFlags.has(flagsOf(view, call), 'O_CREAT', view.abi);
}

function opened(view: View, call: string): Effect {
  const { abi } = view;
  const flags = flagsOf(view, call);
  return {
    ...returned(view),
    isPlaceholder: openFlags.has(flags, 'O_PATH', abi) && openFlags.has(flags, 'O_DIRECTORY', abi),
    ipcFile: mayCreate(view, call) ? sharedFile(view, 'path') : undefined,
  };
}

function openedQueue(view: View, call: string): Effect {
  const name = view.before.string(view.register('name'))?.toString('latin1');
  return {
    ...returned(view),
    ipcFile: mayCreate(view, call) ? `${QUEUE_FOLDER}/${name}` : undefined,
  };
}

function each(calls: string, reader: Reader): [string, Reader][] {
  return calls.split(' ').map((call) => [call, reader]);
}

const READERS: ReadonlyMap<string, Reader> = new Map([
  ...each('open openat openat2 creat', opened),
  ...each('mq_open', openedQueue),
  ...each('dup socket accept accept4 memfd_create pidfd_open pidfd_getfd timerfd_create', returned),
  ...each('eventfd eventfd2 epoll_create epoll_create1 inotify_init inotify_init1', returned),
  ...each('dup2 dup3', differsFrom('oldFd')),
  ...each('signalfd signalfd4', differsFrom('fd')),
  ...each('pipe pipe2 socketpair recvmsg', listed),
  ...each(
    'fcntl',
    returnedIf(({ abi, register }) => /^F_DUPFD/.test(fcntlCommand.format(register('cmd'), abi))),
  ),
  ...each(
    'ioctl',
    returnedIf(
      ({ abi, register }) => ioctlRequest.decode(register('request'), abi) === 'TIOCGPTPEER',
    ),
  ),

  // sem_open makes its file under another name, and links it into place.
  ...each('link linkat rename renameat renameat2', (view) => ({
    ipcFile: sharedFile(view, 'newPath'),
  })),
  ...each('msgget', () => ({ ipcKind: 'SYSV_QUEUE' })),
  ...each('semget', () => ({ ipcKind: 'SYSV_SEMAPHORES' })),
  ...each('shmget', () => ({ ipcKind: 'SYSV_SHARED_MEMORY' })),
  ...each('rt_sigaction', (view) => ({ reaping: childReapingSetBy(view) })),
]);

export const CALLS_WITH_EFFECTS: readonly string[] = [...READERS.keys()];

export function effectOf(abi: Abi, call: RawCall): Effect {
  const name = nameOfCall(abi, call.number);
  const reader = READERS.get(name);
  const { ret, errno } = outcomeOf(abi, call);
  return reader && ret !== null && errno === null ? reader(viewOf(abi, call), name) : {};
}

/** The program that an exec names. */
export function programOf(abi: Abi, call: RawCall): string | undefined {
  const view = viewOf(abi, call);
  return view.before.string(view.register('path'))?.toString() || undefined;
}
