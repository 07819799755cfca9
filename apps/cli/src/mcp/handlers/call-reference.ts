import { z } from 'zod';
import { badInput } from '#errors';
import {
  type CallDefinition,
  CALLS,
  FAMILIES,
  type Fields,
  inputsOf,
  outputsOf,
  printType,
  reachableDefinitions,
  type TypeDefinition,
} from '#syscalls';
import { nearest } from '#text';
import { defineTool, READ_ONLY } from '../tool.js';

const NOTATION =
  '"!" marks what is required, unless "=" gives a default. Write an enum as a string, and Bytes as a string or {"base64": "..."}. A Mode is an octal string. A Handle is a number, or a name bound with "as".';

export function callNamed(name: string): CallDefinition {
  const call = CALLS.get(name);
  if (!call) {
    const guess = nearest(name, CALLS.keys());
    throw badInput(
      `There is no call "${name}". ${guess ? `Did you mean "${guess}"? ` : ''}describe_call with no name lists them all.`,
    );
  }
  return call;
}

function fieldLines(fields: Fields): string[] {
  return Object.entries(fields).map(([name, field]) =>
    `  ${name}: ${printType(field)}  ${field.description}`.trimEnd(),
  );
}

function typeLines(type: TypeDefinition): string[] {
  const title = `${type.name}: ${type.description}`;
  if (type.kind !== 'enum') {
    return [title, ...fieldLines(type.fields)];
  }
  const values = Object.entries(type.values);
  return values.some(([, meaning]) => meaning)
    ? [title, ...values.map(([name, meaning]) => `  ${name}  ${meaning}`.trimEnd())]
    : [title, `  ${Object.keys(type.values).join(' ')}`];
}

function referenceOf(call: CallDefinition): string {
  const [inputs, outputs] = [inputsOf(call), outputsOf(call)];
  const types = reachableDefinitions([...Object.values(inputs), ...Object.values(outputs)]);
  const results = fieldLines(outputs);
  return [
    `${call.name}: ${call.summary}`,
    'Arguments, beside as, process and waitMs:',
    ...fieldLines(inputs),
    ...(results.length > 0 ? ['Results, beside its return value and errno:', ...results] : []),
    ...types.flatMap(typeLines),
    NOTATION,
  ].join('\n');
}

export const describeCall = defineTool('describe_call', {
  description:
    "Gives a system call's arguments, flags, structs and results, as make_calls takes them. With no name, it lists all calls.",
  input: { name: z.string().optional().describe('Such as open, fork or semop.') },
  annotations: READ_ONLY,
  run: ({ name }) =>
    name
      ? referenceOf(callNamed(name))
      : FAMILIES.map(
          (family) => `${family.name}: ${family.calls.map((call) => call.name).join(' ')}`,
        ).join('\n'),
});
