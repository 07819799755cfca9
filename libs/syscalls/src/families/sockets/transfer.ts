import { constant } from '../../abi/requirements.js';
import { defineCall, succeeded } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { type LongValue, parseLong } from '../../core/values.js';
import { inBuffer, outBuffer, roomFor } from '../../kinds/buffer-params.js';
import { intCell } from '../../kinds/descriptor-pair.js';
import { readStruct, reserve } from '../../kinds/struct-params.js';
import { flags } from '../../kinds/value-params.js';
import { messageFlags, SOCKET_H } from './constants.js';
import { optionalAddress, outAddress, REACH, socketFd } from './params.js';

const SIOCATMARK = constant('SIOCATMARK', SOCKET_H);

export const outgoing = inBuffer('data', 'The bytes to send.');
export const destination = optionalAddress("Where to. Left out: the socket's peer.", REACH);
export const sender = outAddress('Who sent it. Null on TCP, and for a sender with no name.');
export const options = flags(messageFlags, 'Options.');

const plainBuffer = outBuffer(
  'count',
  'The most bytes to receive. The rest of a datagram is lost.',
);

export const incoming: Param<{ count: LongValue; flags: readonly string[] | undefined }> = {
  ...plainBuffer,
  encode(args, encoder) {
    if (!args.flags?.includes('MSG_TRUNC')) {
      return plainBuffer.encode(args, encoder);
    }
    // TCP then counts bytes that it does not store. The buffer must not expose an earlier call's
    // data.
    const count = parseLong(args.count);
    const size = roomFor(count);
    return [encoder.bringBack(encoder.allocate(size), size), count];
  },
};

const send = defineCall({
  name: 'send',
  summary: 'Like write on a connected socket, with options. Returns how many bytes were taken.',
  params: [socketFd, outgoing, options],
  syscall: ['sendto', 'fd', 'data', 'flags', 0, 0],
});

const sendto = defineCall({
  name: 'sendto',
  summary: 'Sends a datagram to an address.',
  params: [socketFd, outgoing, options, destination],
});

const recv = defineCall({
  name: 'recv',
  summary: 'Like read on a socket, with options. Returns 0 once the peer has stopped sending.',
  params: [socketFd, incoming, options],
  result: 'DataResult',
  syscall: ['recvfrom', 'fd', 'count', 'flags', 0, 0],
});

const recvfrom = defineCall({
  name: 'recvfrom',
  summary: "Like recv, and gives the sender's address.",
  params: [socketFd, incoming, options, sender],
  result: 'RecvfromResult',
});

const sockatmark = defineCall({
  name: 'sockatmark',
  summary: 'Returns 1 if everything sent before the urgent byte has been read, and otherwise 0.',
  params: [socketFd],
  lower: ({ encoder }) => ['ioctl', 'fd', SIOCATMARK, reserve(intCell, encoder)],
  adjust: (answer, { view, sent: [, , at = 0n] }) =>
    answer.errno === null ? succeeded(BigInt(readStruct(intCell, at, view) ?? 0)) : answer,
});

export const transferCalls = [send, sendto, recv, recvfrom, sockatmark];
