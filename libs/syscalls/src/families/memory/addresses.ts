// Places in a process's memory, given as a handle and a distance from it.
import type { Param } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { HANDLE, LONG } from '../../core/types.js';
import { type HandleValue, type LongValue, parseLong } from '../../core/values.js';
import type { Arg } from '../../kinds/value-params.js';

export type Location<Name extends string, Offset extends string> = Arg<Name, HandleValue> &
  Arg<Offset, LongValue>;

/** An address, and the argument named `offset` that is added to it. */
export function namedLocation<const Name extends string, const Offset extends string>(
  name: Name,
  offset: Offset,
  description: string,
  fallback?: HandleValue,
): Param<Location<Name, Offset>> {
  return {
    name,
    inputs: {
      [name]: { type: HANDLE, description, required: fallback === undefined, default: fallback },
      [offset]: {
        type: LONG,
        description: `Bytes to add to \`${name}\`, to reach inside a mapping that has a name.`,
        default: 0,
      },
    },
    encode(args, encoder) {
      const base = encoder.handle(args[name]);
      const distance = parseLong(args[offset]);
      // Arithmetic on an earlier step's result pauses a batch, so it is done only when needed.
      return [distance === 0n ? base : BigInt.asIntN(64, encoder.valueOf(base) + distance)];
    },
    show: ([address = 0n]) => showAddress(address),
  };
}

/** The usual one, which is named `address`. */
export function location<const Offset extends string>(
  offset: Offset,
  description: string,
  fallback?: HandleValue,
): Param<Location<'address', Offset>> {
  return namedLocation('address', offset, description, fallback);
}
