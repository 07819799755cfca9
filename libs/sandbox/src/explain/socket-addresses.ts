// Socket failures that come from the address given: who has it, or that nobody does.
import { posix } from 'node:path';
import type { SocketAddress } from '#syscalls';
import { readInterfaceNames, type Socket } from '../inspect/sockets.js';
import { listHolders, listSome } from './holders.js';
import { actorOf, kindOf, type ResolvedFile, show } from './permissions.js';
import type { ExplanationContext } from './context.js';
import { walk } from './walk.js';

const WILDCARDS = ['0.0.0.0', '::'];

/** A failed call on a socket. */
export interface SocketContext {
  readonly context: ExplanationContext;
  /** As in `Descriptor 3`. */
  readonly label: string;
  readonly own: Socket;
  readonly others: readonly Socket[];
  /** The address that the call was given, or else the socket's peer. */
  readonly address: SocketAddress | undefined;
}

export type SocketRule = (
  failure: SocketContext,
) => string | false | undefined | Promise<string | false | undefined>;

export function showSocketAddress(
  { host, port, path, abstract }: SocketAddress = { domain: null },
): string {
  if (host !== undefined) {
    return `${host.includes(':') ? `[${host}]` : host}:${port}`;
  }
  return abstract === undefined
    ? JSON.stringify(path ?? '')
    : `the abstract name ${JSON.stringify(abstract)}`;
}

function hostsOverlap(first: string, second: string): boolean {
  const [one = '', other = ''] = [first, second].map((host) =>
    host.replace(/^::ffff:(?=.*\.)/, ''),
  );
  const isSameFamily = one.includes(':') === other.includes(':');
  return (
    [one, other].includes('::') ||
    one === other ||
    (isSameFamily && [one, other].some((host) => WILDCARDS.includes(host)))
  );
}

/**
 * Unix stream and datagram sockets have separate abstract names, as TCP and UDP have separate
 * ports.
 */
function socketsAt({ own, others }: SocketContext, address: SocketAddress): Socket[] {
  return others.filter(({ local, type: otherType }) => {
    if (address.path !== undefined) {
      // The kernel lists a path as bind was given it, which may have been from another directory.
      return posix.basename(local?.path ?? '') === posix.basename(address.path);
    }
    const isSame =
      address.host === undefined
        ? local?.abstract === address.abstract
        : local?.host !== undefined &&
          local.port === address.port &&
          hostsOverlap(local.host, address.host);
    return isSame && otherType === own.type;
  });
}

async function fileOf(context: ExplanationContext): Promise<ResolvedFile | undefined> {
  const subject = context.subjects.find((each) => each.kind === 'path');
  const end =
    subject && (await walk(context, subject, actorOf(await context.credentials(), false)));
  return end && 'parent' in end ? end.target : undefined;
}

function whatListens({ others }: SocketContext, { domain }: SocketAddress): string {
  const listeners = others.filter(
    (each) => each.state === 'LISTEN' && (each.domain === 'AF_UNIX') === (domain === 'AF_UNIX'),
  );
  return listeners.length > 0
    ? `What is listening: ${listSome(listeners, ({ local }) => showSocketAddress(local))}.`
    : `No ${domain === 'AF_UNIX' ? 'Unix' : 'TCP'} socket in the sandbox is listening.`;
}

const refused: SocketRule = async (failure) => {
  const { context, own, address } = failure;
  if (!address) {
    return undefined;
  }
  const shown = showSocketAddress(address);
  const file = await fileOf(context);
  const there = socketsAt(failure, address);
  const idle = there.find(({ state, type }) => state === 'CLOSE' && type !== 'SOCK_DGRAM');

  if (file && file.status.type !== 'SOCKET') {
    return `${show(file.path)} is ${kindOf(file.status)}, not a socket.`;
  }
  if (idle) {
    return `${shown} is bound by ${listHolders(idle.descriptors)}, but listen has not been called on it.`;
  }
  if (there.some(({ state, type }) => state === 'LISTEN' || type === 'SOCK_DGRAM')) {
    return undefined;
  }
  if (file) {
    return `${show(file.path)} is a socket file that nothing is listening on. The file outlasts its socket: unlink it, and bind again.`;
  }
  if (own.type === 'SOCK_DGRAM') {
    const when =
      own.domain === 'AF_UNIX' ? '' : ' UDP reports that on the call after the one that sent.';
    return `No datagram socket is bound to ${shown}.${when}`;
  }
  return `Nothing is listening at ${shown}. ${whatListens(failure, address)}`;
};

const inUse: SocketRule = async (failure) => {
  const { context, address } = failure;
  if (!address) {
    return undefined;
  }
  const shown = showSocketAddress(address);
  const file = await fileOf(context);
  if (file) {
    return `${show(file.path)} already exists, and is ${kindOf(file.status)}. bind makes the file itself, and close does not remove it: unlink it first.`;
  }

  const there = socketsAt(failure, address);
  const held = there.filter(({ descriptors }) => descriptors.length > 0);
  const holder = held.find(({ state }) => state === 'LISTEN') ?? held[0];
  if (holder) {
    const doing = holder.state === 'LISTEN' ? 'listening at' : 'bound to';
    return `${shown} is taken: a socket of ${listHolders(holder.descriptors)} is ${doing} ${showSocketAddress(holder.local)}.`;
  }
  return (
    there[0] &&
    `${shown} is still held by a connection that has been closed, in state ${there[0].state}. bind may take it if both the old socket and the new have SO_REUSEADDR.`
  );
};

const onlyLoopback: SocketRule = async ({ context, address }) => {
  const host = address?.host;
  if (host === undefined || /^(::ffff:)?127\.|^::1$/.test(host) || WILDCARDS.includes(host)) {
    return undefined;
  }
  const names = await readInterfaceNames(context.peeker);
  return `${host} is not an address of the sandbox, and there is no route to it. A sandbox has only loopback, which is 127.0.0.0/8 and ::1. Its interfaces are: ${names.join(', ')}.`;
};

const lowPort: SocketRule = async ({ context, address }) => {
  const first = Number(await context.peeker.file('/proc/sys/net/ipv4/ip_unprivileged_port_start'));
  const { uid } = await context.credentials();
  return (
    context.call === 'bind' &&
    (address?.port ?? first) < first &&
    `Only root may bind a port below ${first}, such as ${address?.port}. The process is uid ${uid.effective}.`
  );
};

export const ADDRESS_RULES: Readonly<Record<string, SocketRule>> = {
  ECONNREFUSED: refused,
  EADDRINUSE: inUse,
  ENETUNREACH: onlyLoopback,
  EADDRNOTAVAIL: onlyLoopback,
  EACCES: lowPort,
};
