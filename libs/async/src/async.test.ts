import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { coalesce, KeyedMutex, pace, TURN_COST } from './index.js';

test('all who ask during a run share the next run, even after a failure', async () => {
  let runs = 0;
  const run = coalesce(async () => {
    const number = ++runs;
    await nextTurn();
    if (number === 1) {
      throw new Error('the first run fails');
    }
    return number;
  });

  const first = run();
  await Promise.resolve();
  const later = [run(), run()];
  await run.settled();

  await expect(first).rejects.toThrow('the first run fails');
  expect([runs, ...(await Promise.all(later))]).toEqual([2, 2, 2]);
});

test('holders of one key run in order, and do not delay other keys', async () => {
  const mutex = new KeyedMutex<string>();
  const events: string[] = [];
  const hold = (name: string, keys: string[]): Promise<void> =>
    mutex.withLock(keys, async () => {
      events.push(`+${name}`);
      await nextTurn();
      events.push(`-${name}`);
    });

  await Promise.all([hold('1', ['a', 'b']), hold('2', ['b', 'a']), hold('3', ['c'])]);
  expect(events.filter((event) => !event.endsWith('3'))).toEqual(['+1', '-1', '+2', '-2']);
  expect(events.indexOf('+3')).toBeLessThan(events.indexOf('-1'));
});

test('a key is free again after its holder throws or releases it early', async () => {
  const mutex = new KeyedMutex<string>();
  await expect(mutex.withLock(['a'], () => Promise.reject(new Error('no')))).rejects.toThrow('no');

  const inner = await mutex.withLock(['a'], (release) => {
    release('a');
    return mutex.withLock(['a'], () => Promise.resolve('taken again'));
  });
  expect(inner).toBe('taken again');
});

test('large pieces of work run in separate turns, owner by owner, and small ones never wait', async () => {
  const events: string[] = [];
  const work = async (owner: string): Promise<void> => {
    await pace(TURN_COST, owner);
    events.push(owner);
    setImmediate(() => events.push('|'));
  };

  const all = Promise.all([work('a'), work('a'), work('a'), work('a'), work('b')]);
  expect(pace(100, 'c')).toBeUndefined();
  await all;
  expect(events.filter((event) => event !== '|')).toEqual(['a', 'a', 'b', 'a', 'a']);
  expect(events.join('')).toMatch(/b.*\|.*a$/);
});
