// Arguments that only the kernel's form of a call has. They are read from traces, and never sent.
import type { Shown } from '../core/param.js';
import { hex, showAddress } from '../core/text.js';

export function plainNumber(name: string): Shown {
  return { name, show: ([raw = 0n]) => String(raw) };
}

export function plainBits(name: string): Shown {
  return { name, show: ([raw = 0n]) => hex(raw) };
}

export function plainPointer(name: string): Shown {
  return { name, show: ([raw = 0n]) => showAddress(raw) };
}

/** A register that the line leaves out. */
export const unused: Shown = { name: 'unused', show: () => undefined };

/** The size of a signal set, which the kernel takes after each. */
export const setSize = plainNumber('setSize');
