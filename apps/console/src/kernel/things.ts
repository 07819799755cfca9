// What lies behind open file descriptions, in words: files, pipes, sockets and IPC objects.
import { count } from '../ui/words.js';
import type { Address, Descriptor, Facts, IpcObject, Lock, Socket } from './facts.js';
import { type Labels, otherEndOf } from './labels.js';

export interface Thing {
  readonly id: string;
  readonly kind: 'file' | 'pipe' | 'socket' | 'device' | 'ipc';
  /** What sort of thing it is, as in "TCP socket". */
  readonly sort: string;
  readonly title: string;
  readonly notes: readonly string[];
  /** The id of the socket at the other end. */
  readonly peer?: string | undefined;
}

const IPC_SORTS: Readonly<Record<string, string>> = {
  SYSV_QUEUE: 'message queue',
  SYSV_SEMAPHORES: 'semaphore set',
  SYSV_SHARED_MEMORY: 'shared memory',
  POSIX_QUEUE: 'message queue',
  POSIX_SEMAPHORE: 'semaphore',
  POSIX_SHARED_MEMORY: 'shared memory',
};

/** The kernel gives one inode to all eventfds and their like, so each description stands alone. */
export function thingIdOf({ type, inode, target, description }: Descriptor): string {
  if (target.startsWith('anon_inode:')) {
    return `anonymous ${description}`;
  }
  // Hard links have one inode, and it is unique only within a mount.
  return `${type} ${inode} ${target.startsWith('/') ? target.split('/')[1] : ''}`;
}

export function canRead({ flags }: Descriptor): boolean {
  return !flags.includes('O_WRONLY') && !flags.includes('O_PATH');
}

export function canWrite({ flags }: Descriptor): boolean {
  return flags.includes('O_WRONLY') || flags.includes('O_RDWR');
}

function showAddress(address: Address | null): string | undefined {
  if (address?.host) {
    return `${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
  }
  return address?.abstract ? `@${address.abstract}` : (address?.path ?? undefined);
}

function socketId(socket: Socket, { sockets }: Facts): string {
  return socket.inode === 0 ? `unowned ${sockets.indexOf(socket)}` : `SOCKET ${socket.inode} `;
}

export function describeSocket(socket: Socket, facts: Facts, labels: Labels): Thing {
  const [local, remote] = [showAddress(socket.local), showAddress(socket.peer)];
  const isUnix = socket.domain === 'AF_UNIX';
  const protocol = isUnix ? 'Unix' : socket.type === 'SOCK_STREAM' ? 'TCP' : 'UDP';
  const otherEnd = otherEndOf(labels, socket.inode);
  const peer = facts.sockets.find((other) =>
    isUnix
      ? `${other.inode}` === otherEnd
      : remote && showAddress(other.local) === remote && showAddress(other.peer) === local,
  );
  const state = socket.state === 'CLOSE' ? 'not connected' : socket.state?.toLowerCase();

  return {
    id: socketId(socket, facts),
    kind: 'socket',
    sort: `${protocol} socket, ${state}`,
    title: local ?? (isUnix ? `socket:[${socket.inode}]` : 'no address'),
    notes: [
      remote ? `to ${remote}` : null,
      otherEnd ? (peer ? `to socket:[${otherEnd}]` : 'other end closed') : null,
      socket.pendingConnections ? `${socket.pendingConnections} waiting for accept` : null,
      socket.receiveQueueBytes ? `${count(socket.receiveQueueBytes, 'byte')} to read` : null,
    ].filter((note) => note !== null),
    peer: peer && socketId(peer, facts),
  };
}

export function ipcIdOf({ kind, id, name }: Pick<IpcObject, 'kind' | 'id' | 'name'>): string {
  return `${kind} ${id ?? name}`;
}

export function describeIpc(object: IpcObject): Thing {
  const { kind, id, name, size, messages, semaphores, values, attachments } = object;
  const more = values && Number(semaphores) > values.length ? ', …' : '';
  const amounts = [
    values && `${values.length > 1 ? 'values' : 'value'} ${values.join(', ')}${more}`,
    messages === null ? null : count(messages, 'message'),
    size === null || values ? null : count(size, 'byte'),
    attachments === null ? null : `${attachments} attached`,
  ];
  return {
    id: ipcIdOf(object),
    kind: 'ipc',
    sort: IPC_SORTS[kind] ?? kind,
    title: name ?? `id ${id}`,
    notes: [amounts.filter((amount) => amount !== null).join(', ')].filter(Boolean),
  };
}

function describeLock({ pid, kind, type, start, end }: Lock): string {
  const mode = type === 'F_WRLCK' ? 'write' : 'read';
  if (kind === 'LEASE') {
    return `pid ${pid} has a ${mode} lease`;
  }
  const range = start === end ? `byte ${start}` : `${start}–${end ?? 'end'}`;
  return `pid ${pid} ${mode}-locks ${start === 0 && end === null ? 'it all' : range}`;
}

/** `all` are the descriptors that lead to it. */
export function describeThing(
  first: Descriptor,
  all: readonly Descriptor[],
  facts: Facts,
  labels: Labels,
): Thing {
  const { type, target, inode } = first;
  const id = thingIdOf(first);

  const socket = type === 'SOCKET' && facts.sockets.find((each) => each.inode === inode);
  if (socket) {
    return describeSocket(socket, facts, labels);
  }
  if (type === 'FIFO') {
    const [readers, writers] = [all.filter(canRead).length, all.filter(canWrite).length];
    const notes = [`${count(writers, 'writer')}, ${count(readers, 'reader')}`];
    const unread = all.find(({ unreadBytes }) => unreadBytes !== null)?.unreadBytes;
    notes.push(...(unread ? [`${count(unread, 'byte')} to read`] : []));
    const sort = target.startsWith('/') ? 'FIFO' : 'pipe';
    return { id, kind: 'pipe', sort, title: target, notes };
  }

  const notes = facts.locks.filter(({ path }) => path === target).map(describeLock);
  if (type === 'FILE' || type === 'DIRECTORY' || type === 'SYMLINK') {
    return { id, kind: 'file', sort: type.toLowerCase(), title: target, notes };
  }
  const sort = target.startsWith('/dev/pts/') ? 'terminal' : 'device';
  const anonymous = /^anon_inode:\[?(.*?)\]?$/.exec(target)?.[1];
  return anonymous
    ? { id, kind: 'ipc', sort: 'kernel object', title: anonymous, notes }
    : { id, kind: 'device', sort, title: target, notes };
}
