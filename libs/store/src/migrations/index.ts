// A released migration is never edited: add the next one, and keep to SQL that PostgreSQL has too.
// A new table of tenants' data also goes in the list in copy.ts.
//
// In a rolling update the old servers go on working beside the new, so a migration must not break
// their queries. If an old server may also start on the result, as after a rollback, end the
// migration's name with ".additive". Any other that a server does not know makes it refuse to start.
import { type Migration, Migrator, sql } from 'kysely';
import { isPostgres } from '../dialects.js';
import type { Database } from '../tables.js';
import * as tenants from './0001-tenants.js';
import * as grading from './0002-grading.js';
import * as checkpoints from './0003-checkpoints.js';
import * as nodes from './0004-nodes.js';
import * as administrator from './0005-administrator.js';
import * as reservations from './0006-reservations.js';
import * as publications from './0007-publications.js';
import * as totals from './0008-totals.js';
import * as networks from './0009-networks.js';
import * as sharedPages from './0010-shared-pages.js';
import * as diskReserve from './0011-disk-reserve.js';
import * as sandboxes from './0012-sandboxes.js';

const MIGRATIONS: Readonly<Record<string, Migration>> = {
  '0001-tenants': tenants,
  '0002-grading': grading,
  '0003-checkpoints': checkpoints,
  '0004-nodes': nodes,
  '0005-administrator': administrator,
  '0006-reservations.additive': reservations,
  '0007-publications': publications,
  '0008-totals.additive': totals,
  '0009-networks.additive': networks,
  '0010-shared-pages': sharedPages,
  '0011-disk-reserve.additive': diskReserve,
  '0012-sandboxes.additive': sandboxes,
};

export const TABLE = 'migrations';
const NAME = /^\d{4}-[a-z-]+(\.additive)?$/;

/** None for a new database. */
async function appliedTo(database: Database): Promise<string[]> {
  const lookup = isPostgres(database)
    ? sql`select 1 where to_regclass(${TABLE}) is not null`
    : sql`select 1 from sqlite_master where name = ${TABLE}`;
  if ((await lookup.execute(database)).rows.length === 0) {
    return [];
  }
  const all = sql<{ name: unknown }>`select * from ${sql.table(TABLE)}`;
  return (await all.execute(database)).rows.map(({ name }) => String(name));
}

/** Whether it lacks no migration. Takes no lock, and throws if this version must not use it. */
export async function isCurrent(database: Database): Promise<boolean> {
  const applied = await appliedTo(database);
  if (!applied.every((name) => NAME.test(name))) {
    throw new Error(
      `its table "${TABLE}" is another program's, and callbox needs its own database`,
    );
  }
  const newer = applied.find(
    (name) => !Object.hasOwn(MIGRATIONS, name) && !name.endsWith('.additive'),
  );
  if (newer !== undefined) {
    throw new Error(`it was written by a newer callbox, with the migration "${newer}"`);
  }
  return Object.keys(MIGRATIONS).every((name) => applied.includes(name));
}

/** Unless it is told, Kysely takes a table in any of PostgreSQL's schemas for its own. */
async function schemaOf(database: Database): Promise<string | undefined> {
  const current = sql<{ name: string | null }>`select current_schema() as name`;
  const rows = isPostgres(database) ? (await current.execute(database)).rows : [];
  return rows[0]?.name ?? undefined;
}

/** Applies all that are missing, or none. Of several processes, one does it and the rest wait. */
export async function migrate(database: Database): Promise<void> {
  if (await isCurrent(database)) {
    return;
  }
  const { error } = await new Migrator({
    db: database,
    provider: { getMigrations: () => Promise.resolve(MIGRATIONS) },
    migrationTableSchema: await schemaOf(database),
    migrationTableName: TABLE,
    migrationLockTableName: `${TABLE}_lock`,
  }).migrateToLatest();

  // A newer callbox may have come first.
  if (error !== undefined && !(await isCurrent(database))) {
    throw error as Error;
  }
}
