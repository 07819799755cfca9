// The `int fds[2]` that pipe and socketpair fill.
import { fixedBytes } from '../core/capture.js';
import type { Param } from '../core/param.js';
import { showAddress, showList } from '../core/text.js';
import { INT, listOf, maybe } from '../core/types.js';
import type { View } from '../core/view.js';
import { int } from './scalars.js';
import { cell, elementsOf } from './structs.js';

export const intCell = cell('int', 'stddef.h', int);

function pairAt(address: bigint, view: View): number[] | undefined {
  const size = view.abi.sizeOf(intCell.layout);
  const bytes = view.ret === undefined ? undefined : view.after.read(address, 2 * size);
  return bytes && elementsOf(bytes, size).map((each) => intCell.read(each, view.abi));
}

const param: Param = {
  name: 'fds',
  inputs: {},
  outputs: { fds: maybe(listOf(INT), 'The two new descriptors.') },
  encode(_args, encoder) {
    const size = 2 * encoder.abi.sizeOf(intCell.layout);
    return [encoder.bringBack(encoder.allocate(size), size)];
  },
  captures: (abi) => [fixedBytes('success', 2 * abi.sizeOf(intCell.layout))],
  show([address = 0n], view) {
    const fds = pairAt(address, view);
    return fds ? showList(fds, String) : showAddress(address);
  },
  read: ([address = 0n], view) => ({ fds: pairAt(address, view) }),
};

/** The parameter, and what a call that has it says of its result. */
export const descriptorPair = {
  param,
  returned: { result: 'PairResult', binds: { param: 'fds', count: 2 } },
} as const;
