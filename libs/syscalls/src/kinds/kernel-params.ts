// Arguments that only the kernel's form of a call has. They are read from traces, and no client gives them.
import type { Param, Shown } from '../core/param.js';
import { hex, showAddress } from '../core/text.js';
import {
  enumeration,
  type Enumeration,
  type EnumSpec,
  flagSet,
  type FlagSet,
  undescribed,
} from './enums.js';
import { int, type Scalar } from './scalars.js';

export function plain(name: string, kind: Pick<Scalar<never>, 'format'>): Shown {
  return { name, show: ([raw = 0n], { abi }) => kind.format(raw, abi) };
}

export function plainInt(name: string): Shown {
  return plain(name, int);
}

export function plainNumber(name: string): Shown {
  return { name, show: ([raw = 0n]) => String(raw) };
}

export function plainBits(name: string): Shown {
  return { name, show: ([raw = 0n]) => hex(raw) };
}

export function plainPointer(name: string): Shown {
  return { name, show: ([raw = 0n]) => showAddress(raw) };
}

/** For a mutation that has no use for an argument, and sends 0. */
export function alwaysZero(shown: Shown): Param {
  return { ...shown, inputs: {}, encode: () => [0n] };
}

/** A register that the line leaves out. */
export const unused = alwaysZero({ name: 'unused', show: () => undefined });

/** The size of a signal set, which the kernel takes after each. */
export const setSize = plainNumber('setSize');

function namesIn(header: string, names: string): EnumSpec<string> {
  return { name: '', description: '', header, values: undescribed(...names.trim().split(/\s+/)) };
}

/** An enumeration that is not part of the API. `names` has spaces between them. */
export function oneOf(header: string, names: string): Enumeration<string> {
  return enumeration(namesIn(header, names));
}

/** The same, for flags. */
export function anyOf(header: string, names: string): FlagSet<string> {
  return flagSet(namesIn(header, names));
}
