import { badInput, CallboxError, quotaExceeded } from '#errors';
import { DiskFull, diskOf } from './disk.js';
import { QUOTA_NAMES, type QuotaName, QUOTAS, type Quotas } from './quotas.js';
import { changeAccess } from './revision.js';
import type { Database } from './tables.js';

/** Owns what the administrator's key makes. No other tenant can have this name. */
export const ADMINISTRATOR = '_admin';

const BYTES_PER_MB = 1 << 20;

export interface TenantRecord {
  readonly name: string;
  readonly createdAt: string;
  readonly storedBytes: number;
  /** It may run only on hosts that are reserved for it. */
  readonly isReserved: boolean;
  /** The names that its sandboxes may ask for. Null: all that the operator allows. */
  readonly networkAllow: readonly string[] | null;
  /** Those that were set for it. The server's defaults stand for the rest. */
  readonly quotas: Partial<Quotas>;
}

interface StoredNetwork {
  readonly version: 1;
  readonly allow: readonly string[];
}

/** Null goes back to the default. */
export type QuotaChanges = Partial<Readonly<Record<QuotaName, number | null>>>;

/** Who is charged for stored bytes. The administrator has no quotas. */
export interface Payer {
  readonly name: string;
  readonly quotas: Pick<Quotas, 'storedMb'> | undefined;
  /** By how much it may pass the quota. */
  readonly marginBytes?: number;
}

/** Composed, so that an accent is the same name however a keyboard sends it. */
export function tenantName(text: string): string {
  const name = text.normalize('NFC');
  if (!/^[\p{L}\p{N}][\p{L}\p{M}\p{N}._@+-]{0,63}$/u.test(name)) {
    throw badInput(
      `${JSON.stringify(text.slice(0, 100))} cannot name a tenant. Use up to 64 letters, digits and ". _ @ + -", starting with a letter or digit.`,
    );
  }
  return name;
}

function checkQuota(name: QuotaName, value: number): void {
  const { least, most } = QUOTAS[name];
  if (!Number.isInteger(value) || value < least || value > most) {
    throw badInput(`The quota ${name} must be a whole number from ${least} to ${most}.`);
  }
}

/**
 * Counts bytes that are being stored, or with a negative number those being deleted. Call it in the
 * transaction that writes them, so that a refusal or a crash undoes both. It refuses what the
 * tenant's quota or the disk has no room for.
 */
export async function chargeStorage(
  transaction: Database,
  { name, quotas, marginBytes = 0 }: Payer,
  bytes: number,
  { mayUseReserve = false } = {},
): Promise<void> {
  const { stored_bytes: total } = await transaction
    .updateTable('tenants')
    .set((row) => ({ stored_bytes: row('stored_bytes', '+', bytes) }))
    .where('name', '=', name)
    .returning('stored_bytes')
    .executeTakeFirstOrThrow();

  if (quotas && bytes > 0 && total > quotas.storedMb * BYTES_PER_MB + marginBytes) {
    throw quotaExceeded(
      'storedMb',
      `This tenant may store ${quotas.storedMb} MiB, has ${total - bytes} bytes, and this needs ${bytes} more. Delete something`,
    );
  }
  if (bytes > 0 && !mayUseReserve && !(await diskOf(transaction).hasRoom(bytes, transaction))) {
    throw new DiskFull(false);
  }
}

/** How many more bytes may be charged. */
export async function roomOf(transaction: Database, { name, quotas }: Payer): Promise<number> {
  const { stored_bytes: total } = await transaction
    .selectFrom('tenants')
    .select('stored_bytes')
    .where('name', '=', name)
    .executeTakeFirstOrThrow();
  return (quotas?.storedMb ?? Infinity) * BYTES_PER_MB - total;
}

export class Tenants {
  constructor(private readonly database: Database) {}

  /** By name, without the administrator. */
  list(): Promise<TenantRecord[]> {
    return this.read('!=', ADMINISTRATOR);
  }

  async get(name: string): Promise<TenantRecord> {
    const [tenant] = await this.read('=', tenantName(name));
    if (!tenant) {
      throw new CallboxError(
        'NOT_FOUND',
        `There is no tenant "${name}". "callbox keys create ${name}" makes one.`,
      );
    }
    return tenant;
  }

  async setQuotas(name: string, changes: QuotaChanges): Promise<TenantRecord> {
    const { name: tenant } = await this.get(name);

    await changeAccess(this.database, async (transaction) => {
      for (const quota of QUOTA_NAMES.filter((each) => changes[each] !== undefined)) {
        const value = changes[quota];
        await transaction
          .deleteFrom('quotas')
          .where('tenant', '=', tenant)
          .where('name', '=', quota)
          .execute();
        if (typeof value === 'number') {
          checkQuota(quota, value);
          await transaction.insertInto('quotas').values({ tenant, name: quota, value }).execute();
        }
      }
    });
    return this.get(tenant);
  }

  async setReserved(name: string, isReserved: boolean): Promise<void> {
    await changeAccess(this.database, (transaction) =>
      transaction
        .updateTable('tenants')
        .set({ reserved_at: isReserved ? new Date().toISOString() : null })
        .where('name', '=', name)
        .execute(),
    );
  }

  async setNetworkAllow(name: string, allow: readonly string[] | null): Promise<TenantRecord> {
    const { name: tenant } = await this.get(name);
    const network = allow && JSON.stringify({ version: 1, allow } satisfies StoredNetwork);
    await changeAccess(this.database, (transaction) =>
      transaction.updateTable('tenants').set({ network }).where('name', '=', tenant).execute(),
    );
    return this.get(tenant);
  }

  private async read(comparison: '=' | '!=', name: string): Promise<TenantRecord[]> {
    const rows = await this.database
      .selectFrom('tenants')
      .leftJoin('quotas', 'quotas.tenant', 'tenants.name')
      .select(['tenants.name', 'created_at', 'stored_bytes', 'reserved_at', 'network'])
      .select(['quotas.name as quota', 'value'])
      .where('tenants.name', comparison, name)
      .orderBy('tenants.name')
      .execute();

    const tenants = new Map<string, TenantRecord>();
    for (const row of rows) {
      tenants.set(row.name, {
        name: row.name,
        createdAt: row.created_at,
        storedBytes: row.stored_bytes,
        isReserved: row.reserved_at !== null,
        networkAllow:
          row.network === null ? null : (JSON.parse(row.network) as StoredNetwork).allow,
        quotas: { ...tenants.get(row.name)?.quotas, ...(row.quota && { [row.quota]: row.value }) },
      });
    }
    return [...tenants.values()];
  }
}
