// A checkpoint is a record and numbered rows. A row names shared pages, and those name chunks (chunks.ts);
// the rows of the first format name chunks directly. What a row or a page says is its writer's business.
//
// No transaction holds more than a row. So a checkpoint begins as a draft, which nobody can see and
// whose writer renews a lease; one change of state makes it ready, and another drops it. A dropped one
// is then taken apart a little at a time, by whichever server comes by. Every step leaves the counts of uses
// and the tenant's stored bytes right, so a crash needs no repair.
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { CallboxError } from '#errors';
import { changeStorage, OVERHEAD_BYTES, withoutQuota } from './blobs.js';
import {
  type Chunks,
  countUses,
  insertPage,
  packHashes,
  readChunks,
  readPages,
  release,
  type StoredPage,
  unpackHashes,
  useChunks,
} from './chunks.js';
import { timeFromNow } from './dialects.js';
import { transact } from './disk.js';
import { newId, noSuch, type Page } from './records.js';
import type { Database } from './tables.js';
import { chargeStorage, type Payer, roomOf } from './tenants.js';

const ROW_OVERHEAD_BYTES = 256;
/** In one transaction. Each may rewrite a few of the database's pages, also when the disk is full. */
const RELEASED_AT_ONCE = 64;
const LOOKED_UP_AT_ONCE = 1024;
const LEASE_MS = 60_000;
const MAX_UNREADY_LISTED = 1000;

/** How often a draft's writer calls `renew`. */
export const DRAFT_RENEWAL_MS = LEASE_MS / 4;

export const COLUMNS = [
  'id',
  'tenant',
  'name',
  'image',
  'created_at as createdAt',
  'format',
  'pages',
  'summary',
] as const;

export const DRAFT_LOST = new CallboxError(
  'UNAVAILABLE',
  'The server or its database stalled for so long that the unfinished checkpoint was cleared away. Try again.',
);

/** A row named a page that it did not bring, and the last checkpoint with that page has been deleted. */
export const PAGE_GONE = new CallboxError(
  'UNAVAILABLE',
  'A checkpoint that this one builds on was deleted meanwhile. Try again.',
);

export interface NewCheckpoint {
  readonly name: string | null;
  readonly image: string | null;
  /** The version of its pages and its summary. */
  readonly format: number;
}

export interface CheckpointRecord extends NewCheckpoint {
  readonly id: string;
  readonly tenant: string;
  readonly createdAt: string;
  /** How many rows it has. */
  readonly pages: number;
  readonly summary: string;
}

export interface NewPage {
  readonly data: Buffer;
  readonly chunks: Chunks;
  /** For a refusal: what the chunk belongs to, or with none what the page is about. */
  readonly placeOf: (sha256: string | undefined) => string;
}

export interface NewRow {
  readonly data: Buffer;
  /** Of the pages that it names, each once. */
  readonly hashes: readonly string[];
  /** Those of them that may not be stored yet, by their hashes. */
  readonly newPages: ReadonlyMap<string, NewPage>;
}

type Key = Pick<CheckpointRecord, 'id' | 'tenant'>;

/** Counts a use of each page, stores those that are new, and charges for them and for `bytes` more. */
async function usePages(
  transaction: Database,
  payer: Payer,
  { hashes, newPages }: NewRow,
  bytes: number,
): Promise<void> {
  const tenant = payer.name;
  const known = await countUses(transaction, 'shared_page_uses', tenant, hashes, 1);
  const unknown = new Set(hashes);
  known.forEach(({ sha256 }) => unknown.delete(sha256));

  const room = await roomOf(transaction, payer);
  let [total, culprit]: [number, string?] = [bytes];
  for (const sha256 of unknown) {
    const page = newPages.get(sha256);
    if (!page) {
      throw PAGE_GONE;
    }
    total += await insertPage(transaction, { tenant, sha256 }, page);
    for (const [chunk, charge] of await useChunks(transaction, tenant, page.chunks)) {
      total += charge;
      culprit ??= total > room ? page.placeOf(chunk) : undefined;
    }
    culprit ??= total > room ? page.placeOf(undefined) : undefined;
  }
  await chargeStorage(transaction, payer, total).catch((error: unknown) => {
    throw error instanceof CallboxError && culprit ? error.at(culprit) : error;
  });
}

/** Makes a draft the files of a persistent sandbox, in the transaction that says so in the sandbox's record. */
export async function keepDraft(transaction: Database, draft: CheckpointRecord): Promise<void> {
  await transaction
    .updateTable('checkpoints')
    .set({ state: 'kept', summary: draft.summary, writer: null, lease_until: null })
    .where('id', '=', draft.id)
    .where('state', '=', 'draft')
    .returning('id')
    .executeTakeFirstOrThrow(() => DRAFT_LOST);
}

export async function dropKept(transaction: Database, id: string | null): Promise<void> {
  await transaction
    .updateTable('checkpoints')
    .set({ state: 'dropped' })
    .where('id', '=', id ?? '')
    .execute();
}

export class Checkpoints {
  constructor(private readonly database: Database) {}

  /** `writer` names this process, so that a later one can tell that it has died. */
  begin(payer: Payer, given: NewCheckpoint, writer: string): Promise<CheckpointRecord> {
    const row = { ...given, id: newId(), tenant: payer.name, created_at: new Date().toISOString() };
    return changeStorage(this.database, payer.name, async (transaction) => {
      await chargeStorage(transaction, payer, OVERHEAD_BYTES);
      return transaction
        .insertInto('checkpoints')
        .values({
          ...row,
          state: 'draft',
          writer,
          lease_until: timeFromNow(this.database, LEASE_MS),
        })
        .returning(COLUMNS)
        .executeTakeFirstOrThrow();
    });
  }

  async renew({ id }: Key): Promise<void> {
    await this.database
      .updateTable('checkpoints')
      .set({ lease_until: timeFromNow(this.database, LEASE_MS) })
      .where('id', '=', id)
      .where('state', '=', 'draft')
      .execute();
  }

  addRow(payer: Payer, { id }: Key, row: NewRow): Promise<void> {
    const [data, hashes] = [row.data, packHashes(row.hashes)];
    const size = data.length + hashes.length + ROW_OVERHEAD_BYTES;

    return changeStorage(this.database, payer.name, async (transaction) => {
      const { pages } = await transaction
        .updateTable('checkpoints')
        .set((row) => ({ pages: row('pages', '+', 1) }))
        .where('id', '=', id)
        .where('state', '=', 'draft')
        .returning('pages')
        .executeTakeFirstOrThrow(() => DRAFT_LOST);
      await transaction
        .insertInto('checkpoint_pages')
        .values({ checkpoint: id, number: pages, size, holds: 'pages', hashes, data })
        .execute();
      await usePages(transaction, payer, row, size);
    });
  }

  /** Once this resolves, it is on disk and can be seen. */
  finish({ id }: Key, summary: string): Promise<CheckpointRecord> {
    return this.database
      .updateTable('checkpoints')
      .set({ state: 'ready', summary, writer: null, lease_until: null })
      .where('id', '=', id)
      .where('state', '=', 'draft')
      .returning(COLUMNS)
      .executeTakeFirstOrThrow(() => DRAFT_LOST);
  }

  get(tenant: string, id: string, state: 'ready' | 'kept' = 'ready'): Promise<CheckpointRecord> {
    return this.database
      .selectFrom('checkpoints')
      .select(COLUMNS)
      .where('id', '=', id)
      .where('tenant', '=', tenant)
      .where('state', '=', state)
      .executeTakeFirstOrThrow(() => noSuch('checkpoint', id));
  }

  /** Oldest first. */
  list(tenant: string, { first, after }: Page): Promise<CheckpointRecord[]> {
    return this.database
      .selectFrom('checkpoints')
      .select(COLUMNS)
      .where('state', '=', 'ready')
      .where('tenant', '=', tenant)
      .where('id', '>', after)
      .orderBy('id')
      .limit(first)
      .execute();
  }

  /** Rows count from 1. This and the next two throw NOT_FOUND for what has been deleted meanwhile. */
  async readRow({ id }: Key, number: number): Promise<StoredPage> {
    const { data, hashes } = await this.database
      .selectFrom('checkpoint_pages')
      .innerJoin('checkpoints', 'id', 'checkpoint')
      .select(['data', 'hashes'])
      .where('checkpoint', '=', id)
      .where('number', '=', number)
      .where('state', '!=', 'dropped')
      .executeTakeFirstOrThrow(() => noSuch('checkpoint', id));
    return { data, hashes: unpackHashes(hashes) };
  }

  async readPages({ id, tenant }: Key, hashes: readonly string[]): Promise<StoredPage[]> {
    const pages = await readPages(this.database, tenant, hashes);
    if (!hashes.every((sha256) => pages.has(sha256))) {
      throw noSuch('checkpoint', id);
    }
    return hashes.map((sha256) => pages.get(sha256) as StoredPage);
  }

  async readChunks({ id, tenant }: Key, hashes: ReadonlySet<string>): Promise<Chunks> {
    const chunks = await readChunks(this.database, tenant, [...hashes]);
    if (chunks.size < hashes.size) {
      throw noSuch('checkpoint', id);
    }
    return chunks;
  }

  async findMissingPages(tenant: string, hashes: readonly string[]): Promise<Set<string>> {
    const missing = new Set(hashes);
    for (let start = 0; start < hashes.length; start += LOOKED_UP_AT_ONCE) {
      const rows = await this.database
        .selectFrom('shared_page_uses')
        .select('sha256')
        .where('tenant', '=', tenant)
        .where('sha256', 'in', hashes.slice(start, start + LOOKED_UP_AT_ONCE))
        .execute();
      rows.forEach(({ sha256 }) => missing.delete(sha256));
      await yieldToOthers();
    }
    return missing;
  }

  /** Gives whether it was in that state. Once this resolves, its room has been given back. */
  async delete(key: Key, state: 'draft' | 'ready' | 'retired'): Promise<boolean> {
    const { numUpdatedRows } = await transact(this.database, (transaction) =>
      transaction
        .updateTable('checkpoints')
        .set({ state: 'dropped' })
        .where('id', '=', key.id)
        .where('tenant', '=', key.tenant)
        .where('state', '=', state)
        .executeTakeFirstOrThrow(),
    );
    if (numUpdatedRows > 0) {
      await this.takeApart(key);
    }
    return numUpdatedRows > 0;
  }

  /** Removes what dead servers have left half written or half deleted. */
  async sweep(hasDied: (writer: string) => boolean): Promise<void> {
    const rows = await this.database
      .selectFrom('checkpoints')
      .select(['id', 'tenant', 'state', 'writer', 'lease_until'])
      .select(timeFromNow(this.database, 0).as('now'))
      .where('state', 'in', ['draft', 'dropped'])
      .orderBy('id')
      .limit(MAX_UNREADY_LISTED)
      .execute();

    for (const row of rows) {
      if (row.state === 'dropped') {
        await this.takeApart(row);
      } else if ((row.lease_until ?? '') < row.now || hasDied(row.writer ?? '')) {
        await this.delete(row, 'draft');
      }
    }
  }

  /** For one that has been dropped. Gives its room back. */
  async takeApart(key: Key): Promise<void> {
    while (await changeStorage(this.database, key.tenant, (each) => this.removePart(each, key))) {
      await yieldToOthers();
    }
  }

  /**
   * Releases some of what the last row names, or removes the record when there is no row. A page that
   * goes leaves a row that names its chunks, for a later step. Gives whether there is more.
   */
  private async removePart(transaction: Database, { id, tenant }: Key): Promise<boolean> {
    const row = await transaction
      .selectFrom('checkpoint_pages')
      .select(['number', 'size', 'holds', 'hashes'])
      .where('checkpoint', '=', id)
      .orderBy('number', 'desc')
      .limit(1)
      .executeTakeFirst();
    if (!row) {
      const removal = transaction.deleteFrom('checkpoints').where('id', '=', id);
      const count = Number((await removal.executeTakeFirstOrThrow()).numDeletedRows);
      await chargeStorage(transaction, withoutQuota(tenant), -count * OVERHEAD_BYTES);
      return false;
    }

    const left = unpackHashes(row.hashes);
    const { bytes, orphans } = await release(
      transaction,
      row.holds,
      tenant,
      left.splice(-RELEASED_AT_ONCE),
    );
    await transaction
      .deleteFrom('checkpoint_pages')
      .where('checkpoint', '=', id)
      .where('number', '=', row.number)
      .execute();
    const rest = [
      ...(left.length > 0 ? [{ holds: row.holds, hashes: packHashes(left) }] : []),
      ...orphans.map((hashes) => ({ holds: 'chunks' as const, hashes })),
    ].map((each, index) => {
      return {
        ...each,
        checkpoint: id,
        number: row.number + index,
        size: 0,
        data: Buffer.alloc(1),
      };
    });
    if (rest.length > 0) {
      await transaction.insertInto('checkpoint_pages').values(rest).execute();
    }
    await chargeStorage(transaction, withoutQuota(tenant), -(row.size + bytes));
    return true;
  }
}
