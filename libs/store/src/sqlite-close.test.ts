import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { sql } from 'kysely';
import { openFile } from './open.js';

const folder = mkdtempSync(join(tmpdir(), 'callbox-close-'));
afterAll(() => rmSync(folder, { recursive: true }));

test('once it is closed the file has everything, though another connection lingers', async () => {
  const [path, copy] = [join(folder, 'first.db'), join(folder, 'copy.db')];
  const lingering = await openFile(path);
  const writer = await openFile(path);
  await sql`create table notes as select 'kept' as text`.execute(writer);
  await writer.destroy();
  copyFileSync(path, copy);
  await lingering.destroy();

  const reader = await openFile(copy);
  expect((await sql`select text from notes`.execute(reader)).rows).toEqual([{ text: 'kept' }]);
  await reader.destroy();
});
