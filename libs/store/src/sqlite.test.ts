import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { Kysely, sql } from 'kysely';
import Libsql from 'libsql';
import { hashKey, Store } from './index.js';
import { openSqlite } from './sqlite.js';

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

test('once it is closed the file has everything, though another connection lingers', async () => {
  const [folder, copy] = [folderWith('closed', ''), folderWith('copied', '')];
  const lingering = await connect(folder);
  const writer = await connect(folder);
  await sql`create table notes as select 'kept' as text`.execute(writer);
  await writer.destroy();
  copyFileSync(join(folder, 'callbox.db'), join(copy, 'callbox.db'));
  await lingering.destroy();

  const reader = await connect(copy);
  expect((await sql`select text from notes`.execute(reader)).rows).toEqual([{ text: 'kept' }]);
  await reader.destroy();
});
