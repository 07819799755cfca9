// The parameters that most socket calls have: the socket, and an address going in or coming out.
import type { Abi } from '../../abi/abi.js';
import { layout } from '../../abi/requirements.js';
import { type Capture, countedBytes, fixedBytes } from '../../core/capture.js';
import type { Encoder } from '../../core/encoder.js';
import type { Param, PathIntent, Subject } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { always, maybe } from '../../core/types.js';
import type { Memory, View } from '../../core/view.js';
import type { Pointer } from '../../core/words.js';
import { int } from '../../kinds/scalars.js';
import { readStruct, reserve } from '../../kinds/struct-params.js';
import { cell, place } from '../../kinds/structs.js';
import { type Arg, descriptor } from '../../kinds/value-params.js';
import {
  decodeAddress,
  encodeAddress,
  formatAddress,
  socketAddress,
  type SocketAddressInput,
  socketAddressInput,
} from './addresses.js';
import { SOCKET_H } from './constants.js';

export const ADDRESS_STORAGE = layout('struct sockaddr_storage', SOCKET_H);

/** Reaching a socket through its file takes write permission on that. */
export const REACH: PathIntent = { follow: true, access: 'w' };

const socklen = cell('socklen_t', SOCKET_H, int);

export const socketFd = descriptor('fd', 'socket', 'The socket.');

export function showSocketAddress(at: bigint, length: bigint, memory: Memory, view: View): string {
  const address = decodeAddress(memory.read(at, length), view.abi);
  return address ? formatAddress(address) : showAddress(at);
}

/** The file that an address names, if it names one. */
export function fileSubject(
  [at = 0n, length = 0n]: readonly bigint[],
  view: View,
  intent: PathIntent,
): Subject | undefined {
  const { path, pathBase64 = '' } = decodeAddress(view.before.read(at, length), view.abi) ?? {};
  return path === undefined
    ? undefined
    : { kind: 'path', path: Buffer.from(pathBase64, 'base64'), dirFd: undefined, intent };
}

/** An address and its length. Left out, they are NULL and 0. */
export function optionalAddress(
  description: string,
  intent: PathIntent,
): Param<Arg<'address', SocketAddressInput | undefined>> {
  return {
    name: 'address',
    inputs: { address: maybe(socketAddressInput, description) },
    encode: ({ address }, encoder) => (address ? encodeAddress(address, encoder) : [0n, 0n]),
    width: 2,
    captures: (abi) => [countedBytes('entry', 1, { most: abi.sizeOf(ADDRESS_STORAGE) })],
    show: ([at = 0n, length = 0n], view) =>
      `${showSocketAddress(at, length, view.before, view)}, ${length}`,
    subject: (registers, view) => fileSubject(registers, view, intent),
  };
}

export function inAddress(
  description: string,
  intent: PathIntent,
): Param<Arg<'address', SocketAddressInput>> {
  const inputs = { address: always(socketAddressInput, description) };
  return { ...optionalAddress(description, intent), inputs };
}

/** A socklen_t that tells the kernel how much room there is, and comes back with how much it used. */
export function inOutLength(room: number, encoder: Encoder): Pointer {
  return encoder.bringBack(place(socklen, [room], encoder), encoder.abi.sizeOf(socklen.layout));
}

/** What a successful call put at the first register, given an `inOutLength` in the second. */
export function filled(
  [at = 0n, lengthAt = 0n]: readonly bigint[],
  view: View,
): Buffer | undefined {
  const length = view.ret === undefined ? undefined : readStruct(socklen, lengthAt, view);
  return length === undefined ? undefined : view.after.read(at, length);
}

/** What a tracer copies for such a pair. */
export function filledBytes(most: number, abi: Abi): Capture[] {
  return [fixedBytes('success', most), fixedBytes('success', abi.sizeOf(socklen.layout), 1)];
}

/** Both registers of such a pair. */
export function showFilled(
  registers: readonly bigint[],
  view: View,
  format: (bytes: Buffer) => string | undefined,
): string {
  const bytes = filled(registers, view);
  const [at = 0n, lengthAt = 0n] = registers;
  const length = bytes ? `[${bytes.length}]` : showAddress(lengthAt);
  return `${(bytes && format(bytes)) ?? showAddress(at)}, ${length}`;
}

export function outAddress(description: string): Param {
  return {
    name: 'address',
    inputs: {},
    outputs: { address: maybe(socketAddress, description) },
    encode: (_args, encoder) => [
      reserve({ layout: ADDRESS_STORAGE }, encoder),
      inOutLength(encoder.abi.sizeOf(ADDRESS_STORAGE), encoder),
    ],
    width: 2,
    captures: (abi) => filledBytes(abi.sizeOf(ADDRESS_STORAGE), abi),
    show: (registers, view) =>
      showFilled(registers, view, (bytes) => {
        const address = decodeAddress(bytes, view.abi);
        return address && formatAddress(address);
      }),
    read: (registers, view) => ({ address: decodeAddress(filled(registers, view), view.abi) }),
  };
}
