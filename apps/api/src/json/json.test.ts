import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Pacer } from '#async';
import { MemoryBudget, Reservation } from '#memory';
import { admitJson, MAX_JSON_VALUES } from './read-json.js';
import { jsonChunks, jsonText, RawJson } from './write-json.js';

const pacer = new Pacer('test');
const admit = (text) =>
  admitJson(Buffer.from(text), new Reservation(new MemoryBudget().all), pacer);

test('any value is written as JSON.stringify writes it', () => {
  const values = fc.oneof(
    fc.jsonValue(),
    fc.record({ toJSON: fc.string(), a: fc.option(fc.date(), { nil: undefined }) }),
  );
  fc.assert(
    fc.property(values, (value) => expect(jsonText(value)).toBe(JSON.stringify(value))),
    { seed: 1 },
  );
});

test('long text and raw JSON come out whole, in small chunks', async () => {
  const text = `a${'😀\0'.repeat(100_000)}`;
  const chunks = [];
  for await (const chunk of jsonChunks(
    [text, new RawJson([Buffer.from(JSON.stringify(text))])],
    pacer,
  )) {
    chunks.push(Buffer.from(chunk));
  }
  expect(JSON.parse(Buffer.concat(chunks).toString())).toEqual([text, text]);
  expect(Math.max(...chunks.map(({ length }) => length))).toBeLessThan(256 << 10);
});

test('values are counted, and punctuation inside strings is not', async () => {
  const text = JSON.stringify(['\\', '",{['.repeat(MAX_JSON_VALUES * 2)]);
  expect(await admit(text)).toBe(text);
  await admit(JSON.stringify(Array(MAX_JSON_VALUES).fill('\\')));
  await expect(admit(JSON.stringify(Array(MAX_JSON_VALUES + 1).fill('\\')))).rejects.toThrow(
    '250000 JSON values',
  );
});
