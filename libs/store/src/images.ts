// A tenant's image is a checkpoint (checkpoints.ts) in the state "image", whose `name` is unique among
// those of its tenant and whose `image` is the operator's image that it lies on. One that has been
// deleted or replaced is "retired", until no persistent sandbox needs it to start again.
import { sql, type SqlBool } from 'kysely';
import { CallboxError, limitExceeded } from '#errors';
import { changeStorage } from './blobs.js';
import { type CheckpointRecord, type Checkpoints, COLUMNS, DRAFT_LOST } from './checkpoints.js';
import type { Database } from './tables.js';

export const MAX_IMAGES = 1000;

const GONE = new CallboxError('NOT_FOUND', 'The image was deleted or replaced a moment ago.');

const IS_UNUSED = sql<SqlBool>`not exists (select 1 from sandboxes where layer = checkpoints.id)`;

/** Throws if it is gone, and otherwise it stays until the transaction, which has the tenant's lock, ends. */
export async function checkImageExists(transaction: Database, id: string): Promise<void> {
  await transaction
    .selectFrom('checkpoints')
    .select('id')
    .where('id', '=', id)
    .where('state', 'in', ['image', 'retired'])
    .executeTakeFirstOrThrow(() => GONE);
}

async function checkRoom(database: Database, tenant: string, name: string): Promise<void> {
  const { count } = await database
    .selectFrom('checkpoints')
    .select(({ fn }) => fn.countAll().as('count'))
    .where('state', '=', 'image')
    .where('tenant', '=', tenant)
    .where('name', '!=', name)
    .executeTakeFirstOrThrow();
  if (Number(count) >= MAX_IMAGES) {
    throw limitExceeded(`A tenant may have ${MAX_IMAGES} images. Delete one with deleteImage.`);
  }
}

async function retire(transaction: Database, tenant: string, name: string): Promise<boolean> {
  const { numUpdatedRows } = await transaction
    .updateTable('checkpoints')
    .set({ state: 'retired' })
    .where('state', '=', 'image')
    .where('tenant', '=', tenant)
    .where('name', '=', name)
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

export class Images {
  constructor(
    private readonly database: Database,
    private readonly checkpoints: Checkpoints,
  ) {}

  list(tenant: string): Promise<CheckpointRecord[]> {
    return this.select(tenant, ['image']);
  }

  async find(tenant: string, name: string): Promise<CheckpointRecord | undefined> {
    return (await this.select(tenant, ['image'], { name }))[0];
  }

  /** A retired one too. */
  async get(tenant: string, id: string): Promise<CheckpointRecord> {
    const [record] = await this.select(tenant, ['image', 'retired'], { id });
    if (!record) {
      throw GONE;
    }
    return record;
  }

  /** Throws what `publish` would throw for a tenant with too many. */
  checkRoom(tenant: string, name: string): Promise<void> {
    return checkRoom(this.database, tenant, name);
  }

  /** Gives the name to the draft in one step, and retires the image that had it. */
  publish(
    { id, tenant, summary }: CheckpointRecord,
    name: string,
    base: string,
  ): Promise<CheckpointRecord> {
    return changeStorage(this.database, tenant, async (transaction) => {
      await checkRoom(transaction, tenant, name);
      await retire(transaction, tenant, name);
      return transaction
        .updateTable('checkpoints')
        .set({ state: 'image', name, image: base, summary, writer: null, lease_until: null })
        .where('id', '=', id)
        .where('state', '=', 'draft')
        .returning(COLUMNS)
        .executeTakeFirstOrThrow(() => DRAFT_LOST);
    });
  }

  /** Gives whether there was one of that name. */
  retire(tenant: string, name: string): Promise<boolean> {
    return changeStorage(this.database, tenant, (transaction) => retire(transaction, tenant, name));
  }

  /** Of one tenant, or of all. Once this resolves, their room has been given back. */
  async removeUnused(tenant?: string): Promise<void> {
    const retired = await this.database
      .selectFrom('checkpoints')
      .select(['id', 'tenant'])
      .where('state', '=', 'retired')
      .where(IS_UNUSED)
      .$if(tenant !== undefined, (query) => query.where('tenant', '=', tenant ?? ''))
      .execute();
    for (const key of retired) {
      // Under the tenant's lock, as is the record of a new persistent sandbox.
      const dropped = await changeStorage(this.database, key.tenant, (transaction) =>
        transaction
          .updateTable('checkpoints')
          .set({ state: 'dropped' })
          .where('id', '=', key.id)
          .where(IS_UNUSED)
          .returning('id')
          .executeTakeFirst(),
      );
      await (dropped && this.checkpoints.takeApart(key));
    }
  }

  private select(
    tenant: string,
    states: readonly ('image' | 'retired')[],
    matching: { id?: string; name?: string } = {},
  ): Promise<CheckpointRecord[]> {
    return this.database
      .selectFrom('checkpoints')
      .select(COLUMNS)
      .where('state', 'in', states)
      .where((row) => row.and({ ...matching, tenant }))
      .execute();
  }
}
