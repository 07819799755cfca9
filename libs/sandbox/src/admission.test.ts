import { setImmediate as settle } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Admission } from './admission.js';

const QUOTAS = { sandboxes: 1000, memoryMb: 1000, ttlSeconds: 1 };
const tenant = (name, quotas = {}) => ({ name, quotas: { ...QUOTAS, ...quotas } });

function admissionOf(capacity, maxQueued, queueWaitSeconds = 300) {
  return new Admission({ capacity: () => capacity, maxQueued, queueWaitSeconds });
}

test('a creation that finds no slot in time is refused, and holds nothing', async () => {
  const admission = admissionOf(1, 1, 0.01);
  await admission.enter(tenant('a'), 1);

  await expect(admission.enter(tenant('b'), 1)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('no slot came free'),
  });
  expect([admission.queued, admission.usageOf('b')]).toEqual([0, { sandboxes: 0, memoryMb: 0 }]);
});

test("a tenant's burst starts sixteen at a time, in order, and another tenant does not wait for it", async () => {
  const admission = admissionOf(1000, 0);
  const started = [];
  for (let index = 0; index < 40; index++) {
    void admission.enter(tenant('a'), 1).then((ticket) => started.push({ index, ticket }));
  }
  await admission.enter(tenant('b'), 1);
  await settle();
  expect(started).toHaveLength(16);

  started[3].ticket.endTurn();
  await settle();
  expect(started.slice(16).map(({ index }) => index)).toEqual([16]);
});

test('tenants that take all they can still leave a newcomer room', async () => {
  const admission = admissionOf(100, 0);
  for (const name of ['a', 'b']) {
    for (let attempt = 0; attempt < 100; attempt++) {
      (await admission.enter(tenant(name), 1).catch(() => undefined))?.endTurn();
    }
  }

  expect(['a', 'b'].map((name) => admission.usageOf(name).sandboxes)).toEqual([89, 9]);
  await expect(admission.enter(tenant('c'), 1)).resolves.toBeDefined();
});

test('in any order of arrivals, departures and endings, no bound is passed and nothing is left held', async () => {
  const tenants = [
    tenant('a', { sandboxes: 4 }),
    tenant('b'),
    { name: 'admin', quotas: undefined },
  ];
  const steps = fc.array(fc.tuple(fc.constantFrom('enter', 'enter', 'leave', 'end'), fc.nat(50)), {
    maxLength: 60,
    size: 'max',
  });

  const property = fc.asyncProperty(steps, async (script) => {
    const admission = admissionOf(3, 4);
    const tickets = [];
    const clients = [];
    for (const [step, pick] of script) {
      if (step === 'enter') {
        clients.push(new AbortController());
        admission.enter(tenants[pick % 3], 1, clients.at(-1).signal).then(
          (ticket) => tickets.push(ticket),
          () => undefined,
        );
      } else if (step === 'leave') {
        clients[pick % clients.length]?.abort();
      } else {
        tickets.splice(pick % tickets.length, 1)[0]?.release();
      }
      if (pick % 2 === 0) {
        await settle();
      }
      expect(tickets.length <= 3 && admission.queued <= 4).toBe(true);
      expect(admission.usageOf('a').sandboxes).toBeLessThanOrEqual(4);
    }

    clients.forEach((client) => client.abort());
    await settle();
    tickets.forEach(({ release }) => release());
    expect(tenants.map(({ name }) => admission.usageOf(name).memoryMb)).toEqual([0, 0, 0]);
    await Promise.all([1, 2, 3].map(() => admission.enter(tenants[2], 1)));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
