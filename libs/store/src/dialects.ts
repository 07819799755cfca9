// The little that is said differently to the two databases.
import { PostgresAdapter, type RawBuilder, sql } from 'kysely';
import type { Database } from './tables.js';

export function isPostgres(database: Database): boolean {
  return database.getExecutor().adapter instanceof PostgresAdapter;
}

/** As times are stored, by the database's clock: a lease must not depend on whose clock is right. */
export function timeFromNow(database: Database, ms: number): RawBuilder<string> {
  if (!isPostgres(database)) {
    return sql`${new Date(Date.now() + ms).toISOString()}`;
  }
  const time = sql`statement_timestamp() + ${ms} * interval '1 millisecond'`;
  return sql`to_char((${time}) at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
}
