import { type Abi, readInteger } from '../../abi/abi.js';
import { constant } from '../../abi/requirements.js';
import { defineCall } from '../../core/definition.js';
import { checkLength } from '../../core/encoder.js';
import type { Param } from '../../core/param.js';
import { showAddress, showList } from '../../core/text.js';
import { always, INT, listOf, maybe } from '../../core/types.js';
import type { View } from '../../core/view.js';
import { commandParam } from '../../kinds/command-param.js';
import { enumeration } from '../../kinds/enums.js';
import { handle, int, long } from '../../kinds/scalars.js';
import { inArray, optionalStruct, outStruct } from '../../kinds/struct-params.js';
import { cell, member, place, struct } from '../../kinds/structs.js';
import { timespec } from '../../kinds/time.js';
import { type Arg, value } from '../../kinds/value-params.js';
import {
  BY_INDEX,
  BY_INDEX_UNCHECKED,
  COMMON_COMMANDS,
  COMMON_CONSTANTS,
  flagsAndMode,
  ipcFlags,
  ipcPermissions,
  key,
  REPORTED,
  statusForms,
} from './objects.js';

const setId = value('id', handle, 'The set, from semget.');

const semget = defineCall({
  name: 'semget',
  summary: 'Finds or makes a set of System V semaphores, which start at 0. Returns its id.',
  params: [
    key,
    value('count', int, 'How many semaphores. 0 will do for a set that exists.'),
    flagsAndMode(ipcFlags),
  ],
});

const operation = struct({
  name: 'SemOp',
  description: 'One operation on one semaphore of a set.',
  cType: 'struct sembuf',
  header: 'sys/sem.h',
  members: {
    num: member('sem_num', int, 'Which semaphore, from 0.'),
    op: member(
      'sem_op',
      int,
      'What to add, waiting rather than go below 0. 0 waits for it to be 0.',
    ),
    flags: member('sem_flg', ipcFlags, 'IPC_NOWAIT or SEM_UNDO.', { optional: true }),
  },
});

const operations = inArray('ops', operation, 'Either all are done, in order, or none is.');

const semop = defineCall({
  name: 'semop',
  summary: 'Changes semaphores, waiting until all the operations can be done at once.',
  params: [setId, operations],
});

const semtimedop = defineCall({
  name: 'semtimedop',
  summary: 'Like semop, but fails with EAGAIN once it has waited for a time.',
  params: [
    setId,
    operations,
    optionalStruct('timeout', timespec, 'How long to wait. Left out: for ever.'),
  ],
});

// GETALL and SETALL take an array with no length: the kernel uses the size of the set. So the array
// ends with a value that no semaphore can have. It shows where GETALL stopped writing, and makes
// SETALL refuse a list that is too short, where it would otherwise take whatever came next.
const END_OF_VALUES = -1;
const LARGEST_SET = constant('SEMMSL', 'linux/sem.h');
const semaphoreValue = cell('unsigned short', 'stddef.h', int);

function valuesIn(bytes: Buffer | undefined, abi: Abi): number[] | undefined {
  const size = abi.sizeOf(semaphoreValue.layout);
  const values: number[] = [];
  for (let at = 0; bytes && at + size <= bytes.length; at += size) {
    const each = Number(readInteger(bytes.subarray(at, at + size), true));
    if (each === END_OF_VALUES) {
      break;
    }
    values.push(each);
  }
  return bytes && values;
}

/** A program's array has no such end, so its length is not known. */
function showValues(values: readonly number[] | undefined, address: bigint, view: View): string {
  return values && !view.isTraced ? showList(values, String) : showAddress(address);
}

const newValues: Param<Arg<'values', readonly number[]>> = {
  name: 'values',
  inputs: { values: always(listOf(INT), 'For SETALL: one for each semaphore. Too few is ERANGE.') },
  encode: ({ values }, encoder) => [
    place(semaphoreValue, [...checkLength(values), END_OF_VALUES], encoder),
  ],
  show: ([address = 0n], view) =>
    showValues(valuesIn(view.before.from(address), view.abi), address, view),
};

function valuesGot(address: bigint, { ret, after, abi }: View): number[] | undefined {
  return ret === undefined ? undefined : valuesIn(after.from(address), abi);
}

const currentValues: Param = {
  name: 'values',
  inputs: {},
  outputs: { values: maybe(listOf(INT), 'From GETALL.') },
  encode(_args, encoder) {
    const size = Number(encoder.abi.value(LARGEST_SET)) * encoder.abi.sizeOf(semaphoreValue.layout);
    return [encoder.bringBack(encoder.copy(Buffer.alloc(size, END_OF_VALUES)), size)];
  },
  show: ([address = 0n], view) => showValues(valuesGot(address, view), address, view),
  read: ([address = 0n], view) => ({ values: valuesGot(address, view) }),
};

const setStatus = struct({
  name: 'SemaphoreSetStatus',
  description: 'The state of a System V semaphore set. Times are seconds since 1970, or 0.',
  cType: 'struct semid_ds',
  header: 'sys/sem.h',
  members: {
    permissions: member('sem_perm', ipcPermissions, 'Its owner and mode.'),
    semaphores: member('sem_nsems', long, 'How many it has.', REPORTED),
    operationTime: member('sem_otime', long, 'Of the last semop.', REPORTED),
    changeTime: member('sem_ctime', long, 'Of its making, or the last change by semctl.', REPORTED),
  },
});

const setLimits = struct({
  name: 'SemaphoreLimits',
  description: "The kernel's limits on System V semaphores.",
  cType: 'struct seminfo',
  header: 'sys/sem.h',
  members: {
    maxSets: member('semmni', int, 'How many sets there may be.'),
    maxSemaphores: member('semmns', int, 'How many semaphores, in all sets.'),
    maxPerSet: member('semmsl', int, 'How many in one set.'),
    maxOperations: member('semopm', int, 'How many operations in one semop.'),
    maxValue: member('semvmx', int, 'The highest value.'),
    maxUndo: member('semaem', int, 'The largest adjustment that SEM_UNDO can record.'),
  },
});

const setUsage = struct({
  name: 'SemaphoreUsage',
  description: "The sandbox's System V semaphores, taken together.",
  cType: 'struct seminfo',
  header: 'sys/sem.h',
  members: {
    sets: member('semusz', int, 'How many sets there are.'),
    semaphores: member('semaem', int, 'The semaphores in them.'),
  },
});

const command = enumeration({
  name: 'SemctlCommand',
  description: 'What semctl does with a set, or with semaphore `num` of it.',
  header: 'sys/sem.h',
  values: {
    ...COMMON_COMMANDS,
    GETVAL: 'Return its value.',
    SETVAL: 'Set it to `value`, and forget what SEM_UNDO has recorded for it.',
    GETALL: 'Get all the `values`.',
    SETALL: 'Set all the `values`.',
    GETPID: 'Return the pid that last changed it.',
    GETNCNT: 'Return how many processes wait for it to grow.',
    GETZCNT: 'Return how many wait for it to be 0.',
    SEM_INFO: 'Get the `usage` of all sets. Returns the highest index in use.',
    SEM_STAT: BY_INDEX,
    SEM_STAT_ANY: BY_INDEX_UNCHECKED,
  },
  constants: COMMON_CONSTANTS,
});

const status = statusForms(setStatus);

const semctl = defineCall({
  name: 'semctl',
  summary: "Reads or sets semaphores' values, or examines, changes or removes their set.",
  params: [
    setId,
    value('num', int, 'Which semaphore, for the commands that act on one.', 0),
    value('cmd', command, 'What to do.'),
    commandParam({
      name: 'arg',
      selector: 'cmd',
      commands: command,
      forms: {
        SETVAL: [value('value', int, 'For SETVAL.')],
        GETALL: [currentValues],
        SETALL: [newValues],
        IPC_STAT: status.get,
        IPC_SET: status.set,
        IPC_INFO: [outStruct('limits', setLimits, 'From IPC_INFO.')],
        SEM_INFO: [outStruct('usage', setUsage, 'From SEM_INFO.')],
        SEM_STAT: status.get,
        SEM_STAT_ANY: status.get,
      },
    }),
  ],
  result: 'SemctlResult',
});

export const semaphoreCalls = [semget, semop, semtimedop, semctl];
