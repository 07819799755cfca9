// A released migration is never edited: add the next one, and keep to SQL that PostgreSQL has too.
import { type Migration, Migrator, sql } from 'kysely';
import type { Database } from '../tables.js';
import * as tenants from './0001-tenants.js';
import * as grading from './0002-grading.js';
import * as checkpoints from './0003-checkpoints.js';

const MIGRATIONS: Readonly<Record<string, Migration>> = {
  '0001-tenants': tenants,
  '0002-grading': grading,
  '0003-checkpoints': checkpoints,
};

const TABLE = 'migrations';

async function unknownMigrations(database: Database): Promise<string[]> {
  const { rows } = await sql<{ name: string }>`select name from ${sql.table(TABLE)}`.execute(
    database,
  );
  return rows.map(({ name }) => name).filter((name) => !Object.hasOwn(MIGRATIONS, name));
}

/** Applies all that are missing, or none. */
export async function migrate(database: Database): Promise<void> {
  const { error } = await new Migrator({
    db: database,
    provider: { getMigrations: () => Promise.resolve(MIGRATIONS) },
    migrationTableName: TABLE,
    migrationLockTableName: `${TABLE}_lock`,
  }).migrateToLatest();
  if (error === undefined) {
    return;
  }

  const [unknown] = await unknownMigrations(database).catch(() => []);
  throw unknown === undefined
    ? (error as Error)
    : new Error(`it was written by a newer callbox, with the migration "${unknown}"`);
}
