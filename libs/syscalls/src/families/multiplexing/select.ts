import { badInput } from '#errors';
import type { Abi } from '../../abi/abi.js';
import { constant, layout } from '../../abi/requirements.js';
import { fixedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import { checkLength, type Encoder } from '../../core/encoder.js';
import { type Param, type Shown } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { HANDLE, INT, listOf, maybe } from '../../core/types.js';
import { type HandleValue, parseLong } from '../../core/values.js';
import type { Memory, View } from '../../core/view.js';
import type { Word } from '../../core/words.js';
import { signalSet } from '../../kinds/signal.js';
import { optionalStruct, readStruct } from '../../kinds/struct-params.js';
import { place, type StructIn } from '../../kinds/structs.js';
import { timespec, timeval } from '../../kinds/time.js';
import { FOR_EVER, maskWhileWaiting, preciseTimeout } from './waiting.js';

const FD_SET = layout('fd_set', 'sys/select.h');
const FD_SETSIZE = constant('FD_SETSIZE', 'sys/select.h');
const WORD = layout('size_t', 'stddef.h');

const MICROSECONDS = 1_000_000n;
const NANOSECONDS_PER_MICROSECOND = 1000;

/** In the order of the arguments, each with its word in the trace. */
const SETS = [
  { name: 'readFds', word: 'in', ready: 'can be read without waiting' },
  { name: 'writeFds', word: 'out', ready: 'can be written without waiting' },
  { name: 'exceptFds', word: 'except', ready: 'have urgent data' },
] as const;

type Sets = { readonly [Name in (typeof SETS)[number]['name']]?: readonly HandleValue[] };

function memberOf(handle: HandleValue, encoder: Encoder): number {
  const fd = encoder.valueOf(encoder.handle(handle));
  const limit = encoder.abi.value(FD_SETSIZE);
  if (fd < 0n || fd >= limit) {
    throw badInput(
      `An fd_set holds descriptors from 0 to ${limit - 1n}, so not ${fd}. Leave it out, or use poll.`,
    );
  }
  return Number(fd);
}

function encodeSet(fds: readonly number[], encoder: Encoder): Word {
  const bits = Buffer.alloc(encoder.abi.sizeOf(FD_SET));
  for (const fd of fds) {
    bits.writeUInt8(bits.readUInt8(fd >> 3) | (1 << (fd & 7)), fd >> 3);
  }
  return encoder.bringBack(encoder.copy(bits), bits.length);
}

function setAt(address: bigint, count: bigint, memory: Memory, abi: Abi): number[] | undefined {
  const bits = memory.read(address, abi.sizeOf(FD_SET));
  if (!bits) {
    return undefined;
  }
  const candidates = Array.from(
    { length: Math.min(Number(count), 8 * bits.length) },
    (_, fd) => fd,
  );
  return candidates.filter((fd) => bits.readUInt8(fd >> 3) & (1 << (fd & 7)));
}

function readySets({ registers, after, abi }: View): (number[] | undefined)[] {
  const [count = 0n, ...addresses] = registers('fds');
  return addresses.map((address) => setAt(address, count, after, abi));
}

/** The three sets, after the count that follows from them. */
const sets: Param<Sets> = {
  name: 'fds',
  inputs: Object.fromEntries(
    SETS.map(({ name, ready }) => [
      name,
      maybe(listOf(HANDLE), `Descriptors below FD_SETSIZE, to wait until they ${ready}.`),
    ]),
  ),
  outputs: Object.fromEntries(
    SETS.map(({ name, ready }) => [
      name,
      maybe(listOf(INT), `Those that ${ready}. Null if that set was not given.`),
    ]),
  ),
  encode(args, encoder) {
    const members = SETS.map(
      ({ name }) => args[name] && checkLength(args[name]).map((fd) => memberOf(fd, encoder)),
    );
    const count = Math.max(-1, ...members.flatMap((fds) => fds ?? [])) + 1;
    return [BigInt(count), ...members.map((fds) => (fds ? encodeSet(fds, encoder) : 0n))];
  },
  width: 1 + SETS.length,
  captures: (abi) =>
    (['entry', 'success'] as const).flatMap((when) =>
      SETS.map((_, index) => fixedBytes(when, abi.sizeOf(FD_SET), 1 + index)),
    ),
  show([count = 0n, ...addresses], { before, abi }) {
    const shown = addresses.map((address) => {
      const fds = setAt(address, count, before, abi);
      return fds ? `[${fds.join(' ')}]` : showAddress(address);
    });
    return [count, ...shown].join(', ');
  },
  read(_registers, view) {
    const ready = view.ret === undefined ? [] : readySets(view);
    return Object.fromEntries(SETS.map(({ name }, index) => [name, ready[index]]));
  },
};

function showReturn(ret: bigint, view: View): string {
  const ready = readySets(view).flatMap((fds, index) =>
    fds?.length ? `${SETS[index]?.word} [${fds.join(' ')}]` : [],
  );
  return `${ret} (${ready.join(', ') || 'Timeout'})`;
}

/** Whole seconds among the microseconds are carried over, as select does and pselect6 does not. */
function asTimespec({ sec, usec }: StructIn<typeof timeval.members>, encoder: Encoder): Word {
  const microseconds = BigInt(usec ?? 0);
  const converted = {
    sec: String(parseLong(sec ?? 0) + microseconds / MICROSECONDS),
    nsec: Number(microseconds % MICROSECONDS) * NANOSECONDS_PER_MICROSECOND,
  };
  const at = place(timespec, [converted], encoder);
  return encoder.bringBack(at, encoder.abi.sizeOf(timespec.layout));
}

const select = defineCall({
  name: 'select',
  summary: 'Waits until a descriptor in any of three sets is ready. Returns how many are.',
  params: [sets, optionalStruct('timeout', timeval, FOR_EVER)],
  result: 'SelectResult',
  outputs: { remaining: maybe(timeval.output, "What was left of select's timeout.") },
  lower: ({ args: { timeout }, encoder }) => [
    'pselect6',
    'fds',
    timeout ? asTimespec(timeout, encoder) : 0,
    0,
  ],
  read({ view, sent: [, , , , address = 0n] }) {
    const left = readStruct(timespec, address, view);
    return {
      remaining: left && {
        sec: left.sec,
        usec: Math.trunc(left.nsec / NANOSECONDS_PER_MICROSECOND),
      },
    };
  },
  showReturn,
});

const maskInPair: Shown = {
  name: 'mask',
  captures: (abi) => [
    fixedBytes('entry', abi.sizeOf(WORD)),
    {
      when: 'entry',
      from: { parent: 0, offset: 0, stride: 0 },
      most: abi.sizeOf(signalSet.layout),
    },
  ],
  show([address = 0n], view) {
    const pair = view.before.read(address, view.abi.sizeOf(WORD));
    return pair ? maskWhileWaiting.show([view.abi.read(pair, WORD)], view) : showAddress(address);
  },
};

const pselect = defineCall({
  name: 'pselect',
  summary: 'Like select, and changes the signal mask for just as long as it waits.',
  params: [sets, preciseTimeout, maskWhileWaiting],
  result: 'SelectResult',
  lower({ encoder, word }) {
    // There is no seventh register, so the mask's address and size go side by side in memory.
    const size = encoder.abi.sizeOf(WORD);
    const pair = encoder.allocate(2 * size);
    encoder.store(pair, size, word('mask'));
    encoder.store(pair.plus(size), size, encoder.abi.sizeOf(signalSet.layout));
    return ['pselect6', 'fds', 'timeout', pair];
  },
  showReturn,
  kernelForms: () => ({ pselect6: [sets, preciseTimeout, maskInPair] }),
});

export const selectCalls = [select, pselect];
