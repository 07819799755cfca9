// Writes a call as GraphQL. What is sent and what is copied differ only in what they select.
import { allInputsOf, hasCallResult, shapeOf } from './catalog.js';
import type { CallSpec, Input, Values } from './types.js';

const FOR_PEOPLE = ['state', 'ret', 'errno', 'explanation', 'trace'];

const FOR_THE_PAGE =
  'id pid message endedWith { exitCode signal } changes { kind path pathBase64 }';

/** Only an enum's value is written bare, and the form offers no other than the catalog's. */
function printValue(value: unknown, input: Input | undefined): string {
  const shape = input ? shapeOf(input) : {};
  if (Array.isArray(value)) {
    return `[${value.map((item) => printValue(item, input)).join(', ')}]`;
  }
  if (typeof value === 'object' && value !== null) {
    return `{ ${printFields(value as Values, shape.fields ?? []).join(', ')} }`;
  }
  return shape.values && typeof value === 'string' ? value : JSON.stringify(value);
}

function printFields(values: Values, inputs: readonly Input[]): string[] {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => {
      const input = inputs.find((each) => each.name === name);
      return `${name}: ${printValue(value, input)}`;
    });
}

/** As in `open(path: "a", flags: [O_RDWR])`. */
export function printCall(call: CallSpec, values: Values): string {
  const given = printFields(values, allInputsOf(call));
  return given.length === 0 ? call.name : `${call.name}(${given.join(', ')})`;
}

export function selectionToShow(call: CallSpec): string {
  const own = call.outputs.join(' ');
  if (!hasCallResult(call)) {
    return `{ ${own} }`;
  }
  // The fragment lets `callFinished`, which gives any call's result, use the same selection.
  const fragment = own === '' ? '' : `... on ${call.resultType} { ${own} }`;
  return `{ ${FOR_PEOPLE.join(' ')} ${FOR_THE_PAGE} ${fragment} }`;
}

export function documentToCopy(call: CallSpec, values: Values): string {
  const fields = [...(hasCallResult(call) ? FOR_PEOPLE : []), ...call.outputs];
  const lines = fields.map((field) => `    ${field}\n`).join('');
  return `mutation {\n  ${printCall(call, values)} {\n${lines}  }\n}\n`;
}
