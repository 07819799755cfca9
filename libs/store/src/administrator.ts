import type { Database } from './tables.js';
import { ADMINISTRATOR } from './tenants.js';

/** The administrator's key for servers that were given none: the first that any of them proposed. */
export async function agreeOnKey(database: Database, proposed: string): Promise<string> {
  const { key } = await database
    .insertInto('made_keys')
    .values({ tenant: ADMINISTRATOR, key: proposed })
    // Changes nothing, and gives the row that won.
    .onConflict((conflict) => conflict.column('tenant').doUpdateSet({ tenant: ADMINISTRATOR }))
    .returning('key')
    .executeTakeFirstOrThrow();
  return key;
}
