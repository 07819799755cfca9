import { sql } from 'kysely';
import { isPostgres } from '../dialects.js';
import type { Database } from '../tables.js';

// See postgres-disk.ts. A short column needs no TOAST table, whose index could not be emptied on a full
// disk, and the low fill factor gives each row a page without writing a page's worth to the log.
export async function up(database: Database): Promise<void> {
  if (isPostgres(database)) {
    await sql`create table disk_reserve (filler char(450)) with (fillfactor = 10)`.execute(
      database,
    );
    await sql`insert into disk_reserve select '' from generate_series(1, 2048)`.execute(database);
  }
}
