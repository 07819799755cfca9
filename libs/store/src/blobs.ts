// The large parts of assignments and submissions, kept apart so that a change to a row does not
// rewrite them. Whatever adds or removes one counts it against the tenant, in the same transaction.
//
// Files of over 8 MiB are stored as a row for each part, with the kinds "files.0000", "files.0001" and so
// on, so that no query holds them whole. They have no row of the kind "files", so a server of the first
// release, which knows nothing of parts, leaves them to a newer one and never grades half a submission.
import { type Expression, type SelectQueryBuilder, sql, type SqlBool } from 'kysely';
import { KeyedMutex } from '#async';
import { CallboxError } from '#errors';
import { type Content, readWhole } from './content.js';
import { isPostgres } from './dialects.js';
import { transact } from './disk.js';
import type { BlobKind, Database, StoredKind, Tables } from './tables.js';
import { chargeStorage, type Payer } from './tenants.js';
import { DatabaseUnavailable } from './unavailable.js';

/** For the rows and indexes that go with it, so that empty things fill a quota too. */
export const OVERHEAD_BYTES = 1024;

/** Few enough that other requests do not notice the transaction. */
const DELETED_AT_ONCE = 16;

const MAX_SINGLE_ROW_BYTES = 8 << 20;

/** PostgreSQL sends bytes as hex, and the largest row of the first release would be longer than a string can be. */
const SLICE_BYTES = 16 << 20;

export function withoutQuota(name: string): Payer {
  return { name, quotas: undefined };
}

interface TenantLocks {
  readonly mutex: KeyedMutex<string>;
  /** The last outage that a change of each tenant met. */
  readonly outages: Map<string, DatabaseUnavailable>;
}

const tenantLocks = new WeakMap<Database, TenantLocks>();

/**
 * Runs a transaction that first locks the tenant's row, so that its changes happen one at a time on all
 * servers. What it reads stays true until it writes, and since that lock is always first, none can deadlock.
 *
 * A tenant's changes also wait for one another in memory. Otherwise a burst from one tenant would hold
 * every connection, each blocked on that row. An outage fails all that wait, so their timeouts do not add up.
 */
export function changeStorage<Result>(
  database: Database,
  tenant: string,
  change: (transaction: Database) => Promise<Result>,
): Promise<Result> {
  const locks: TenantLocks = tenantLocks.get(database) ?? {
    mutex: new KeyedMutex(),
    outages: new Map(),
  };
  tenantLocks.set(database, locks);
  const earlierOutage = locks.outages.get(tenant);

  return locks.mutex.withLock([tenant], async () => {
    const outage = locks.outages.get(tenant);
    if (outage && outage !== earlierOutage) {
      throw outage;
    }
    try {
      return await transact(database, async (transaction) => {
        await chargeStorage(transaction, withoutQuota(tenant), 0);
        return change(transaction);
      });
    } catch (error) {
      if (error instanceof DatabaseUnavailable) {
        locks.outages.set(tenant, error);
      }
      throw error;
    }
  });
}

function isOfKind(kind: BlobKind): Expression<SqlBool> {
  return sql`(kind = ${kind} or kind like ${`${kind}.%`})`;
}

export async function addBlob(
  transaction: Database,
  payer: Payer,
  {
    owner,
    kind,
    data,
  }: { readonly owner: string; readonly kind: BlobKind; readonly data: Buffer | Content },
): Promise<void> {
  const insert = (row: StoredKind, bytes: Buffer, overhead: number): Promise<unknown> =>
    transaction
      .insertInto('blobs')
      .values({ owner, kind: row, data: bytes, size: bytes.length + overhead })
      .execute();

  const isBuffer = Buffer.isBuffer(data);
  const size = (isBuffer ? data.length : data.size) + OVERHEAD_BYTES;
  // A submission that has been accepted must not lose its result to a full disk.
  await chargeStorage(transaction, payer, size, { mayUseReserve: kind === 'result' });
  if (isBuffer || data.size <= MAX_SINGLE_ROW_BYTES) {
    await insert(kind, isBuffer ? data : await readWhole(data), OVERHEAD_BYTES);
    return;
  }
  for (const [index, read] of data.parts.entries()) {
    const row = `${kind}.${String(index).padStart(4, '0')}` as const;
    await insert(row, await read(), index === 0 ? OVERHEAD_BYTES : 0);
  }
}

/** Without `kind`, all of the owner's. */
export async function removeBlobs(
  transaction: Database,
  tenant: string,
  owner: string,
  kind?: BlobKind,
): Promise<void> {
  const all = transaction.deleteFrom('blobs').where('owner', '=', owner).returning('size');
  const removed = await (kind ? all.where(isOfKind(kind)) : all).execute();
  const bytes = removed.reduce((sum, { size }) => sum + size, 0);
  await chargeStorage(transaction, withoutQuota(tenant), -bytes);
}

/** Deletes a few of the selected submissions, with their blobs. Gives whether none is left. */
export async function deleteSomeSubmissions(
  transaction: Database,
  tenant: string,
  selected: SelectQueryBuilder<Tables, 'submissions', { id: string }>,
): Promise<boolean> {
  const deleted = await transaction
    .deleteFrom('submissions')
    .where('id', 'in', selected.limit(DELETED_AT_ONCE))
    .returning('id')
    .execute();
  for (const { id } of deleted) {
    await removeBlobs(transaction, tenant, id);
  }
  return deleted.length < DELETED_AT_ONCE;
}

export async function readBlob(
  database: Database,
  owner: string,
  kind: StoredKind,
): Promise<Buffer | undefined> {
  const blob = database.selectFrom('blobs').where('owner', '=', owner).where('kind', '=', kind);
  if (!isPostgres(database)) {
    return (await blob.select('data').executeTakeFirst())?.data;
  }

  // The offset keeps PostgreSQL from unpacking the whole again for each slice.
  const whole = blob.select(sql`data || ''::bytea`.as('data')).offset(sql.lit(0));
  const step = sql.lit(SLICE_BYTES);
  const { rows: slices } = await sql<{ start: number; slice: Buffer }>`
    select start, substring(data from start for ${step}) as slice
    from ${whole} as blob, generate_series(1, greatest(octet_length(data), 1), ${step}) as start
  `.execute(database);
  slices.sort((one, other) => one.start - other.start);
  return slices.length > 1 ? Buffer.concat(slices.map(({ slice }) => slice)) : slices[0]?.slice;
}

/** Reads only the sizes. A part rejects with NOT_FOUND if the owner has been deleted since. */
export async function openFiles(database: Database, owner: string): Promise<Content | undefined> {
  const rows = await database
    .selectFrom('blobs')
    .select(['kind', 'size'])
    .where('owner', '=', owner)
    .where(isOfKind('files'))
    .orderBy('kind')
    .execute();
  const readPart = async (kind: StoredKind): Promise<Buffer> => {
    const part = await readBlob(database, owner, kind);
    if (!part) {
      throw new CallboxError('NOT_FOUND', 'The files have just been deleted.');
    }
    return part;
  };
  return rows.length === 0
    ? undefined
    : {
        size: rows.reduce((sum, { size }) => sum + size, -OVERHEAD_BYTES),
        parts: rows.map(
          ({ kind }) =>
            () =>
              readPart(kind),
        ),
      };
}
