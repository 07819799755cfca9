// The content of checkpoints, kept once for each tenant under its hash. Tenants share nothing, so
// neither time nor quota tells one what another has. Changes are made within `changeStorage`.
import type { Database } from './tables.js';

/** For the rows and indexes that go with it. */
const OVERHEAD_BYTES = 384;
/** A statement is kept with what was last bound to it, so those with content come in two shapes only. */
const ROWS_AT_ONCE = 16;

/** By SHA-256, in hex. */
export type Chunks = ReadonlyMap<string, Buffer>;

/** Counts a use of each. Gives those that are new, with what they are to be charged. */
export async function useChunks(
  transaction: Database,
  tenant: string,
  chunks: Chunks,
): Promise<Map<string, number>> {
  if (chunks.size === 0) {
    return new Map();
  }
  const known = await transaction
    .updateTable('chunk_uses')
    .set((row) => ({ uses: row('uses', '+', 1) }))
    .where('tenant', '=', tenant)
    .where('sha256', 'in', [...chunks.keys()])
    .returning('sha256')
    .execute();

  const unknown = new Map(chunks);
  known.forEach(({ sha256 }) => unknown.delete(sha256));
  const rows = [...unknown].map(([sha256, data]) => ({ tenant, sha256, data }));
  const uses = rows.map(({ sha256, data }) => {
    return { tenant, sha256, size: data.length + OVERHEAD_BYTES, uses: 1 };
  });

  if (uses.length > 0) {
    await transaction.insertInto('chunk_uses').values(uses).execute();
  }
  while (rows.length > 0) {
    const some = rows.splice(0, rows.length < ROWS_AT_ONCE ? 1 : ROWS_AT_ONCE);
    await transaction.insertInto('chunks').values(some).execute();
  }
  return new Map(uses.map(({ sha256, size }) => [sha256, size]));
}

/** Ends a use of each, and removes those that have no other. Gives what they were charged. */
export async function releaseChunks(
  transaction: Database,
  tenant: string,
  hashes: readonly string[],
): Promise<number> {
  if (hashes.length === 0) {
    return 0;
  }
  const rows = await transaction
    .updateTable('chunk_uses')
    .set((row) => ({ uses: row('uses', '-', 1) }))
    .where('tenant', '=', tenant)
    .where('sha256', 'in', hashes)
    .returning(['sha256', 'size', 'uses'])
    .execute();

  const unused = rows.filter(({ uses }) => uses === 0);
  const unusedHashes = unused.map(({ sha256 }) => sha256);
  for (const table of unused.length > 0 ? (['chunks', 'chunk_uses'] as const) : []) {
    await transaction
      .deleteFrom(table)
      .where('tenant', '=', tenant)
      .where('sha256', 'in', unusedHashes)
      .execute();
  }
  return unused.reduce((sum, { size }) => sum + size, 0);
}

/** Those that are gone are left out. */
export async function readChunks(
  database: Database,
  tenant: string,
  hashes: readonly string[],
): Promise<Chunks> {
  if (hashes.length === 0) {
    return new Map();
  }
  const rows = await database
    .selectFrom('chunks')
    .select(['sha256', 'data'])
    .where('tenant', '=', tenant)
    .where('sha256', 'in', hashes)
    .execute();
  return new Map(rows.map(({ sha256, data }) => [sha256, data]));
}
