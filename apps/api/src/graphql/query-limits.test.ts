import { expect, test } from '@jest/globals';
import { buildSchema, getIntrospectionQuery, parse, specifiedRules, validate } from 'graphql';
import { queryLimitsRule } from './query-limits.js';

const schema = buildSchema('type Query { a(text: String): Int, self: Query }');

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(' ');
const nested = (depth) => `${'{ self '.repeat(depth - 1)}{ a ${'}'.repeat(depth)}`;

function chain(length, body) {
  const links = times(length, (n) => `fragment F${n} on Query { ${body(`...F${n + 1}`)} }`);
  return `{ ...F0 } ${links} fragment F${length} on Query { a }`;
}

function errorsIn(query) {
  return validate(schema, parse(query), [...specifiedRules, queryLimitsRule]).map(
    ({ message }) => message,
  );
}

test.each([
  [
    'introspection with every option',
    getIntrospectionQuery({ oneOf: true, inputValueDeprecation: true, specifiedByUrl: true }),
  ],
  ['20 levels', nested(20)],
  ['1,000 aliases', `{ ${times(1000, (n) => `a${n}: a`)} }`],
  [
    '100 fragments with a field in common',
    `{ ${times(100, (n) => `...F${n}`)} } ${times(100, (n) => `fragment F${n} on Query { __typename self { a } }`)}`,
  ],
  ['a fragment spread twice in each of a chain', chain(18, (next) => `${next} ${next}`)],
])('%s passes', (_, query) => {
  expect(errorsIn(query)).toEqual([]);
});

test.each([
  ['21 levels', nested(21), '20 levels'],
  ['depth hidden in fragments', chain(12, (next) => `self { self { ${next} } }`), '20 levels'],
  ['a cycle through a field', '{ ...F } fragment F on Query { self { ...F } }', '20 levels'],
  [
    'fragments that double under aliases',
    chain(18, (next) => `x: self { ${next} } y: self { ${next} }`),
    '1000 aliases',
  ],
  [
    'fragments that double with none',
    chain(18, (next) => `self { ${next} } self { ${next} }`),
    '100000 comparisons',
  ],
  ['a long chain of fragments', chain(21, (next) => next), '20 fragments inside'],
  ['one field repeated', `{ ${'a '.repeat(19_000)} }`, '100000 comparisons'],
  [
    'the same in an unused fragment',
    `{ a } fragment F on Query { ${'a '.repeat(19_000)} }`,
    '100000 comparisons',
  ],
  [
    'repeats with long arguments',
    `{ ${`a(text: "${'x'.repeat(2000)}") `.repeat(20)} }`,
    '100000 comparisons',
  ],
  ['unknown fields without end', `{ ${times(20_001, (n) => `f${n}`)} }`, '20000 fields'],
  ['a list without end', `{ a(text: [${'1 '.repeat(50_000)}]) }`, '50000 names'],
  ['a huge name', `{ ${'x'.repeat(20_000)} }`, '20000 characters'],
  ['many operations', times(201, (n) => `query Q${n} { a }`), '200 operations'],
  ['a long alias', `{ ${'x'.repeat(129)}: a }`, '128 characters'],
  [
    'copies of the schema',
    `{ ${times(21, (n) => `a${n}: __schema { types { name } }`)} }`,
    '20 aliases',
  ],
  ['a cycle of fragments alone', '{ ...F } fragment F on Query { a ...F }', 'within itself'],
])('%s gets one error', (_, query, text) => {
  expect(errorsIn(query)).toEqual([expect.stringContaining(text)]);
});

test('an error has its line, unless the query is so long that finding it would be slow', () => {
  const locationsIn = (query) =>
    validate(schema, parse(query), [...specifiedRules, queryLimitsRule])[0].locations;

  expect(locationsIn('{\n b }')).toEqual([{ line: 2, column: 2 }]);
  expect(locationsIn(`{ a(${'text: ""\n'.repeat(5000)}) }`)).toBeUndefined();
});
