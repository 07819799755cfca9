// Why a call on a socket failed: the state that the socket is in, or the address that it was given.
import { addressGivenTo, SUN_PATH_BYTES } from '#syscalls';
import { readSockets } from '../inspect/sockets.js';
import { opened } from './descriptors.js';
import type { ExplanationContext } from './context.js';
import {
  ADDRESS_RULES,
  showSocketAddress,
  type SocketRule,
  type SocketContext,
} from './socket-addresses.js';

const SENDS = /^(send|write|pwrite)/;
const RECEIVES = /^(recv|read|pread)/;
const NOT_WAITING = 'The call was not to wait, or its timeout ran out.';

const notConnected: SocketRule = ({ label, own }) => {
  if (own.state === 'LISTEN') {
    return `${label} is a listening socket, which carries no data and has no peer. Use the descriptor that accept returns.`;
  }
  if (own.state !== 'CLOSE') {
    return undefined;
  }
  return own.type === 'SOCK_DGRAM'
    ? `${label} is a datagram socket with no peer. Call connect first, or give sendto an address.`
    : `${label} is not connected: connect has not succeeded on it, or its connection has been reset or has ended.`;
};

const brokenPipe: SocketRule = (failure) => {
  const { label, own } = failure;
  if (own.state === 'LISTEN' || own.state === 'CLOSE') {
    return notConnected(failure);
  }
  return own.domain === 'AF_UNIX'
    ? `${label} can send no more: its peer has been closed, or shutdown has ended that direction.`
    : `${label} can send no more, since shutdown has ended that direction. It is in state ${own.state}.`;
};

const wouldWait: SocketRule = ({ context, label, own, address }) => {
  if (context.call.startsWith('accept')) {
    return `${label} is listening at ${showSocketAddress(own.local)}, and no connection is waiting. ${NOT_WAITING}`;
  }
  if (context.call === 'connect' && own.domain === 'AF_UNIX') {
    return `The backlog of the listener at ${showSocketAddress(address)} is full, until it calls accept. ${NOT_WAITING}`;
  }
  if (SENDS.test(context.call)) {
    const queued = own.sendQueueBytes ? ` It has ${own.sendQueueBytes} bytes queued.` : '';
    return `${label} has no room to send until its peer reads.${queued} ${NOT_WAITING}`;
  }
  return RECEIVES.test(context.call) && `${label} has nothing to receive yet. ${NOT_WAITING}`;
};

function invalid({ context, label, own, address }: SocketContext): string | false {
  const length = Buffer.byteLength(address?.pathBase64 ?? '', 'base64');
  const most = context.view.abi.value(SUN_PATH_BYTES);
  if (length > most) {
    return `The name has ${length} bytes, and a Unix socket's may have ${most}.`;
  }
  if (context.call.startsWith('accept')) {
    return own.state !== 'LISTEN' && `${label} is not listening. Call listen first.`;
  }
  return (
    context.call === 'bind' &&
    (own.local?.port ?? own.local?.pathBase64) !== undefined &&
    `${label} already has an address, ${showSocketAddress(own.local)}, and a socket is bound only once.`
  );
}

const RULES: Readonly<Record<string, SocketRule>> = {
  ...ADDRESS_RULES,
  ENOTCONN: notConnected,
  EDESTADDRREQ: notConnected,
  EPIPE: brokenPipe,
  EAGAIN: wouldWait,
  EINVAL: invalid,
};

export async function explainSockets(context: ExplanationContext): Promise<string | undefined> {
  const rule = RULES[context.errno];
  if (!rule) {
    return undefined;
  }

  for (const subject of context.subjects.filter((each) => each.kind === 'descriptor')) {
    const status = (await opened(context, subject))?.status;
    const all = status?.type === 'SOCKET' ? await readSockets(context.peeker) : [];
    const own = all.find(({ inode }) => inode === status?.inode);
    if (own) {
      const others = all.filter((each) => each !== own);
      const address = addressGivenTo(context.call, context.view) ?? own.peer;
      const label = `Descriptor ${subject.fd}`;
      return (await rule({ context, label, own, others, address })) || undefined;
    }
  }
  return undefined;
}
