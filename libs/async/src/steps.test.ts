import { expect, test } from '@jest/globals';
import { atOnce, paced, sortInSteps } from './index.js';

test('a list is sorted in steps just as it would be at once, with ties in their order', () => {
  const items = Array.from({ length: 5001 }, (_, index) => ({ index, key: (index * 7919) % 613 }));
  const compare = (first, second) => first.key - second.key;
  expect(atOnce(sortInSteps(items, compare))).toEqual([...items].sort(compare));
});

test('long work lets the event loop turn before it ends', async () => {
  let hasTurned = false;
  setImmediate(() => (hasTurned = true));
  function* untilTurned() {
    const deadline = performance.now() + 5000;
    while (!hasTurned && performance.now() < deadline) {
      yield;
    }
    return hasTurned;
  }
  expect(await paced(untilTurned(), 'a tenant')).toBe(true);
});
