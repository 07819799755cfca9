// Opens the database that the settings name, at this version, or says what to change.
import { join } from 'node:path';
import { Kysely, sql } from 'kysely';
import { CallboxError, messageOf } from '#errors';
import { explain } from './unavailable.js';
import { isCurrent, migrate } from './migrations/index.js';
import type { StoreLog } from './postgres.js';
import { addressOf, type PostgresAddress } from './postgres-url.js';
import { openSqlite, openTemporarySqlite } from './sqlite.js';
import type { Database, Tables } from './tables.js';

/** The first with idle_session_timeout. */
const LEAST_POSTGRES = 14;

export interface StoreSettings {
  readonly dataDir: string;
  /** With this, the data folder's database is not used. */
  readonly databaseUrl?: string | undefined;
  /** A new database that no other process can open, and that ends with this one. */
  readonly isTemporary?: boolean;
}

export function sqlitePath(dataDir: string): string {
  return join(dataDir, 'callbox.db');
}

export async function openFile(path: string): Promise<Database> {
  let database: Database | undefined;
  try {
    database = new Kysely<Tables>({ dialect: await openSqlite(path) });
    await migrate(database);
    return database;
  } catch (error) {
    await database?.destroy();
    throw new CallboxError(
      'UNAVAILABLE',
      `The database ${path} cannot be used: ${messageOf(error)}. Use the callbox that wrote it, restore a backup, or change CALLBOX_DATA_DIR.`,
    );
  }
}

export async function openTemporary(dataDir: string): Promise<Database> {
  try {
    const database = new Kysely<Tables>({ dialect: openTemporarySqlite(dataDir) });
    await migrate(database);
    return database;
  } catch (error) {
    throw new CallboxError(
      'UNAVAILABLE',
      `No database can be made in ${dataDir}: ${messageOf(error)}. Change CALLBOX_DATA_DIR.`,
    );
  }
}

export function postgresAt(url: string): PostgresAddress {
  const address = addressOf(url);
  if (!address) {
    throw new CallboxError(
      'UNAVAILABLE',
      'CALLBOX_DATABASE_URL must be a URL such as "postgres://user:password@host/callbox". In a password, write "/" as %2F, "?" as %3F and "#" as %23.',
    );
  }
  return address;
}

async function show(database: Database, setting: string): Promise<string> {
  const query = sql<{ value: string }>`select current_setting(${setting}) as value`;
  return (await query.execute(database)).rows[0]?.value ?? '';
}

async function checkVersion(database: Database): Promise<void> {
  const version = parseInt(await show(database, 'server_version'), 10);
  if (version < LEAST_POSTGRES) {
    throw new Error(`its version is ${version}, and callbox needs ${LEAST_POSTGRES} or later`);
  }
}

async function checkEncoding(database: Database): Promise<void> {
  const encoding = await show(database, 'server_encoding');
  if (!['UTF8', 'SQL_ASCII'].includes(encoding)) {
    throw new Error(`its encoding is ${encoding}, and names need UTF8`);
  }
}

/** With timeouts that suit statements that take minutes. It is not migrated. */
export async function connectForMaintenance(url: string): Promise<Database> {
  const { FOR_MAINTENANCE, openPostgres } = await import('./postgres.js');
  return new Kysely({ dialect: openPostgres(postgresAt(url).connectionString, FOR_MAINTENANCE) });
}

/** One session at a time, each of which begins with `sessionSql`. */
export async function connectForSession(
  url: string,
  sessionSql: string,
  log?: StoreLog,
): Promise<Database> {
  const { FOR_SESSION, openPostgres } = await import('./postgres.js');
  return new Kysely({
    dialect: openPostgres(postgresAt(url).connectionString, FOR_SESSION, log, sessionSql),
  });
}

/** `use` is told whether it lacks no migration. If anything fails, it is closed. */
async function connect<Result>(
  url: string,
  log: StoreLog | undefined,
  use: (database: Database, isUpToDate: boolean) => Promise<Result>,
): Promise<Result> {
  const { place, connectionString } = postgresAt(url);
  const { FOR_REQUESTS, openPostgres } = await import('./postgres.js');
  let database: Database | undefined;
  try {
    database = new Kysely<Tables>({ dialect: openPostgres(connectionString, FOR_REQUESTS, log) });
    await checkVersion(database);
    await checkEncoding(database);
    return await use(database, await isCurrent(database));
  } catch (error) {
    await database?.destroy();
    throw new CallboxError(
      'UNAVAILABLE',
      `The PostgreSQL database ${place} cannot be used: ${explain(error)}. Check CALLBOX_DATABASE_URL.`,
    );
  }
}

export function openUrl(url: string, log?: StoreLog): Promise<Database> {
  return connect(url, log, async (database, isUpToDate) => {
    if (!isUpToDate) {
      const maintenance = await connectForMaintenance(url);
      await migrate(maintenance).finally(() => maintenance.destroy());
    }
    return database;
  });
}

/** Changes nothing. Gives a sentence about it, or throws what a server's start would. */
export function examineDatabase(url: string): Promise<string> {
  return connect(url, undefined, async (database, isUpToDate) => {
    const version = await show(database, 'server_version');
    await database.destroy();
    const state = isUpToDate ? 'is up to date' : 'will be brought up to date at the next start';
    return `${postgresAt(url).place}, on PostgreSQL ${version}, ${state}.`;
  });
}
