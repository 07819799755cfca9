import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { Kysely, sql } from 'kysely';
import Libsql from 'libsql';
import { hashKey, Store } from './index.js';
import { openSqlite } from './sqlite.js';
import { chargeStorage } from './tenants.js';

const root = mkdtempSync(join(tmpdir(), 'callbox-store-'));
const VERSION_1 = readFileSync('libs/store/fixtures/version-1.sql', 'utf8');

afterAll(() => rmSync(root, { recursive: true }));

function folderWith(name, statements) {
  const folder = join(root, name);
  mkdirSync(folder);
  const database = new Libsql(join(folder, 'callbox.db'));
  database.exec(statements);
  database.close();
  return folder;
}

async function connect(folder) {
  return new Kysely({ dialect: await openSqlite(join(folder, 'callbox.db')) });
}

test('a database of version 1 opens with its keys and quotas, and takes new ones', async () => {
  const store = await Store.open({ dataDir: folderWith('first', VERSION_1) });
  const key = `cbx_${'a'.repeat(12)}_${'b'.repeat(48)}`;

  expect(await store.keys.live()).toEqual([
    { id: 'a'.repeat(12), tenant: 'cs101', sha256: hashKey(key) },
  ]);
  expect(await store.tenants.list()).toMatchObject([{ name: 'cs101', quotas: { sandboxes: 40 } }]);

  const before = await store.accessRevision();
  await store.keys.create('cs101');
  const revoked = await store.keys.revoke(key);
  expect(await store.keys.revoke(revoked.id)).toEqual(revoked);
  expect(await store.keys.live()).toHaveLength(1);
  expect(await store.accessRevision()).toBeGreaterThan(before);
  await store.close();
});

test('a database of a newer version, or a file that is none, is refused and left as it was', async () => {
  const newer = folderWith(
    'newer',
    `${VERSION_1} insert into migrations values ('9999-later', '2099');`,
  );
  await expect(Store.open({ dataDir: newer })).rejects.toThrow(
    /callbox.db .*newer callbox.*"9999-later"/,
  );
  expect(
    await (await connect(newer)).selectFrom('migrations').select('name').execute(),
  ).toHaveLength(2);

  const text = 'This is no database.\n'.repeat(100);
  writeFileSync(join(root, 'callbox.db'), text);
  await expect(Store.open({ dataDir: root })).rejects.toThrow(/not a database.*restore a backup/);
  expect(readFileSync(join(root, 'callbox.db'), 'utf8')).toBe(text);
});

test('processes that open a new folder at the same moment all succeed, and lose no write', async () => {
  const folders = [1, 2, 3, 4, 5].map((round) => join(root, `race-${round}`));
  const script = `import { Store } from '#store';
    process.send('ready');
    process.on('message', async (folder) => {
      const store = await Store.open({ dataDir: folder });
      await store.keys.create('shared');
      await store.close();
      process.send('done');
    });`;
  const children = [1, 2, 3].map(() =>
    spawn(process.execPath, ['--input-type=module', '-e', script], {
      stdio: ['ignore', 2, 2, 'ipc'],
    }),
  );
  const exits = children.map((child) => once(child, 'exit'));
  const answers = () =>
    Promise.all(
      children.map((child, index) => Promise.race([once(child, 'message'), exits[index]])),
    );

  try {
    await answers();
    for (const folder of folders) {
      children.forEach((child) => child.send(folder));
      expect((await answers()).map(([word]) => word)).toEqual(['done', 'done', 'done']);
      const store = await Store.open({ dataDir: folder });
      expect(await store.keys.list('shared')).toHaveLength(3);
      await store.close();
    }
  } finally {
    children.forEach((child) => child.kill());
  }
});

test('every kind of value is stored as its own type, or refused', async () => {
  const database = await connect(join(root, 'values'));
  const echo = async (value) =>
    Object.values(
      (await sql`select ${value} as v, typeof(${value}) as t`.execute(database)).rows[0],
    );

  expect(await echo(null)).toEqual([null, 'null']);
  expect(await echo(true)).toEqual([1, 'integer']);
  expect(await echo(2 ** 53 - 1)).toEqual([2 ** 53 - 1, 'integer']);
  expect(await echo(0.5)).toEqual([0.5, 'real']);
  expect(await echo(Buffer.from([0, 255]))).toEqual([Buffer.from([0, 255]), 'blob']);
  await expect(echo('a\0b')).rejects.toThrow('NUL');
  await expect(echo(new Date())).rejects.toThrow('cannot be stored');
});

test('bytes beyond the quota are refused with their transaction, and deleting always works', async () => {
  const folder = folderWith('bytes', VERSION_1);
  const [store, database] = [await Store.open({ dataDir: folder }), await connect(folder)];
  const charge = (bytes, storedMb) =>
    database
      .transaction()
      .execute((each) => chargeStorage(each, { name: 'cs101', quotas: { storedMb } }, bytes));

  await charge(1 << 20, 1);
  await expect(charge(1, 1)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    details: { quota: 'storedMb' },
  });
  await charge(-24, 0);
  expect((await store.tenants.get('cs101')).storedBytes).toBe((1 << 20) - 24);
});

test('a bad quota changes none of those given with it', async () => {
  const { tenants } = await Store.open({ dataDir: folderWith('quotas', VERSION_1) });

  await expect(tenants.setQuotas('cs101', { sandboxes: 1, ttlSeconds: 0 })).rejects.toThrow(
    'ttlSeconds must be a whole number from 1 to 86400',
  );
  expect((await tenants.get('cs101')).quotas).toEqual({ sandboxes: 40 });
});

test('a sweep takes lapsed drafts and unfinished deletions, and spares what others still use', async () => {
  const folder = folderWith('sweep', VERSION_1);
  const [{ checkpoints, tenants }, database] = [
    await Store.open({ dataDir: folder }),
    await connect(folder),
  ];
  const payer = { name: 'cs101', quotas: undefined };
  const [shared, own] = ['a'.repeat(64), 'b'.repeat(64)];
  const pageOf = (hashes) => ({
    data: Buffer.of(1),
    chunks: new Map(hashes.map((hash) => [hash, Buffer.from(hash)])),
  });
  const draftWith = async (hashes, row) => {
    const draft = await checkpoints.begin(payer, { name: null, image: null, format: 1 }, 'far');
    await checkpoints.addPage(payer, draft, pageOf(hashes));
    await database.updateTable('checkpoints').set(row).where('id', '=', draft.id).execute();
    return draft;
  };

  const renewed = await draftWith([shared], { lease_until: '2000' });
  const { storedBytes } = await tenants.get('cs101');
  const lapsed = await draftWith([shared, own], { lease_until: '2000' });
  await draftWith([own], { state: 'dropped' });
  await checkpoints.renew(renewed);
  await checkpoints.sweep(() => false);

  expect(await tenants.get('cs101')).toMatchObject({ storedBytes });
  expect(await database.selectFrom('chunks').select('sha256').execute()).toEqual([
    { sha256: shared },
  ]);
  await expect(checkpoints.addPage(payer, lapsed, pageOf([own]))).rejects.toThrow('cleared away');
  await expect(checkpoints.finish(lapsed, '')).rejects.toThrow('cleared away');
  expect(await checkpoints.finish(renewed, '')).toMatchObject({ pages: 1 });
});
