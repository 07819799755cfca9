// The parts that checkpoints share: chunks of content, and the pages of manifests that name chunks.
// Each is kept once for each tenant under its hash, with a count of its uses. Tenants share nothing,
// so neither time nor quota tells one what another has. Changes are made within `changeStorage`.
import type { Database } from './tables.js';

/** For the rows and indexes that go with it. */
const OVERHEAD_BYTES = 384;
/** A statement is kept with what was last bound to it, so those with content come in two shapes only. */
const ROWS_AT_ONCE = 16;

type UseTable = 'chunk_uses' | 'shared_page_uses';

/** By SHA-256, in hex. */
export type Chunks = ReadonlyMap<string, Buffer>;

export interface StoredPage {
  readonly data: Buffer;
  /** Of what it names, in the order in which that was given. */
  readonly hashes: readonly string[];
}

export function packHashes(hashes: Iterable<string>): Buffer {
  return Buffer.from([...hashes].join(''), 'hex');
}

export function unpackHashes(bytes: Buffer): string[] {
  return bytes.toString('hex').match(/.{64}/g) ?? [];
}

/** Adds `change` to the uses of each that is stored, and gives those. */
export async function countUses(
  transaction: Database,
  table: UseTable,
  tenant: string,
  hashes: readonly string[],
  change: number,
): Promise<{ sha256: string; size: number; uses: number }[]> {
  return hashes.length === 0
    ? []
    : transaction
        .updateTable(table)
        .set((row) => ({ uses: row('uses', '+', change) }))
        .where('tenant', '=', tenant)
        .where('sha256', 'in', hashes)
        .returning(['sha256', 'size', 'uses'])
        .execute();
}

/** Counts a use of each. Gives those that are new, with what they are to be charged. */
export async function useChunks(
  transaction: Database,
  tenant: string,
  chunks: Chunks,
): Promise<Map<string, number>> {
  const unknown = new Map(chunks);
  const known = await countUses(transaction, 'chunk_uses', tenant, [...chunks.keys()], 1);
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

/** Stores a page that is new, with one use. Gives what it is to be charged, without its chunks. */
export async function insertPage(
  transaction: Database,
  key: { readonly tenant: string; readonly sha256: string },
  { data, chunks }: { readonly data: Buffer; readonly chunks: Chunks },
): Promise<number> {
  const hashes = packHashes(chunks.keys());
  const size = data.length + hashes.length + OVERHEAD_BYTES;
  await transaction
    .insertInto('shared_pages')
    .values({ ...key, hashes, data })
    .execute();
  await transaction
    .insertInto('shared_page_uses')
    .values({ ...key, size, uses: 1 })
    .execute();
  return size;
}

/**
 * Ends a use of each, and removes those that have no other. Gives what they were charged, and for each
 * page that was removed the hashes of its chunks, whose uses the caller has yet to end.
 */
export async function release(
  transaction: Database,
  kind: 'chunks' | 'pages',
  tenant: string,
  hashes: readonly string[],
): Promise<{ bytes: number; orphans: Buffer[] }> {
  const [table, useTable] =
    kind === 'chunks'
      ? (['chunks', 'chunk_uses'] as const)
      : (['shared_pages', 'shared_page_uses'] as const);
  const rows = await countUses(transaction, useTable, tenant, hashes, -1);
  const unused = rows.filter(({ uses }) => uses === 0);
  if (unused.length === 0) {
    return { bytes: 0, orphans: [] };
  }

  const unusedHashes = unused.map(({ sha256 }) => sha256);
  const pages =
    kind === 'pages'
      ? await transaction
          .selectFrom('shared_pages')
          .select('hashes')
          .where('tenant', '=', tenant)
          .where('sha256', 'in', unusedHashes)
          .execute()
      : [];
  for (const each of [table, useTable]) {
    await transaction
      .deleteFrom(each)
      .where('tenant', '=', tenant)
      .where('sha256', 'in', unusedHashes)
      .execute();
  }
  return {
    bytes: unused.reduce((sum, { size }) => sum + size, 0),
    orphans: pages.map(({ hashes }) => hashes).filter(({ length }) => length > 0),
  };
}

/** This and `readPages` leave out those that are gone. */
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

export async function readPages(
  database: Database,
  tenant: string,
  hashes: readonly string[],
): Promise<Map<string, StoredPage>> {
  const rows = await database
    .selectFrom('shared_pages')
    .select(['sha256', 'hashes', 'data'])
    .where('tenant', '=', tenant)
    .where('sha256', 'in', hashes)
    .execute();
  return new Map(
    rows.map((row) => [row.sha256, { data: row.data, hashes: unpackHashes(row.hashes) }]),
  );
}
