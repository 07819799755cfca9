import { sql } from 'kysely';
import { isPostgres } from './dialects.js';
import { TABLE } from './migrations/index.js';
import type { Database } from './tables.js';

/** When it was made and, in PostgreSQL, its number there, which a restored backup does not share. */
export async function identityOf(database: Database): Promise<string> {
  const number = isPostgres(database)
    ? sql`(select oid from pg_database where datname = current_database())`
    : sql`0`;
  const query = sql`select min(${sql.ref('timestamp')}) as made, ${number} as number from ${sql.table(TABLE)}`;
  return JSON.stringify((await query.execute(database)).rows);
}
