// The keys that seal the secrets of persistent sandboxes, where PostgreSQL keeps them for all nodes.
import { createHash, randomBytes } from 'node:crypto';
import type { Database } from './tables.js';

/** The database's own key comes first, and is made by whoever asks first. */
export async function readSealingKeys(database: Database): Promise<string[]> {
  await database
    .insertInto('secrets')
    .values({ name: 'sealing', value: randomBytes(32).toString('hex') })
    .onConflict((conflict) => conflict.column('name').doNothing())
    .execute();
  const rows = await database
    .selectFrom('secrets')
    .select('value')
    .where('name', 'like', 'sealing%')
    .orderBy('name')
    .execute();
  return rows.map(({ value }) => value);
}

/** For the records that are copied from one machine's database. */
export async function addSealingKey(database: Database, key: string): Promise<void> {
  await database
    .insertInto('secrets')
    .values({ name: `sealing${createHash('sha256').update(key).digest('hex')}`, value: key })
    .onConflict((conflict) => conflict.column('name').doNothing())
    .execute();
}
