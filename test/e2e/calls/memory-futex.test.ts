import { expect, test } from '@jest/globals';
import { fails, forkChild, interrupt, sandbox, works } from '../support/index.js';

const WAIT = { address: 'word', op: 'FUTEX_WAIT', value: 0 };
const WAKE = { address: 'word', op: 'FUTEX_WAKE' };

/** "word" holds 0, and children share it. */
async function withWord() {
  const box = await sandbox();
  await box.mmap({ length: 8, flags: ['MAP_SHARED', 'MAP_ANONYMOUS'], as: 'word' });
  return box;
}

async function sleeper(box, args = WAIT) {
  const blocked = await (await forkChild(box)).futex({ ...args, waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  return blocked;
}

works('futex', 'sleeps until another process wakes it, one sleeper at a time', async () => {
  const box = await withWord();
  const [first, second] = [await sleeper(box), await sleeper(box)];
  expect(first.trace).toMatch(/^futex\(0x\w+, FUTEX_WAIT, 0, NULL <unfinished ...>$/);

  expect((await box.futex({ ...WAKE, flags: ['FUTEX_PRIVATE_FLAG'] })).trace).toMatch(
    /, FUTEX_WAKE_PRIVATE, 1\) = 0$/,
  );
  expect((await box.futex(WAKE)).ret).toBe(1);
  expect((await box.await(first)).ret).toBe(0);
  expect((await box.await(second, { waitMs: 0 })).state).toBe('BLOCKED');
});

works('futex', 'moves a sleeper to another word, and wakes by bitset', async () => {
  const box = await withWord();
  const blocked = await sleeper(box, { ...WAIT, op: 'FUTEX_WAIT_BITSET', bitset: 2 });
  const other = { otherAddress: 'word', otherOffset: 4, otherCount: 9 };
  expect((await box.futex({ ...WAIT, op: 'FUTEX_CMP_REQUEUE', count: 0, ...other })).ret).toBe(1);

  const wake = { ...WAKE, op: 'FUTEX_WAKE_BITSET', offset: 4 };
  const { results } = await box.batch(
    [WAKE, { ...wake, bitset: 1 }, wake].map((futex) => ({ futex })),
  );
  expect(results.map(({ ret }) => ret)).toEqual([0, 0, 1]);
  expect(results[2].trace).toMatch(/, FUTEX_WAKE_BITSET, 1, FUTEX_BITSET_MATCH_ANY\) = 1$/);
  expect((await box.await(blocked)).ret).toBe(0);
});

works('futex', 'hands a lock with priority inheritance to its waiter', async () => {
  const box = await withWord();
  const lock = { address: 'word', op: 'FUTEX_LOCK_PI' };
  await box.futex(lock);
  expect((await box.futex(lock)).errno).toBe('EDEADLK');
  const blocked = await sleeper(box, lock);
  await box.futex({ ...lock, op: 'FUTEX_UNLOCK_PI' });
  expect((await box.await(blocked)).ret).toBe(0);
  expect((await box.futex({ ...lock, op: 'FUTEX_UNLOCK_PI' })).errno).toBe('EPERM');
});

fails('futex', 'EAGAIN', 'when the word holds another value', async () =>
  (await withWord()).futex({ ...WAIT, value: 1 }),
);

fails('futex', 'ETIMEDOUT', 'when nobody wakes it', async () =>
  (await withWord()).futex({ ...WAIT, timeout: { nsec: 1000 }, waitMs: 30_000 }),
);

fails('futex', 'EINTR', 'when a handler runs', async () => {
  const box = await withWord();
  return interrupt(box, () => box.futex({ ...WAIT, waitMs: 0 }));
});

fails('futex', 'EINVAL', 'for a word that is not aligned', async () =>
  (await withWord()).futex({ ...WAKE, offset: 1 }),
);

test('futex refuses an argument that its operation has no use for', async () => {
  await expect((await withWord()).futex({ ...WAKE, value: 1 })).rejects.toThrow(
    'FUTEX_WAKE takes count, but got value.',
  );
});
