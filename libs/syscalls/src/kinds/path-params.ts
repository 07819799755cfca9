// Parameters that are C strings, and the directory descriptors that paths start from.
import { constant } from '../abi/requirements.js';
import { C_STRING } from '../core/capture.js';
import type { Encoder } from '../core/encoder.js';
import type { Param, PathIntent } from '../core/param.js';
import { quotePath, showAddress } from '../core/text.js';
import { always, BYTES } from '../core/types.js';
import { type BytesValue, type HandleValue, isRawPointer, stringBytesOf } from '../core/values.js';
import type { View } from '../core/view.js';
import type { Word } from '../core/words.js';
import { handleWith } from './scalars.js';
import { untilNul } from './structs.js';
import { type Arg, value } from './value-params.js';

export const AT_FDCWD = constant('AT_FDCWD', 'fcntl.h');

const directoryHandle = handleWith(AT_FDCWD);

export function encodeString(given: BytesValue, encoder: Encoder): Word {
  return isRawPointer(given)
    ? encoder.handle(given.address)
    : encoder.copy(stringBytesOf(given), 1);
}

export function showString(address: bigint, view: View): string {
  const bytes = view.before.from(address);
  return bytes ? quotePath(untilNul(bytes)) : showAddress(address);
}

export function string<const Name extends string>(
  name: Name,
  description: string,
): Param<Arg<Name, BytesValue>> {
  return {
    name,
    inputs: { [name]: always(BYTES, description) },
    encode: (args, encoder) => [encodeString(args[name], encoder)],
    captures: () => [C_STRING],
    show: ([address = 0n], view) => showString(address, view),
  };
}

export function dirFd<const Name extends string>(name: Name): Param<Arg<Name, HandleValue>> {
  return {
    ...value(name, directoryHandle, 'The folder that a relative path starts from.', 'AT_FDCWD'),
    role: { kind: 'descriptor' },
  };
}

export type Intent = PathIntent | ((view: View) => PathIntent);

/** `at` names the parameter that a relative path starts from. */
export function path<const Name extends string>(
  name: Name,
  description: string,
  intent: Intent,
  at?: string,
): Param<Arg<Name, BytesValue>> {
  return {
    ...string(name, description),
    role: { kind: 'path', at },
    subject([address = 0n], view) {
      const start = at === undefined ? undefined : view.register(at);
      const isCwd = start === undefined || start === view.abi.value(AT_FDCWD);
      return {
        kind: 'path',
        path: view.before.string(address),
        dirFd: isCwd ? undefined : directoryHandle.decode(start, view.abi),
        intent: typeof intent === 'function' ? intent(view) : intent,
      };
    },
  };
}

/** The `dirFd` and `path` that most *at calls start with. */
export function pathAt(
  description: string,
  intent: Intent,
): readonly [Param<Arg<'dirFd', HandleValue>>, Param<Arg<'path', BytesValue>>] {
  return [dirFd('dirFd'), path('path', description, intent, 'dirFd')];
}
