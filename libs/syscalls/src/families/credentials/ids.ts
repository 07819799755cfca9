// Real, effective and saved ids. Each call for users has a twin for groups.
import { type CallDefinition, defineCall, failed } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import type { LongValue } from '../../core/values.js';
import { unsignedInt } from '../../kinds/scalars.js';
import { outStruct } from '../../kinds/struct-params.js';
import { cell } from '../../kinds/structs.js';
import { value } from '../../kinds/value-params.js';

const UNCHANGED = -1;

export interface IdCalls {
  readonly getReal: CallDefinition;
  readonly setEffective: CallDefinition<Record<string, LongValue>>;
  readonly all: readonly CallDefinition[];
}

function idCalls(id: 'uid' | 'gid', noun: string): IdCalls {
  const stored = cell(`${id}_t`, 'sys/types.h', unsignedInt);
  const newId = value<string, LongValue>(id, unsignedInt, `The ${noun}.`);
  const change = (role: string): Param =>
    value(role, unsignedInt, `The new ${role} ${noun}. ${UNCHANGED} keeps it.`, UNCHANGED);
  const report = (role: string): Param => outStruct(role, stored, `The ${role} id.`);

  const getReal = defineCall({
    name: `get${id}`,
    summary: `Returns the real ${noun}: the one that the process runs on behalf of.`,
    params: [],
    infallible: true,
  });

  const getEffective = defineCall({
    name: `gete${id}`,
    summary: `Returns the effective ${noun}: the one that permissions are checked for.`,
    params: [],
    infallible: true,
  });

  const getAll = defineCall({
    name: `getres${id}`,
    summary: `Reads the real, effective and saved ${noun}.`,
    params: [report('real'), report('effective'), report('saved')],
    result: 'IdsResult',
    infallible: true,
  });

  const set = defineCall({
    name: `set${id}`,
    summary: `For root, sets the real, effective and saved ${noun}. For others, only the effective one.`,
    params: [newId],
  });

  const setEffective = defineCall({
    name: `sete${id}`,
    summary: `Sets the effective ${noun}. All but root must choose the real or the saved one.`,
    params: [newId],
    // The system call reads -1 as "leave unchanged", so the C library refuses it.
    lower: ({ encoder, word }) =>
      BigInt.asIntN(32, encoder.valueOf(word(id))) === BigInt(UNCHANGED)
        ? () => Promise.resolve(failed('EINVAL'))
        : [`setres${id}`, UNCHANGED, id, UNCHANGED],
  });

  const setTwo = defineCall({
    name: `setre${id}`,
    summary: `Sets the real and effective ${noun}. Setting the real one also saves the effective one.`,
    params: [change('real'), change('effective')],
  });

  const setAll = defineCall({
    name: `setres${id}`,
    summary: `Sets the real, effective and saved ${noun}. All but root must choose among those three.`,
    params: [change('real'), change('effective'), change('saved')],
  });

  return {
    getReal,
    setEffective,
    all: [getReal, getEffective, getAll, set, setEffective, setTwo, setAll],
  };
}

export const userIds = idCalls('uid', 'user');
export const groupIds = idCalls('gid', 'group');
