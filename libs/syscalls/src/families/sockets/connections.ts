import { constant } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { descriptorPair } from '../../kinds/descriptor-pair.js';
import { enumeration } from '../../kinds/enums.js';
import { int } from '../../kinds/scalars.js';
import { flags, optional, value } from '../../kinds/value-params.js';
import { SOCKET_H, socketDomain, socketFlags, socketProtocol, socketType } from './constants.js';
import { inAddress, outAddress, REACH, socketFd } from './params.js';

const FLAG_BITS = constant('SOCK_FLAG_BITS', SOCKET_H, 'SOCK_NONBLOCK | SOCK_CLOEXEC');

const DOMAIN = 'What kind of address it has.';
const descriptorFlags = flags(socketFlags, 'Options for the new descriptor.');

interface TypeArgs {
  readonly type: keyof typeof socketType.constants;
  readonly flags: readonly (keyof typeof socketFlags.constants)[] | undefined;
}

/** C takes the type and the flags in one argument. */
const typeWithFlags: Param<TypeArgs> = {
  name: 'type',
  inputs: {
    ...value('type', socketType, 'How it carries data.').inputs,
    ...descriptorFlags.inputs,
  },
  encode: (args, encoder) => [
    encoder.abi.value(socketType.constants[args.type]) |
      socketFlags.encode(args.flags ?? [], encoder),
  ],
  show([raw = 0n], { abi }) {
    const bits = raw & abi.value(FLAG_BITS);
    return [socketType.format(raw - bits, abi), ...socketFlags.decode(bits, abi)].join('|');
  },
};

const protocol = optional(
  'protocol',
  { ...socketProtocol, format: (raw, abi) => (raw === 0n ? '0' : socketProtocol.format(raw, abi)) },
  'Left out: the usual one for the domain and type.',
);

const socket = defineCall({
  name: 'socket',
  summary: 'Makes a socket with no address and no peer, and returns its descriptor.',
  params: [value('domain', socketDomain, DOMAIN), typeWithFlags, protocol],
});

const socketpair = defineCall({
  name: 'socketpair',
  summary: 'Makes two sockets that are connected to each other. `as` binds NAME.0 and NAME.1.',
  params: [
    value('domain', socketDomain, DOMAIN, 'AF_UNIX'),
    typeWithFlags,
    protocol,
    descriptorPair.param,
  ],
  ...descriptorPair.returned,
});

const bind = defineCall({
  name: 'bind',
  summary: 'Gives a socket its own address. A path becomes a socket file, which outlasts it.',
  params: [socketFd, inAddress('The address to take.', { follow: false, entry: 'create' })],
});

const listen = defineCall({
  name: 'listen',
  summary: 'Lets a socket take connections, which queue until they are accepted.',
  params: [socketFd, value('backlog', int, 'How many may queue. Linux allows one more.', 128)],
});

const reportedAddress = outAddress(
  "The socket's own address from getsockname, and otherwise its peer's.",
);

const accept = defineCall({
  name: 'accept',
  summary: 'Takes the next connection from a listening socket, and returns a descriptor for it.',
  params: [socketFd, reportedAddress],
  result: 'SocketAddressResult',
});

const accept4 = defineCall({
  name: 'accept4',
  summary: 'Like accept, with options for the new descriptor.',
  params: [socketFd, reportedAddress, descriptorFlags],
  result: 'SocketAddressResult',
});

const connect = defineCall({
  name: 'connect',
  summary: 'Connects to a listening socket. For datagrams, it only fixes the peer.',
  params: [socketFd, inAddress("The peer's address.", REACH)],
});

const direction = enumeration({
  name: 'ShutdownHow',
  description: 'Which directions shutdown ends.',
  header: SOCKET_H,
  values: {
    SHUT_RD: 'Receiving.',
    SHUT_WR: 'Sending. The peer reads to the end, and then gets 0.',
    SHUT_RDWR: 'Both.',
  },
});

const shutdown = defineCall({
  name: 'shutdown',
  summary: 'Ends one or both directions of a connection, for every descriptor that shares it.',
  params: [socketFd, value('how', direction, 'Which.')],
});

const getsockname = defineCall({
  name: 'getsockname',
  summary: "Gives a socket's own address, such as the port that the kernel chose.",
  params: [socketFd, reportedAddress],
  result: 'SocketAddressResult',
});

const getpeername = defineCall({
  name: 'getpeername',
  summary: 'Gives the address that a socket is connected to.',
  params: [socketFd, reportedAddress],
  result: 'SocketAddressResult',
});

export const connectionCalls = [
  ...[socket, socketpair, bind, listen, accept, accept4, connect],
  ...[shutdown, getsockname, getpeername],
];
