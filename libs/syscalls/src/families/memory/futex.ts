// futex: sleeping on a word of memory, on which mutexes, condition variables and semaphores are built.
import type { Abi } from '../../abi/abi.js';
import { constant } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { hex } from '../../core/text.js';
import { commandParam, inARow } from '../../kinds/command-param.js';
import { enumeration, flagSet } from '../../kinds/enums.js';
import { unused } from '../../kinds/kernel-params.js';
import { int, unsignedInt } from '../../kinds/scalars.js';
import { optionalStruct } from '../../kinds/struct-params.js';
import { timespec } from '../../kinds/time.js';
import { flags, value } from '../../kinds/value-params.js';
import { location, namedLocation } from './addresses.js';

const HEADER = 'linux/futex.h';
const COMMAND_MASK = constant('FUTEX_CMD_MASK', HEADER);
const MATCH_ANY = constant('FUTEX_BITSET_MATCH_ANY', HEADER);

const commands = enumeration({
  name: 'FutexOp',
  description: 'What futex does.',
  header: HEADER,
  values: {
    FUTEX_WAIT: 'Sleep if the word still holds `value`, and else give EAGAIN.',
    FUTEX_WAKE: 'Wake up to `count` sleepers, and return how many.',
    FUTEX_WAIT_BITSET: 'FUTEX_WAIT, for wakes that share a bit with `bitset`.',
    FUTEX_WAKE_BITSET: 'FUTEX_WAKE, for sleepers that share a bit with `bitset`.',
    FUTEX_REQUEUE: 'Wake up to `count` sleepers, and move up to `otherCount` to the other word.',
    FUTEX_CMP_REQUEUE: 'FUTEX_REQUEUE, if the word still holds `value`.',
    FUTEX_WAKE_OP: 'Change the other word as `operation` says, and wake sleepers on both.',
    FUTEX_LOCK_PI: "Take a lock with priority inheritance, whose word holds its owner's tid.",
    FUTEX_LOCK_PI2: 'FUTEX_LOCK_PI, by the monotonic clock.',
    FUTEX_TRYLOCK_PI: 'FUTEX_LOCK_PI, without waiting.',
    FUTEX_UNLOCK_PI: 'Hand such a lock to its next waiter.',
    FUTEX_WAIT_REQUEUE_PI: 'FUTEX_WAIT, to be moved to such a lock at the other word.',
    FUTEX_CMP_REQUEUE_PI: 'FUTEX_CMP_REQUEUE, for those sleepers.',
  },
});

export const futexFlags = flagSet({
  name: 'FutexFlag',
  description: 'Options of futex.',
  header: HEADER,
  values: {
    FUTEX_PRIVATE_FLAG: 'Only the threads of this process use the word.',
    FUTEX_CLOCK_REALTIME: 'The timeout is by the time of day, not the monotonic clock.',
  },
});

type Command = keyof typeof commands.constants;

/** The command and the options share a register. */
export function futexCommandIn(raw: bigint, abi: Abi): Command | null {
  return commands.decode(raw & abi.value(COMMAND_MASK), abi);
}

const operation: Param<{ op: Command; flags: (keyof typeof futexFlags.constants)[] | undefined }> =
  {
    name: 'op',
    inputs: {
      ...value('op', commands, 'What to do. Each says which further arguments it takes.').inputs,
      ...flags(futexFlags, 'Options.').inputs,
    },
    encode: (args, { abi }) => [
      abi.value(commands.constants[args.op]) | futexFlags.encode(args.flags ?? [], { abi }),
    ],
    show([raw = 0n], { abi }) {
      const command = futexCommandIn(raw, abi);
      const privately = futexFlags.has(raw, 'FUTEX_PRIVATE_FLAG', abi) ? '_PRIVATE' : '';
      const clock = futexFlags.has(raw, 'FUTEX_CLOCK_REALTIME', abi) ? '|FUTEX_CLOCK_REALTIME' : '';
      return command === null ? hex(raw) : command + privately + clock;
    },
  };

const bits: typeof unsignedInt = { ...unsignedInt, format: (raw) => hex(BigInt.asUintN(32, raw)) };

const bitsOrAny: typeof bits = {
  ...bits,
  format: (raw, abi) =>
    BigInt.asUintN(32, raw - abi.value(MATCH_ANY)) === 0n ? MATCH_ANY.name : bits.format(raw, abi),
};

const expected = value('value', unsignedInt, 'What the word must still hold.');
const count = value('count', int, 'The most sleepers to wake. Left out: 1.', 1);
const timeout = optionalStruct(
  'timeout',
  timespec,
  'For FUTEX_WAIT how long to wait, and for the others until when. Left out: for ever.',
);
const bitset = value('bitset', bitsOrAny, 'For the BITSET operations. Left out: all bits.', -1);
const otherWord = namedLocation('otherAddress', 'otherOffset', 'The other word.');
const otherCount = value(
  'otherCount',
  int,
  'The most sleepers to move to the other word, or wake there.',
);
const compareAndMove = [inARow(count, otherCount, otherWord, expected)];
const lock = [inARow(unused, timeout)];

const rest = commandParam({
  name: 'rest',
  selector: 'op',
  commands: { ...commands, decode: futexCommandIn },
  forms: {
    FUTEX_WAIT: [inARow(expected, timeout)],
    FUTEX_WAKE: [count],
    FUTEX_WAIT_BITSET: [inARow(expected, timeout, unused, bitset)],
    FUTEX_WAKE_BITSET: [inARow(count, unused, unused, bitset)],
    FUTEX_REQUEUE: [inARow(count, otherCount, otherWord)],
    FUTEX_CMP_REQUEUE: compareAndMove,
    FUTEX_WAKE_OP: [
      inARow(
        count,
        otherCount,
        otherWord,
        value('operation', bits, "What C's FUTEX_OP macro gives."),
      ),
    ],
    FUTEX_LOCK_PI: lock,
    FUTEX_LOCK_PI2: lock,
    FUTEX_WAIT_REQUEUE_PI: [inARow(expected, timeout, otherWord)],
    FUTEX_CMP_REQUEUE_PI: compareAndMove,
  },
});

export const futex = defineCall({
  name: 'futex',
  summary:
    'Sleeps on a word of memory, or wakes those who do. Between processes it needs MAP_SHARED.',
  params: [location('offset', 'The word: 4 bytes, at a multiple of 4.'), operation, rest],
});
