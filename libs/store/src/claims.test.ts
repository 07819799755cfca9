import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { ADMINISTRATOR, Store, withoutQuota } from './index.js';

test('a server that has lost its lease can change nothing, and a live lease is not taken', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-claims-'));
  const store = await Store.open({ dataDir: folder });
  const { claims, submissions } = store;
  const payer = withoutQuota(ADMINISTRATOR);
  const sent = { name: 'a', digest: '', idempotencyKey: null, files: Buffer.from([0, 49]) };
  const assignment = await store.assignments.create(payer, { ...sent, outline: Buffer.from('1') });
  const { id } = await submissions.create(payer, { ...sent, assignment: assignment.id }, 1);
  const outcome = (text) => ({ result: Buffer.from(text), progress: 'p', hasFailed: false });

  const slow = await claims.take(ADMINISTRATOR, -1000);
  await claims.recover();
  const heir = await claims.take(ADMINISTRATOR, 600_000);
  await claims.recover();

  expect(heir).toMatchObject({ id, attempt: 2, failures: 1 });
  expect(await claims.tenantsWithWork()).toEqual([]);
  expect(await claims.renew(slow, 1000)).toBe(false);
  expect(await claims.giveBack(slow, false)).toBe(false);
  expect(await claims.finish(slow, payer, outcome('1'))).toBe(false);
  expect(await store.readBlob(id, 'files')).toEqual(sent.files);

  expect(await claims.finish(heir, payer, outcome('2'))).toBe(true);
  expect(await claims.finish(heir, payer, outcome('3'))).toBe(false);
  expect(await store.readBlob(id, 'result')).toEqual(Buffer.from('2'));
  expect(await store.readBlob(id, 'files')).toBeUndefined();
  await store.close();
  rmSync(folder, { recursive: true });
});
