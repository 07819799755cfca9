import { expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { buildSchema, coerceInputValue, GraphQLNonNull } from 'graphql';
import { coercerOf } from './coercion.js';

const schema = buildSchema(`
  input Either @oneOf { a: Pair, b: [Int!] }
  input Pair { a: [Int], b: Letter! = A }
  input Whole { a: Either, b: [Pair!]! }
  enum Letter { A }
  type Query { nothing: Int }
`);
const TYPES = ['Either', 'Pair', 'Whole'].map((name) => new GraphQLNonNull(schema.getType(name)));

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, 0, 1.5, 'A', '', false),
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(fc.constantFrom('a', 'b', 'b', 'a', 'constructor'), tie('value'), { maxKeys: 2 }),
  ),
}));

function outcomeOf(coerce) {
  try {
    return JSON.stringify(coerce());
  } catch {
    return 'refused';
  }
}

test.each(TYPES)('a value of %s is coerced or refused just as GraphQL does it', (type) => {
  const outcomes = new Set();
  const property = fc.property(value, (sent) => {
    const outcome = outcomeOf(() => coercerOf(type)(sent));
    expect(outcome).toBe(outcomeOf(() => coerceInputValue(sent, type)));
    outcomes.add(outcome);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
  expect(outcomes.size).toBeGreaterThan(3);
});

test.each(TYPES)('what is no object is refused as a %s before its items are listed', (type) => {
  const ownKeys = jest.fn(Reflect.ownKeys);
  expect(() => coercerOf(type)(new Proxy([1], { ownKeys }))).toThrow();
  expect(ownKeys).not.toHaveBeenCalled();
});
