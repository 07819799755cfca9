// A key is "cbx_ID_SECRET". Only its SHA-256 is kept: with 192 random bits there is nothing to
// guess, so a slow hash would add nothing. The id is no secret, and names the key in lists and logs.
import { createHash, randomBytes } from 'node:crypto';
import { badInput, CallboxError } from '#errors';
import { changeAccess } from './revision.js';
import type { Database } from './tables.js';
import { tenantName } from './tenants.js';

const KEY = /^cbx_([0-9a-f]{12})_[0-9a-f]{48}$/;
const MAX_LABEL_LENGTH = 200;

const COLUMNS = [
  'id',
  'tenant',
  'label',
  'created_at as createdAt',
  'revoked_at as revokedAt',
] as const;

export interface KeyRecord {
  readonly id: string;
  readonly tenant: string;
  readonly label: string | null;
  readonly createdAt: string;
  readonly revokedAt: string | null;
}

export interface LiveKey {
  readonly id: string;
  readonly tenant: string;
  readonly sha256: string;
}

export function hashKey(key: string): string {
  return createHash('sha256').update(key).digest('hex');
}

/** Undefined for text that does not have the form of a tenant's key. */
export function idOfKey(key: string): string | undefined {
  return KEY.exec(key)?.[1];
}

export class Keys {
  constructor(private readonly database: Database) {}

  /** Makes the tenant too, if it is new. This is the only time that the key itself is known. */
  async create(name: string, label?: string): Promise<KeyRecord & { readonly key: string }> {
    const tenant = tenantName(name);
    if (label !== undefined && (label.length > MAX_LABEL_LENGTH || /\p{Cc}/u.test(label))) {
      throw badInput(`A label is one line of up to ${MAX_LABEL_LENGTH} characters.`);
    }
    const id = randomBytes(6).toString('hex');
    const key = `cbx_${id}_${randomBytes(24).toString('hex')}`;
    const now = new Date().toISOString();

    const record = await changeAccess(this.database, async (transaction) => {
      await transaction
        .insertInto('tenants')
        .values({ name: tenant, created_at: now })
        .onConflict((conflict) => conflict.column('name').doNothing())
        .execute();
      return transaction
        .insertInto('keys')
        .values({ id, tenant, sha256: hashKey(key), label: label ?? null, created_at: now })
        .returning(COLUMNS)
        .executeTakeFirstOrThrow();
    });
    return { ...record, key };
  }

  /** Oldest first, revoked ones included. */
  list(tenant?: string): Promise<KeyRecord[]> {
    const all = this.database
      .selectFrom('keys')
      .select(COLUMNS)
      .orderBy('created_at')
      .orderBy('id');
    return (tenant === undefined ? all : all.where('tenant', '=', tenantName(tenant))).execute();
  }

  live(): Promise<LiveKey[]> {
    return this.database
      .selectFrom('keys')
      .select(['id', 'tenant', 'sha256'])
      .where('revoked_at', 'is', null)
      .execute();
  }

  /** To revoke one twice changes nothing. */
  revoke(idOrKey: string): Promise<KeyRecord> {
    const now = new Date().toISOString();

    return changeAccess(this.database, async (transaction) => {
      const record = await transaction
        .updateTable('keys')
        .set((row) => ({ revoked_at: row.fn.coalesce('revoked_at', row.val(now)) }))
        .where('id', '=', idOfKey(idOrKey) ?? idOrKey)
        .returning(COLUMNS)
        .executeTakeFirst();
      if (!record) {
        // Not quoted, since it may be a key with one character wrong.
        throw new CallboxError(
          'NOT_FOUND',
          'There is no such key. Give a whole key, or an id from "callbox keys list".',
        );
      }
      return record;
    });
  }
}
