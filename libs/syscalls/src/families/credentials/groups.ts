// Supplementary groups.
import { countedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import { checkLength } from '../../core/encoder.js';
import { MAX_LIST_LENGTH } from '../../core/limits.js';
import type { Param } from '../../core/param.js';
import { showAddress, showList } from '../../core/text.js';
import { always, INT, listOf, LONG, maybe } from '../../core/types.js';
import type { LongValue } from '../../core/values.js';
import type { Memory, View } from '../../core/view.js';
import { unsignedInt } from '../../kinds/scalars.js';
import { cell, elementsOf, place } from '../../kinds/structs.js';
import type { Arg } from '../../kinds/value-params.js';

const group = cell('gid_t', 'sys/types.h', unsignedInt);

function groupsAt(
  address: bigint,
  count: bigint,
  memory: Memory,
  { abi }: View,
): bigint[] | undefined {
  const size = abi.sizeOf(group.layout);
  const bytes = memory.upTo(address, count * BigInt(size));
  return bytes && elementsOf(bytes, size).map((element) => group.read(element, abi));
}

function showGroups(count: bigint, address: bigint, groups: bigint[] | undefined): string {
  return `${count}, ${groups ? showList(groups, String) : showAddress(address)}`;
}

function receivedGroups(
  [count = 0n, address = 0n]: readonly bigint[],
  view: View,
): bigint[] | undefined {
  return view.ret === undefined || count === 0n
    ? undefined
    : groupsAt(address, view.ret, view.after, view);
}

const outGroups: Param<Arg<'count', number>> = {
  name: 'count',
  inputs: {
    count: {
      type: INT,
      description: 'How many there is room for. With 0, they are only counted.',
      default: MAX_LIST_LENGTH,
    },
  },
  outputs: { groups: maybe(listOf(LONG), 'The groups, in rising order.') },
  encode({ count }, encoder) {
    const size = encoder.abi.sizeOf(group.layout);
    return [BigInt(count), encoder.receive(size * Math.max(0, count), size)];
  },
  width: 2,
  captures: (abi) => [
    countedBytes('success', 'result', { unit: abi.sizeOf(group.layout), argument: 1 }),
  ],
  show: ([count = 0n, address = 0n], view) =>
    showGroups(count, address, receivedGroups([count, address], view)),
  read: (registers, view) => ({ groups: receivedGroups(registers, view) }),
};

const inGroups: Param<Arg<'groups', readonly LongValue[]>> = {
  name: 'groups',
  inputs: { groups: always(listOf(LONG), 'The whole new list.') },
  encode: ({ groups }, encoder) => [
    BigInt(groups.length),
    place(group, checkLength(groups), encoder),
  ],
  width: 2,
  captures: (abi) => [countedBytes('entry', 0, { unit: abi.sizeOf(group.layout), argument: 1 })],
  show: ([count = 0n, address = 0n], view) =>
    showGroups(count, address, groupsAt(address, count, view.before, view)),
};

const getgroups = defineCall({
  name: 'getgroups',
  summary: 'Lists the supplementary groups. Returns how many there are.',
  params: [outGroups],
  result: 'GroupsResult',
});

const setgroups = defineCall({
  name: 'setgroups',
  summary: 'Replaces the supplementary groups. Only root may.',
  params: [inGroups],
});

export const groupCalls = [getgroups, setgroups];
