// Variables, labels, pages, usage, totals and the endings of all of a tenant's sandboxes.
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { startServer } from '../../support/server.js';
import { Bearer, callbox, codeOf, newTenant } from '../tenants/support.js';
import { endingsOf, labelled, pageOf, shell } from './support.js';

let server, owner;

beforeAll(async () => {
  server = await startServer();
  owner = await newTenant(server, 'owner');
});

afterAll(() => server.stop());

test("env reaches commands and exec'd programs, and a command's own wins", async () => {
  const id = await owner.create({
    env: ['A=é=1', 'B=2', 'PATH=/work/bin:/usr/bin:/bin'],
    files: [{ path: 'bin/show', data: '#!/bin/sh\necho "$A $B $HOME" > shown', mode: '0755' }],
  });
  expect(await shell(owner, id, 'echo $A $B', { env: ['B=3'] })).toBe('é=1 3\n');

  await owner.ask(`mutation { execvp(sandbox: "${id}", file: "show", argv: ["show"]) { errno } }`);
  const shown = await shell(owner, id, 'until [ -s shown ]; do sleep 0.01; done; cat shown');
  expect(shown).toBe('é=1 2 /work\n');
  await owner.destroy(id);
});

test.each([
  [{ env: ['A'] }, 'BAD_USER_INPUT', /env\[0\].*NAME=value/],
  [{ env: ['A=\0'] }, 'BAD_USER_INPUT', /env\[0\]/],
  [{ env: [`A=${'a'.repeat(65_536)}`] }, 'LIMIT_EXCEEDED', /env may have/],
  [labelled({ '': 'a' }), 'BAD_USER_INPUT', /empty key/],
  [labelled({ a: 'a'.repeat(257) }), 'LIMIT_EXCEEDED', /labels\[0\]/],
  [{ labels: ['1', '2'].map((value) => ({ key: 'a', value })) }, 'BAD_USER_INPUT', /"a" twice/],
])('bad variables and labels are refused by name (%#)', async (input, code, message) => {
  await expect(owner.create(input)).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test('diskMb follows memoryMb when only that is given', async () => {
  const input = '{ throwaway: true, limits: { memoryMb: 2048 } }';
  const made = await owner.ask(`mutation { createSandbox(input: ${input}) { limits { diskMb } } }`);
  expect(made.limits.diskMb).toBe(512);
});

test('pages keep their order, match every label, and go on after a sandbox that is gone', async () => {
  const ids = [];
  for (const user of ['a', 'b', 'a', 'a', 'a']) {
    ids.push(await owner.create(labelled({ user, app: 'ide' })));
  }
  const filter = { ...labelled({ app: 'ide', user: 'a' }), first: 2 };

  expect(await pageOf(owner, filter)).toEqual([ids[0], ids[2]]);
  await owner.destroy(ids[2]);
  expect(await pageOf(owner, { ...filter, after: ids[2] })).toEqual([ids[3], ids[4]]);
  expect(await pageOf(owner, { ...filter, after: ids[4] })).toEqual([]);
  expect(await pageOf(owner, labelled({ user: 'ide' }))).toEqual([]);

  const stranger = await newTenant(server, 'stranger');
  await expect(pageOf(stranger, { after: ids[0] })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect(codeOf(await owner.post('{ sandboxes(first: 0) { id } }'))).toBe('BAD_USER_INPUT');
  await Promise.all(ids.map((id) => owner.destroy(id)));
});

test("one subscription has the endings of all its tenant's sandboxes, and of no other's", async () => {
  const [tenant, other] = [await newTenant(server, 'heard'), await newTenant(server, 'unheard')];
  const [all, some] = [await endingsOf(tenant), await endingsOf(tenant, labelled({ user: 'b' }))];

  await other.destroy(await other.create(labelled({ user: 'b' })));
  const first = await tenant.create(labelled({ user: 'a' }));
  await tenant.destroy(first);
  const second = await tenant.create({ ...labelled({ user: 'b' }), ttlSeconds: 1 });

  const expired = { sandbox: second, reason: 'EXPIRED', ...labelled({ user: 'b' }) };
  expect(await all.next()).toMatchObject({ sandbox: first, reason: 'DESTROYED' });
  expect(await all.next()).toMatchObject(expired);
  expect(await some.next()).toMatchObject(expired);
  await Promise.all([all.close(), some.close()]);
});

test('totals add up time, limits and CPU, by day, and outlast the server', async () => {
  const first = await startServer({ CALLBOX_DATA_DIR: `${server.dataDir}/billed` });
  const tenant = await newTenant(first, 'billed');
  const began = Date.now();
  const id = await tenant.create({ limits: { memoryMb: 100, cpus: 2 } });
  await shell(tenant, id, 'while :; do :; done', { limits: { cpuMs: 200 } });
  await first.stop();

  const { stdout } = await callbox(first.dataDir, 'totals', 'billed', '--json');
  const { tenant: name, ...totals } = JSON.parse(stdout);
  expect([name, totals.starts]).toEqual(['billed', 1]);
  expect(totals.cpuSeconds).toBeGreaterThanOrEqual(0.2);
  expect(totals.cpuSeconds).toBeLessThan(totals.cpuLimitSeconds);
  expect(totals.runningSeconds).toBeLessThan((Date.now() - began) / 1000);
  expect(totals.memoryMbSeconds / totals.runningSeconds).toBeCloseTo(100, 0);
  expect(totals.cpuLimitSeconds / totals.runningSeconds).toBeCloseTo(2, 1);

  const second = await startServer({ CALLBOX_DATA_DIR: first.dataDir });
  const again = new Bearer(second, tenant.key);
  const read = (period) => again.post(`{ tenant { totals(${period}) { starts } } }`);
  await again.create();
  expect((await read('from: "2020-01-01"')).data.tenant.totals.starts).toBe(2);
  expect((await read('to: "2020-01-01"')).data.tenant.totals.starts).toBe(0);
  expect((await read('to: "2021-02-30"')).errors[0].message).toMatch(/not a day/);
  await second.stop();
});
