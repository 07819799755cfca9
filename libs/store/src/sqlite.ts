// SQLite for Kysely, through libsql. Its interface is better-sqlite3's, but its values differ: it
// aborts the process on a boolean, binds every number as a float, cuts text at a NUL, and returns
// blobs as ArrayBuffers. So values are converted here, to behave as they do on PostgreSQL.
import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import {
  type Dialect,
  type DialectAdapter,
  SqliteAdapter,
  type SqliteDatabase,
  SqliteDialect,
  type SqliteStatement,
} from 'kysely';
import Libsql from 'libsql';
import { messageOf } from '#errors';
import { type Disk, DiskFull } from './disk.js';
import { checkText } from './records.js';
import { diskWithoutReserve, SqliteDisk } from './sqlite-disk.js';

/** How long to wait for another process that is writing. */
const BUSY_MS = 10_000;
const RETRY_MS = 20;
const MAX_KEPT_STATEMENTS = 256;
/** Of a new database. Each is a system call to read or write, and most bytes are checkpoints' content. */
const PAGE_BYTES = 32 << 10;
/** The log is copied into the database at this size, which holds up the event loop. */
const LOG_BYTES = 4 << 20;

const NO_CHANGES = { changes: 0, lastInsertRowid: 0 };

function toSqlite(value: unknown): unknown {
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) {
    return BigInt(value as boolean | number);
  }
  checkText(value);
  const isBindable =
    value === null ||
    value instanceof Uint8Array ||
    ['string', 'number', 'bigint'].includes(typeof value);
  if (!isBindable) {
    throw new TypeError(`A value of type ${typeof value} cannot be stored.`);
  }
  return value;
}

function fromSqlite(row: unknown): unknown {
  return Object.fromEntries(
    Object.entries(row as Record<string, unknown>).map(([column, value]) => [
      column,
      typeof value === 'object' && value !== null ? Buffer.from(value as ArrayBuffer) : value,
    ]),
  );
}

class Connection implements SqliteDatabase {
  /** libsql frees a statement only when it is collected, and the collector does not know its size. */
  private readonly statements = new Map<string, SqliteStatement>();

  constructor(protected readonly database: Libsql.Database) {}

  get inTransaction(): boolean {
    return this.database.inTransaction;
  }

  prepare(sql: string): SqliteStatement {
    if (this.statements.size >= MAX_KEPT_STATEMENTS) {
      this.statements.clear();
    }
    const statement = this.statements.get(sql) ?? this.compile(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  close(): void {
    this.statements.clear();
    this.database.close();
  }

  protected compile(sql: string): SqliteStatement {
    // A transaction that reads first and then meets another writer would fail without waiting.
    const statement = this.database.prepare(sql === 'begin' ? 'begin immediate' : sql);
    const all = (values: readonly unknown[]): unknown[] =>
      statement.all(values.map(toSqlite)).map(fromSqlite);
    return {
      reader: statement.reader,
      all,
      iterate: (values) => all(values).values(),
      run: (values) => statement.run(values.map(toSqlite)),
    };
  }
}

class WritingConnection extends Connection {
  constructor(
    database: Libsql.Database,
    private readonly disk: SqliteDisk,
  ) {
    super(database);
  }

  /** libsql lets go of the file only when its statements have been collected, so the log is copied now. */
  override close(): void {
    this.copyLog();
    super.close();
  }

  protected override compile(sql: string): SqliteStatement {
    const statement = super.compile(sql);
    if (sql === 'rollback') {
      // After some errors, such as a full disk, SQLite has rolled back already.
      return {
        ...statement,
        run: (values) => (this.inTransaction ? statement.run(values) : NO_CHANGES),
      };
    }
    return sql.startsWith('select')
      ? statement
      : {
          ...statement,
          all: (values) => this.write(() => statement.all(values)),
          run: (values) => this.write(() => statement.run(values)),
        };
  }

  private write<Result>(run: () => Result): Result {
    // Once the log has been copied, it is written from its start again and need not grow.
    if (!this.inTransaction && this.disk.keepMargin()) {
      this.copyLog();
    }
    try {
      return run();
    } catch (error) {
      if (!/disk is full/.test(messageOf(error))) {
        throw error;
      }
      this.disk.releaseMore();
      throw new DiskFull(true);
    }
  }

  private copyLog(): void {
    try {
      this.database.exec('pragma wal_checkpoint(passive)');
    } catch {
      // Nothing is lost: the log stays, and is copied later or by whoever opens the database next.
    }
  }
}

/** With this, Kysely migrates in one transaction, whose write lock keeps other processes out. */
class TransactionalAdapter extends SqliteAdapter {
  override get supportsTransactionalDdl(): boolean {
    return true;
  }
}

class LibsqlDialect extends SqliteDialect {
  constructor(
    database: Connection,
    private readonly disk?: Disk,
  ) {
    super({ database });
  }

  override createAdapter(): DialectAdapter {
    return Object.assign(new TransactionalAdapter(), { disk: this.disk });
  }
}

/** SQLite would make it readable by all. Its side files take the same mode. */
function createPrivately(path: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(path, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') {
      throw error;
    }
  }
}

/** With a write-ahead log, readers never wait. The switch to it ignores the busy timeout. */
async function useWriteAheadLog(database: Libsql.Database): Promise<void> {
  const deadline = Date.now() + BUSY_MS;
  for (;;) {
    try {
      database.exec('pragma journal_mode = wal');
      return;
    } catch (error) {
      const isBusy = (error as { code?: string }).code?.startsWith('SQLITE_BUSY');
      if (!isBusy || Date.now() > deadline) {
        throw error;
      }
      await sleep(RETRY_MS);
    }
  }
}

export async function openSqlite(path: string): Promise<Dialect> {
  createPrivately(path);
  const database = new Libsql(path);
  const disk = new SqliteDisk(path, database);
  try {
    disk.keepMargin();
    database.exec(`pragma busy_timeout = ${BUSY_MS}`);
    database.exec(`pragma page_size = ${PAGE_BYTES}`);
    await useWriteAheadLog(database);
    database.exec('pragma synchronous = full; pragma foreign_keys = on');
    database.exec(`pragma wal_autocheckpoint = ${LOG_BYTES / PAGE_BYTES}`);
    // A large upload would otherwise leave the log as large for good.
    database.exec(`pragma journal_size_limit = ${2 * LOG_BYTES}`);
    disk.refill();
  } catch (error) {
    database.close();
    throw error;
  }
  return new LibsqlDialect(new WritingConnection(database, disk), disk);
}

/** Its file has no name, so it goes with this process however that ends. libsql would keep "" in memory. */
export function openTemporarySqlite(folder: string): Dialect {
  const path = join(folder, `temporary-${randomUUID()}.db`);
  createPrivately(path);
  try {
    const database = new Libsql(path);
    database.exec(`pragma page_size = ${PAGE_BYTES}; pragma locking_mode = exclusive`);
    database.exec('pragma journal_mode = memory; pragma synchronous = off');
    database.exec('pragma foreign_keys = on');
    return new LibsqlDialect(new Connection(database), diskWithoutReserve(folder));
  } finally {
    rmSync(path);
  }
}

/** For reading only, and all of it as it is now, whatever others go on to write. */
export function openSnapshot(path: string): Dialect {
  const database = new Libsql(`${pathToFileURL(path).href}?mode=ro`);
  try {
    database.exec(`pragma busy_timeout = ${BUSY_MS}`);
    // The first read is what fixes the moment.
    database.exec('begin deferred; select count(*) from sqlite_master');
  } catch (error) {
    database.close();
    throw error;
  }
  return new LibsqlDialect(new Connection(database));
}
