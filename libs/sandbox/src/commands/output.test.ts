import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { atOnce } from '#async';
import { BLOCK_BYTES } from '../helper/capture.js';
import { CommandOutput } from './output.js';
import { OutputWatch } from './output-watch.js';

const size = fc.oneof(
  fc.integer({ min: 1, max: 9 }),
  fc.integer({ min: 1, max: 2 * BLOCK_BYTES }),
  fc.constant(BLOCK_BYTES),
);
const writes = fc.array(fc.record({ isStderr: fc.boolean(), size, isShort: fc.boolean() }), {
  maxLength: 12,
});
/** Its period is prime, so a stretch that is in the wrong place has the wrong bytes. */
const PATTERN = Buffer.alloc(
  24 * BLOCK_BYTES,
  Buffer.from(Array.from({ length: 251 }, (_, index) => index)),
);

async function chunksOf(output, offset = 0) {
  const chunks = [];
  for await (const chunk of new OutputWatch({ output, isOver: true }, offset)) {
    chunks.push(chunk);
  }
  return chunks;
}

test('what is kept of the latest output is an exact end of it, at the offsets that it always had', async () => {
  const property = fc.asyncProperty(writes, size, async (all, limit) => {
    const output = new CommandOutput(limit, true);
    const written = [];
    for (const { isStderr, size, isShort } of all) {
      const { end, weight } = output;
      const growth = output.growthFor(isStderr, size);
      written.push({ isStderr, from: end, to: end + size });
      output.append(isStderr, PATTERN.subarray(end, end + size));
      expect(output.weight).toBeLessThanOrEqual(weight + growth);
      expect(output.end - output.start).toBeGreaterThanOrEqual(Math.min(size, limit));
      if (isShort) {
        output.shrinkTo(BLOCK_BYTES, 5);
      }
    }

    atOnce(output.join());
    const chunks = await chunksOf(output);
    expect(chunks.reduce((sum, { missed, data }) => sum + missed + data.size, 0)).toBe(output.end);
    for (const { offset, data } of chunks) {
      expect(data.bytes.equals(PATTERN.subarray(offset, offset + data.size))).toBe(true);
    }
    for (const isStderr of [false, true]) {
      const own = written.filter((each) => each.isStderr === isStderr);
      const kept = Buffer.concat(
        own.map(({ from, to }) => PATTERN.subarray(Math.max(from, output.start), to)),
      );
      const { bytes, truncated } = output.dataOf(isStderr);
      expect([bytes.equals(kept), truncated]).toEqual([
        true,
        own.some(({ from }) => from < output.start),
      ]);
      expect(bytes.length).toBeLessThanOrEqual(limit);
    }
  });
  await fc.assert(property, { seed: 22, numRuns: 200 });
});

test('a character stays whole for a subscriber that keeps up, though its start has been dropped', async () => {
  const output = new CommandOutput(2, true);
  const watch = new OutputWatch({ output, isOver: false }, 0);
  let text = '';
  for (const byte of Buffer.from('a😀b')) {
    output.append(false, Buffer.of(byte));
    text += (await watch.next()).value.data.text;
  }
  expect(text).toBe('a😀b');
});
