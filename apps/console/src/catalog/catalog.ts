import type { CallSpec, Input, Shape } from './types.js';

export const {
  calls: CALLS,
  errnos: ERRNOS,
  examples: EXAMPLES,
  programs: PROGRAMS,
  shapes: SHAPES,
} = CONSOLE_DATA;

const PROCESS: Input = {
  name: 'process',
  type: 'Handle',
  description: 'The process that makes the call.',
};

export const AS: Input = {
  name: 'as',
  type: 'String',
  description: 'A name for the result, to use in later calls.',
};

const WAIT: Input = { name: 'waitMs', type: 'Int', description: '' };

/** The service's own operations that the form and the examples use like calls. */
const CREATE_PROCESS: CallSpec = {
  name: 'createProcess',
  family: 'Not a system call',
  summary: 'Starts another controlled process in /work, as any user.',
  inputs: [
    { name: 'uid', type: 'Int', description: "Left out: the sandbox's. 0 is root." },
    { name: 'gid', type: 'Int', description: "Left out: the sandbox's." },
    { name: 'groups', type: 'Int', isList: true, description: 'Its supplementary groups.' },
  ],
  resultType: 'Process',
  outputs: ['pid'],
};

const AWAIT_CALL: CallSpec = {
  ...CREATE_PROCESS,
  name: 'awaitCall',
  summary: 'Collects a call that blocked.',
  inputs: [{ name: 'id', type: 'ID', description: '' }],
  resultType: 'CallResult',
  outputs: [],
};

export const OFFERED = [...CALLS, CREATE_PROCESS];

const BY_NAME = new Map([...OFFERED, AWAIT_CALL].map((call) => [call.name, call]));

export function findCall(name: string): CallSpec | undefined {
  return BY_NAME.get(name);
}

/** Whether a process that exists makes it. */
export function isSystemCall(call: CallSpec): boolean {
  return call !== CREATE_PROCESS && call !== AWAIT_CALL;
}

export function hasCallResult(call: CallSpec): boolean {
  return call !== CREATE_PROCESS;
}

export function allInputsOf(call: CallSpec): Input[] {
  return [PROCESS, ...call.inputs, AS, WAIT];
}

export function shapeOf({ type }: Input): Shape {
  return SHAPES[type] ?? {};
}
