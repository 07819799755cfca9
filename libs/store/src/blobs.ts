// The large parts of assignments and submissions, kept apart so that a change to a row does not
// rewrite them. Whatever adds or removes one counts it against the tenant, in the same transaction.
import { sql } from 'kysely';
import { KeyedMutex } from '#async';
import { isPostgres } from './dialects.js';
import type { BlobKind, Database } from './tables.js';
import { chargeStorage, type Payer } from './tenants.js';
import { DatabaseUnavailable } from './unavailable.js';

/** For the rows and indexes that go with it, so that empty things fill a quota too. */
export const OVERHEAD_BYTES = 1024;

/** PostgreSQL sends bytes as hex, and the largest blob would be longer than a string can be. */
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
      return await database.transaction().execute(async (transaction) => {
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

export async function addBlob(
  transaction: Database,
  payer: Payer,
  blob: { readonly owner: string; readonly kind: BlobKind; readonly data: Buffer },
): Promise<void> {
  const size = blob.data.length + OVERHEAD_BYTES;
  await chargeStorage(transaction, payer, size);
  await transaction
    .insertInto('blobs')
    .values({ ...blob, size })
    .execute();
}

/** Without `kind`, all of the owner's. */
export async function removeBlobs(
  transaction: Database,
  tenant: string,
  owner: string,
  kind?: BlobKind,
): Promise<void> {
  const all = transaction.deleteFrom('blobs').where('owner', '=', owner).returning('size');
  const removed = await (kind ? all.where('kind', '=', kind) : all).execute();
  const bytes = removed.reduce((sum, { size }) => sum + size, 0);
  await chargeStorage(transaction, withoutQuota(tenant), -bytes);
}

export async function readBlob(
  database: Database,
  owner: string,
  kind: BlobKind,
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
