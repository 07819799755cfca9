// Which processors a process may run on.
import { badInput } from '#errors';
import { layout } from '../../abi/requirements.js';
import { countedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import { checkLength } from '../../core/encoder.js';
import type { Param } from '../../core/param.js';
import { showAddress, showList } from '../../core/text.js';
import { always, INT, listOf, maybe } from '../../core/types.js';
import { received } from '../../kinds/buffer-params.js';
import type { Arg } from '../../kinds/value-params.js';
import { whichProcess } from './identity.js';

const CPU_SET = layout('cpu_set_t', 'sched.h');

function cpusIn(mask: Buffer): number[] {
  return Array.from({ length: 8 * mask.length }, (_, cpu) => cpu).filter(
    (cpu) => (mask.readUInt8(cpu >> 3) >> (cpu % 8)) & 1,
  );
}

function showSet(size: bigint, address: bigint, mask: Buffer | undefined): string {
  const cpus = mask ? showList(cpusIn(mask), String).replaceAll(',', '') : showAddress(address);
  return `${size}, ${cpus}`;
}

const currentCpus: Param = {
  name: 'cpus',
  width: 2,
  inputs: {},
  outputs: { cpus: maybe(listOf(INT), 'The numbers of the processors.') },
  encode(_args, encoder) {
    const size = encoder.abi.sizeOf(CPU_SET);
    return [BigInt(size), encoder.receive(size)];
  },
  captures: (abi) => [
    countedBytes('success', 'result', { most: abi.sizeOf(CPU_SET), argument: 1 }),
  ],
  show: ([size = 0n, address = 0n], view) => showSet(size, address, received(address, size, view)),
  read([size = 0n, address = 0n], view) {
    const mask = received(address, size, view);
    return mask && { cpus: cpusIn(mask) };
  },
};

const newCpus: Param<Arg<'cpus', readonly number[]>> = {
  name: 'cpus',
  width: 2,
  inputs: { cpus: always(listOf(INT), 'The numbers of the processors, from 0.') },
  encode({ cpus }, encoder) {
    const mask = Buffer.alloc(encoder.abi.sizeOf(CPU_SET));
    for (const cpu of checkLength(cpus)) {
      if (cpu < 0 || cpu >= 8 * mask.length) {
        throw badInput(`A processor's number is from 0 to ${8 * mask.length - 1}, so not ${cpu}.`);
      }
      mask.writeUInt8(mask.readUInt8(cpu >> 3) | (1 << (cpu % 8)), cpu >> 3);
    }
    return [BigInt(mask.length), encoder.copy(mask)];
  },
  captures: (abi) => [countedBytes('entry', 0, { most: abi.sizeOf(CPU_SET), argument: 1 })],
  show: ([size = 0n, address = 0n], view) =>
    showSet(size, address, view.before.upTo(address, size)),
};

const getAffinity = defineCall({
  name: 'sched_getaffinity',
  summary: "Lists the processors that a process may run on. Returns the bytes in the kernel's set.",
  params: [whichProcess, currentCpus],
  result: 'AffinityResult',
});

const setAffinity = defineCall({
  name: 'sched_setaffinity',
  summary: "Chooses the processors that a process may run on. The sandbox's limit still applies.",
  params: [whichProcess, newCpus],
});

export const affinityCalls = [getAffinity, setAffinity];
