import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { MemoryBudget, Reservation } from './index.js';

const MB = 1 << 20;

/** Takes all that the account will give. */
function fill(account) {
  const reservation = new Reservation(account);
  for (let bytes = 1024 * MB; bytes >= 1; bytes /= 2) {
    while (reservation.tryGrow(bytes)) {
      continue;
    }
  }
  return reservation;
}

function cache(account, bytes) {
  const reservation = new Reservation(account);
  reservation.grow(bytes);
  account.addReclaimer({ reclaim: (wanted) => reservation.shrink(wanted) });
  return reservation;
}

test('no order of charges passes a limit, and releasing them all leaves nothing', () => {
  const charges = fc.array(fc.tuple(fc.nat(11), fc.nat(200 * MB), fc.boolean()), { size: 'large' });
  fc.assert(
    fc.property(charges, (steps) => {
      const budget = new MemoryBudget(512 * MB);
      const tenants = ['a', 'b', 'c', 'd'].map((name) => budget.of(name));
      const leaves = tenants.flatMap((each) => [
        each.keys,
        each.newPart('this token'),
        each.newPart('this sandbox'),
      ]);
      const held = leaves.map((account) => new Reservation(account));
      for (const [index, bytes, grows] of steps) {
        held[index][grows ? 'tryGrow' : 'shrink'](bytes);
        const accounts = [budget.all, ...tenants.map(({ all }) => all), ...leaves];
        expect(accounts.filter(({ used, limit }) => used > limit)).toEqual([]);
      }
      held.forEach((reservation) => reservation.release());
      expect(budget.all.used).toBe(0);
    }),
    { seed: 22, numRuns: 50 },
  );
});

test('a key has room when any number of its tokens have taken all they can', () => {
  const tenant = new MemoryBudget(512 * MB).of('a');
  for (let count = 0; count < 500; count++) {
    fill(tenant.newPart('this token'));
  }
  expect(new Reservation(tenant.keys).tryGrow(MB)).toBe(true);
});

test('a tenant has room when twenty others have taken all they can', () => {
  const budget = new MemoryBudget(512 * MB);
  for (let count = 0; count < 20; count++) {
    fill(budget.of(`greedy ${count}`).newPart('this token'));
    fill(budget.of(`greedy ${count}`).keys);
  }
  expect(new Reservation(budget.of('quiet').keys).tryGrow(MB)).toBe(true);
});

test('what can be dropped makes room, unless its holder has less than the one who asks', () => {
  const budget = new MemoryBudget(512 * MB);
  const small = cache(budget.of('small').newPart('this sandbox'), 10 * MB);
  const large = cache(budget.of('large').newPart('this sandbox'), 120 * MB);
  new Reservation(budget.of('a').keys).grow(120 * MB);
  new Reservation(budget.of('b').keys).grow(120 * MB);

  expect(new Reservation(budget.of('c').keys).tryGrow(50 * MB)).toBe(true);
  fill(budget.of('a').keys);
  expect([small.bytes / MB, large.bytes / MB]).toEqual([10, 84]);
});

test('a charge waits for room, but one that could never fit is refused at once', async () => {
  const token = new MemoryBudget(512 * MB).of('a').newPart('this token');
  const first = fill(token);
  const waiting = new Reservation(token).growWhenFree(MB);
  expect(() => new Reservation(token).grow(MB)).toThrow(/for this token is in use \(128 MiB\)/);
  first.release();
  await waiting;

  const refusal = await new Reservation(token).growWhenFree(200 * MB).catch((error) => error);
  expect(refusal.message).toMatch(/needs 200 MiB .* more than the share of this token/);
  expect(refusal.details).toEqual({ limit: 'memory' });
});
