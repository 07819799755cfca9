// A checkpoint is a row, and numbered pages that each name the chunks that they use. What a page says
// is its writer's business.
//
// No transaction holds more than a page. So a checkpoint begins as a draft, which nobody can see and
// whose writer renews a lease; one change of state makes it ready, and another drops it. A dropped one
// is then taken apart page by page, by whichever server comes by. Every step leaves the counts of uses
// and the tenant's stored bytes right, so a crash needs no repair.
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { CallboxError } from '#errors';
import { changeStorage, OVERHEAD_BYTES, withoutQuota } from './blobs.js';
import { type Chunks, readChunks, releaseChunks, useChunks } from './chunks.js';
import { timeFromNow } from './dialects.js';
import { newId, noSuch, type Page } from './records.js';
import type { Database } from './tables.js';
import { chargeStorage, type Payer, roomOf } from './tenants.js';

const PAGE_OVERHEAD_BYTES = 256;
const LEASE_MS = 60_000;
const MAX_UNREADY_LISTED = 1000;

/** How often a draft's writer calls `renew`. */
export const DRAFT_RENEWAL_MS = LEASE_MS / 4;

const COLUMNS = [
  'id',
  'tenant',
  'name',
  'image',
  'created_at as createdAt',
  'format',
  'pages',
  'summary',
] as const;

const DRAFT_LOST = new CallboxError(
  'UNAVAILABLE',
  'The server or its database stalled for so long that the unfinished checkpoint was cleared away. Try again.',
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
  readonly pages: number;
  readonly summary: string;
}

export interface NewPage {
  readonly data: Buffer;
  readonly chunks: Chunks;
  /** For a refusal: what the chunk belongs to, or with none what the page is about. */
  readonly placeOf: (sha256: string | undefined) => string;
}

export interface StoredPage {
  readonly data: Buffer;
  /** In the order in which its chunks were given. */
  readonly hashes: readonly string[];
}

type Key = Pick<CheckpointRecord, 'id' | 'tenant'>;

function hashesIn(bytes: Buffer): string[] {
  return bytes.toString('hex').match(/.{64}/g) ?? [];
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

  addPage(payer: Payer, { id }: Key, { data, chunks, placeOf }: NewPage): Promise<void> {
    const hashes = Buffer.from([...chunks.keys()].join(''), 'hex');
    const size = data.length + hashes.length + PAGE_OVERHEAD_BYTES;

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
        .values({ checkpoint: id, number: pages, size, hashes, data })
        .execute();

      const room = await roomOf(transaction, payer);
      let [total, culprit]: [number, string?] = [size];
      for (const [sha256, charge] of await useChunks(transaction, payer.name, chunks)) {
        total += charge;
        culprit ??= total > room ? sha256 : undefined;
      }
      await chargeStorage(transaction, payer, total).catch((error: unknown) => {
        throw error instanceof CallboxError ? error.at(placeOf(culprit)) : error;
      });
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

  get(tenant: string, id: string): Promise<CheckpointRecord> {
    return this.database
      .selectFrom('checkpoints')
      .select(COLUMNS)
      .where('id', '=', id)
      .where('tenant', '=', tenant)
      .where('state', '=', 'ready')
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

  /** Pages count from 1. This and `readChunks` throw NOT_FOUND for what has been deleted meanwhile. */
  async readPage({ id }: Key, number: number): Promise<StoredPage> {
    const { data, hashes } = await this.database
      .selectFrom('checkpoint_pages')
      .select(['data', 'hashes'])
      .where('checkpoint', '=', id)
      .where('number', '=', number)
      .executeTakeFirstOrThrow(() => noSuch('checkpoint', id));
    return { data, hashes: hashesIn(hashes) };
  }

  async readChunks({ id, tenant }: Key, hashes: ReadonlySet<string>): Promise<Chunks> {
    const chunks = await readChunks(this.database, tenant, [...hashes]);
    if (chunks.size < hashes.size) {
      throw noSuch('checkpoint', id);
    }
    return chunks;
  }

  /** Gives whether it was in that state. Once this resolves, its room has been given back. */
  async delete(key: Key, state: 'draft' | 'ready'): Promise<boolean> {
    const { numUpdatedRows } = await this.database
      .updateTable('checkpoints')
      .set({ state: 'dropped' })
      .where('id', '=', key.id)
      .where('tenant', '=', key.tenant)
      .where('state', '=', state)
      .executeTakeFirstOrThrow();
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

  private async takeApart(key: Key): Promise<void> {
    while (await changeStorage(this.database, key.tenant, (each) => this.removePart(each, key))) {
      await yieldToOthers();
    }
  }

  /** The last page, or the row when there is none. Gives whether there is more. */
  private async removePart(transaction: Database, { id, tenant }: Key): Promise<boolean> {
    const last = transaction
      .selectFrom('checkpoint_pages')
      .select(({ fn }) => fn.max('number').as('number'))
      .where('checkpoint', '=', id);
    const page = await transaction
      .deleteFrom('checkpoint_pages')
      .where('checkpoint', '=', id)
      .where('number', '=', last)
      .returning(['size', 'hashes'])
      .executeTakeFirst();

    let freed: number;
    if (page) {
      freed = page.size + (await releaseChunks(transaction, tenant, hashesIn(page.hashes)));
    } else {
      const removal = transaction.deleteFrom('checkpoints').where('id', '=', id);
      freed = Number((await removal.executeTakeFirstOrThrow()).numDeletedRows) * OVERHEAD_BYTES;
    }
    await chargeStorage(transaction, withoutQuota(tenant), -freed);
    return page !== undefined;
  }
}
