// Parameters that point to a struct, or to an array of them.
import type { Abi } from '../abi/abi.js';
import { type Capture, countedBytes, fixedBytes } from '../core/capture.js';
import { checkLength, type Encoder } from '../core/encoder.js';
import type { Param } from '../core/param.js';
import { showAddress, showList } from '../core/text.js';
import { always, listOf, maybe } from '../core/types.js';
import type { Memory, View } from '../core/view.js';
import type { Pointer } from '../core/words.js';
import {
  type Codec,
  elementsOf,
  place,
  type Readable,
  type Sized,
  type Writable,
} from './structs.js';
import type { Arg } from './value-params.js';

type Showable = Pick<Readable<unknown>, 'format'> & Sized;

export function showStruct(kind: Showable, address: bigint, memory: Memory, view: View): string {
  const bytes = memory.read(address, view.abi.sizeOf(kind.layout));
  return bytes ? kind.format(bytes, view.abi) : showAddress(address);
}

export function showArray(
  kind: Showable,
  address: bigint,
  count: bigint,
  memory: Memory,
  view: View,
): string {
  const size = view.abi.sizeOf(kind.layout);
  const bytes = memory.upTo(address, count * BigInt(size));
  return bytes
    ? showList(elementsOf(bytes, size), (element) => kind.format(element, view.abi), count)
    : showAddress(address);
}

/** The captures of a parameter that points to one struct. */
export function wholeStruct(kind: Sized, ...moments: Capture['when'][]): (abi: Abi) => Capture[] {
  return (abi) => moments.map((when) => fixedBytes(when, abi.sizeOf(kind.layout)));
}

/** What the call left at `address`, if that was brought back. */
export function readStruct<Out>(
  kind: Readable<Out> & Sized,
  address: bigint,
  view: View,
): Out | undefined {
  const bytes = view.after.read(address, view.abi.sizeOf(kind.layout));
  return bytes && kind.read(bytes, view.abi);
}

/** Zeroed memory for the kernel to fill, all of which comes back. */
export function reserve(kind: Sized, encoder: Encoder): Pointer {
  const size = encoder.abi.sizeOf(kind.layout);
  return encoder.bringBack(encoder.allocate(size), size);
}

/** A pointer to a struct for the kernel to read. Left out, it is NULL. */
export function optionalStruct<const Name extends string, In>(
  name: Name,
  kind: Writable<In> & Sized,
  description: string,
): Param<Arg<Name, In | undefined>> {
  return {
    name,
    inputs: { [name]: maybe(kind.input, description) },
    encode(args, encoder) {
      const given: In | undefined = args[name];
      return [given === undefined ? 0n : place(kind, [given], encoder)];
    },
    captures: wholeStruct(kind, 'entry'),
    show: ([address = 0n], view) => showStruct(kind, address, view.before, view),
  };
}

export function inStruct<const Name extends string, In>(
  name: Name,
  kind: Writable<In> & Sized,
  description: string,
): Param<Arg<Name, In>> {
  const inputs = { [name]: always(kind.input, description) };
  return { ...optionalStruct(name, kind, description), inputs };
}

function hasSucceeded({ ret }: View): boolean {
  return ret !== undefined;
}

/** A pointer to a struct that the kernel fills, by default when the call succeeds. */
export function outStruct<Out>(
  name: string,
  kind: Readable<Out> & Sized,
  description: string,
  isFilled: (view: View) => boolean = hasSucceeded,
): Param {
  return {
    name,
    inputs: {},
    outputs: { [name]: maybe(kind.output, description) },
    encode: (_args, encoder) => [reserve(kind, encoder)],
    captures: wholeStruct(kind, isFilled === hasSucceeded ? 'success' : 'exit'),
    show: ([address = 0n], view) =>
      isFilled(view) ? showStruct(kind, address, view.after, view) : showAddress(address),
    read: ([address = 0n], view) =>
      isFilled(view) ? { [name]: readStruct(kind, address, view) } : undefined,
  };
}

/** An optional struct that the kernel reads and updates. The result has it under the same name. */
export function inOutStruct<const Name extends string, In, Out>(
  name: Name,
  kind: Codec<In, Out>,
  description: string,
  afterwards: string,
): Param<Arg<Name, In | undefined>> {
  return {
    ...outStruct(name, kind, afterwards),
    inputs: { [name]: maybe(kind.input, description) },
    encode(args, encoder) {
      const given: In | undefined = args[name];
      const size = encoder.abi.sizeOf(kind.layout);
      return [given === undefined ? 0n : encoder.bringBack(place(kind, [given], encoder), size)];
    },
    captures: wholeStruct(kind, 'entry', 'success'),
    show([address = 0n], view) {
      const before = showStruct(kind, address, view.before, view);
      const after = view.ret === undefined ? before : showStruct(kind, address, view.after, view);
      return after === before ? before : `${before} => ${after}`;
    },
  };
}

/** A pointer to an array for the kernel to read, and then its length. */
export function inArray<const Name extends string, In>(
  name: Name,
  kind: Writable<In> & Sized,
  description: string,
): Param<Arg<Name, readonly In[]>> {
  return {
    name,
    inputs: { [name]: always(listOf(kind.input), description) },
    encode(args, encoder) {
      const values = checkLength<In>(args[name]);
      return [place(kind, values, encoder), BigInt(values.length)];
    },
    width: 2,
    captures: (abi) => [countedBytes('entry', 1, { unit: abi.sizeOf(kind.layout) })],
    show: ([address = 0n, count = 0n], view) =>
      `${showArray(kind, address, count, view.before, view)}, ${count}`,
  };
}
