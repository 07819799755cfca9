// Reads the declarations that test/e2e/support/cases.ts describes.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { CALLS } from '#syscalls';

const sources = readdirSync('test/e2e', { recursive: true })
  .filter((name) => name.endsWith('.test.ts'))
  .map((name) => readFileSync(`test/e2e/${name}`, 'utf8'))
  .join('\n');

function declared(kind) {
  const declarations = sources.matchAll(new RegExp(`^ *${kind}\\(\\s*'(\\w+)'`, 'gm'));
  return new Set([...declarations].map(([, call]) => call));
}

function namesOf(isWanted) {
  return [...CALLS.values()].filter(isWanted).map(({ name }) => name);
}

test('every call has a test of its effect', () => {
  const tested = declared('works');
  expect(namesOf(({ name }) => !tested.has(name))).toEqual([]);
});

test('every call that can fail has a test of a failure, and no other call claims one', () => {
  const tested = declared('fails');
  expect(namesOf(({ name, infallible = false }) => infallible === tested.has(name))).toEqual([]);
});
