// One moment of an SQLite file, which is opened so that it cannot be written. A server may be using it.
import { existsSync } from 'node:fs';
import { Kysely, sql } from 'kysely';
import { badInput, messageOf } from '#errors';
import { isCurrent } from './migrations/index.js';
import { openSnapshot } from './sqlite.js';
import type { Database, Tables } from './tables.js';

/** A batch ends at whichever comes first. */
const BATCH_ROWS = 512;
const BATCH_BYTES = 2 << 20;

export type Row = Record<string, string | number | Buffer | null>;

export async function openSource(path: string): Promise<Database> {
  if (!existsSync(path)) {
    throw badInput(`There is no ${path} to copy. Set CALLBOX_DATA_DIR to the server's folder.`);
  }
  let source: Database | undefined;
  try {
    source = new Kysely<Tables>({ dialect: openSnapshot(path) });
    // One that lacks migrations is copied as it is: the columns that it lacks have defaults.
    await isCurrent(source);
    if ((await columnsOf(source, 'tenants')).length === 0) {
      throw new Error('no callbox has written to it');
    }
    return source;
  } catch (error) {
    await source?.destroy();
    throw badInput(`The database ${path} cannot be copied: ${messageOf(error)}.`);
  }
}

/** None if an older version wrote it, which had no such table. */
export async function columnsOf(source: Database, table: string): Promise<string[]> {
  const query = sql<{ name: string }>`select name from pragma_table_info(${table})`;
  return (await query.execute(source)).rows.map(({ name }) => name);
}

/** All of a table's rows. Their sizes are read first, which SQLite knows without their content. */
export async function* batchesOf(source: Database, table: string): AsyncGenerator<Row[]> {
  const columns = await columnsOf(source, table);
  if (columns.length === 0) {
    return;
  }
  const from = sql.table(table);
  const size = columns.includes('data') ? sql`length(data)` : sql`0`;

  for (let after = 0; ;) {
    const { rows: sizes } = await sql<{ position: number; size: number }>`
      select rowid as position, ${size} as size from ${from}
      where rowid > ${after} order by rowid limit ${BATCH_ROWS}`.execute(source);
    if (sizes.length === 0) {
      return;
    }

    let bytes = 0;
    for (const [index, { position, size }] of sizes.entries()) {
      bytes += size;
      if (bytes >= BATCH_BYTES || index === sizes.length - 1) {
        const batch = sql<Row>`select * from ${from} where rowid > ${after} and rowid <= ${position}`;
        yield (await batch.execute(source)).rows;
        [after, bytes] = [position, 0];
      }
    }
  }
}
