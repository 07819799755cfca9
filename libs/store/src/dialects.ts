// The few things whose SQL differs between SQLite and PostgreSQL.
import { createHash } from 'node:crypto';
import { PostgresAdapter, type RawBuilder, sql } from 'kysely';
import type { Database } from './tables.js';

/** PostgreSQL refuses to index a row of over 2,704 bytes. */
const MAX_INDEXED_BYTES = 2048;

export function isPostgres(database: Database): boolean {
  return database.getExecutor().adapter instanceof PostgresAdapter;
}

/** A time in the stored format, by the database's clock, so that a lease does not depend on any server's clock. */
export function timeFromNow(database: Database, ms: number): RawBuilder<string> {
  if (!isPostgres(database)) {
    return sql`${new Date(Date.now() + ms).toISOString()}`;
  }
  const time = sql`statement_timestamp() + ${ms} * interval '1 millisecond'`;
  return sql`to_char((${time}) at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
}

/** An idempotency key as it is stored. It is only ever compared. */
export function indexable(database: Database, key: string | null): string | null {
  return key !== null && isPostgres(database) && Buffer.byteLength(key) > MAX_INDEXED_BYTES
    ? `sha256 of a long key: ${createHash('sha256').update(key).digest('hex')}`
    : key;
}
