import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { buildSchema, parse, validate } from 'graphql';
import { consoleData } from '../../../../tools/console-data.js';

Object.assign(globalThis, { CONSOLE_DATA: consoleData() });
const { CALLS, findCall, shapeOf } = await import('../catalog/catalog.js');
const { documentToCopy, printCall, selectionToShow } = await import('../catalog/documents.js');
const { searchCalls, TOPICS } = await import('../catalog/search.js');
const { draftsOf, readValues } = await import('./draft.js');

/** Every field filled in, to any depth. */
function fill(inputs) {
  const draftFor = (input) => {
    const { values, fields } = shapeOf(input);
    const text = values ? Object.keys(values)[0] : input.type === 'Boolean' ? 'true' : '7';
    const one = fields ? { fields: fill(fields) } : { text };
    return input.isList ? { items: [one] } : one;
  };
  return Object.fromEntries(inputs.map((input) => [input.name, draftFor(input)]));
}

test('for every call, a full form gives valid GraphQL to send and to copy, and can be edited again', () => {
  const documents = CALLS.flatMap((call) => {
    const values = readValues(call.inputs, fill(call.inputs));
    expect(Object.keys(values)).toHaveLength(call.inputs.length);
    expect(readValues(call.inputs, draftsOf(values))).toEqual(values);
    return [
      documentToCopy(call, values),
      `mutation { ${printCall(call, values)} ${selectionToShow(call)} }`,
    ];
  });
  const named = documents.map((text, index) => text.replace('mutation', `mutation M${index}`));

  const schema = buildSchema(readFileSync('schema.graphql', 'utf8'), { assumeValid: true });
  expect(validate(schema, parse(named.join('\n')))).toEqual([]);
});

test('numbers and bytes are read exactly, and a mistake names its field', () => {
  const read = (offset, text, encoding) =>
    readValues(findCall('pwrite').inputs, {
      fd: { text: '0x10' },
      offset: { text: offset },
      data: { text, encoding },
    });

  expect(read('9007199254740993', '\\xff\\0é', 'escaped')).toEqual({
    fd: 16,
    offset: '9007199254740993',
    data: { base64: '/wDDqQ==' },
  });
  expect(read('-1', '0x10 8', 'pointer').data).toEqual({ address: '16', length: '8' });
  expect(() => read('', '', 'text')).toThrow('offset: This needs a value.');
  expect(() => read('010', '', 'text')).toThrow('offset: "010" is ambiguous');
  expect(() => read('0', 'a\\q', 'escaped')).toThrow('data: \\q is not an escape');
});

test('a sign, a prefix and a mode may be written in any usual way', () => {
  const read = (name, field, text) => {
    const inputs = findCall(name).inputs.filter((input) => input.name === field);
    return readValues(inputs, { [field]: { text } })[field];
  };
  expect(['+1', '+0x1', '0o1', '0b1'].map((text) => read('close', 'fd', text))).toEqual([
    1, 1, 1, 1,
  ]);
  for (const text of ['644', '0644', '0o644', '0x1a4']) {
    expect(read('chmod', 'mode', text)).toBe('0644');
  }
  expect(() => read('chmod', 'mode', '648')).toThrow('mode: "648" is not a mode');
  expect(() => read('_exit', 'status', '4294967296')).toThrow('does not fit in an int');
});

test("an example's text is put in the form with nothing that a field would change", () => {
  const values = { fd: 1, data: 'é\r\n\x001\\n\x1b' };
  expect(draftsOf(values).data).toEqual({ text: 'é\\r\\n\\x001\\\\n\\e', encoding: 'escaped' });
  const { data } = readValues(findCall('write').inputs, draftsOf(values));
  expect(Buffer.from(data.base64, 'base64').toString()).toBe(values.data);
});

test.each([
  ['signal handler', 'sigaction'],
  ['install a signal handler', 'sigaction'],
  ['create file', 'open'],
  ['creating files', 'open'],
  ['delete', 'unlink'],
  ['remove directories', 'rmdir'],
  ['record lock', 'fcntl'],
  ['list directory', 'getdents'],
  ['mutex', 'futex'],
  ['sleep', 'nanosleep'],
  ['open()', 'open'],
  ['O_APPEND', 'open'],
])('a search for "%s" finds %s first', (text, name) => {
  expect(searchCalls(text)[0].name).toBe(name);
});

test('every call that a topic of the search names exists', () => {
  const names = Object.values(TOPICS).join(' ').split(' ');
  expect(names.filter((name) => !findCall(name))).toEqual([]);
});
