// The records of persistent sandboxes. Each has a holder, which is the server that runs it or is next to.
//
// Every start raises the record's `run`, and every write by a holder names its run. So a server that has
// been taken for dead can change nothing once another has started the sandbox. A holder renews a lease,
// and a running sandbox is taken from it only when that has lapsed or its process is known to have exited,
// and never while it is a member of the cluster.
import { createHash } from 'node:crypto';
import {
  type Expression,
  type ExpressionBuilder,
  type SelectQueryBuilder,
  sql,
  type SqlBool,
  type Updateable,
} from 'kysely';
import { quotaExceeded } from '#errors';
import { changeStorage, OVERHEAD_BYTES, withoutQuota } from './blobs.js';
import { type CheckpointRecord, dropKept, keepDraft } from './checkpoints.js';
import { timeFromNow } from './dialects.js';
import { checkImageExists } from './images.js';
import { LIVE } from './nodes.js';
import type { Quotas } from './quotas.js';
import type { Database, Tables } from './tables.js';
import { chargeStorage, type Payer } from './tenants.js';

export const SANDBOX_LEASE_MS = 10_000;
const SWEPT_AT_ONCE = 100;

const COLUMNS = [
  'id',
  'tenant',
  'created_at as createdAt',
  'keep_seconds as keepSeconds',
  'version',
  'settings',
  'checkpoint',
  'saved_at as savedAt',
  'run',
  'holder',
  'process',
  'ending',
  'keep_until as keepUntil',
] as const;

interface Label {
  readonly key: string;
  readonly value: string;
}

/** What the text says is its writer's business. */
export interface SandboxContent {
  readonly version: number;
  readonly settings: string;
  /** Encrypted. */
  readonly sealed: string;
}

export interface Holder {
  /** A node's id or, outside a cluster, the same as `process`. */
  readonly holder: string;
  readonly process: string;
}

export interface SandboxRecord extends Holder, Omit<SandboxContent, 'sealed'> {
  readonly id: string;
  readonly tenant: string;
  readonly createdAt: string;
  readonly keepSeconds: number;
  readonly checkpoint: string | null;
  readonly savedAt: string | null;
  readonly run: number;
  /** These two are null unless it is stopped. */
  readonly ending: string | null;
  readonly keepUntil: string | null;
  /** SQLite gives a number. */
  readonly hasLease: SqlBool;
  readonly isHolderInCluster: SqlBool;
}

export type SandboxKey = Pick<SandboxRecord, 'id' | 'tenant' | 'run' | 'keepSeconds'>;

export interface NewSandbox extends SandboxContent, Holder, Omit<SandboxKey, 'tenant'> {
  readonly handle: string;
  readonly layer: string | null;
  readonly createdAt: string;
  readonly labels: readonly Label[];
}

export interface SandboxOwner extends Payer {
  readonly quotas: Pick<Quotas, 'storedMb' | 'persistentSandboxes'> | undefined;
}

export interface SandboxFilter {
  /** Left out: every tenant's. */
  readonly tenant: string | undefined;
  readonly labels: readonly Label[];
  readonly first: number;
  readonly after: Pick<SandboxRecord, 'createdAt' | 'id'> | undefined;
}

type Row = ExpressionBuilder<Tables, 'sandboxes'>;

function hashOf({ key, value }: Label): string {
  const hash = createHash('sha256').update(JSON.stringify([key, value]));
  return hash.digest('hex').slice(0, 32);
}

function sizeOf({ settings, sealed }: SandboxContent): number {
  return Buffer.byteLength(settings) + sealed.length + OVERHEAD_BYTES;
}

function isHolderInCluster(row: Row): Expression<SqlBool> {
  return row('holder', 'in', row.selectFrom('nodes').select('nodes.id').where('state', 'in', LIVE));
}

export class SandboxRecords {
  constructor(private readonly database: Database) {}

  /** As running. */
  insert(owner: SandboxOwner, given: NewSandbox): Promise<void> {
    const { labels, createdAt, keepSeconds, ...columns } = given;
    const size = sizeOf(given);
    return changeStorage(this.database, owner.name, async (transaction) => {
      await this.checkQuota(owner, transaction);
      await (given.layer !== null && checkImageExists(transaction, given.layer));
      await chargeStorage(transaction, owner, size);
      await transaction
        .insertInto('sandboxes')
        .values({
          ...columns,
          size,
          tenant: owner.name,
          created_at: createdAt,
          keep_seconds: keepSeconds,
          label_hashes: labels.map(hashOf).join(' '),
          lease_until: this.time(SANDBOX_LEASE_MS),
        })
        .execute();
    });
  }

  async count(tenant: string, database = this.database): Promise<number> {
    const { count } = await database
      .selectFrom('sandboxes')
      .select(sql<number>`cast(count(*) as integer)`.as('count'))
      .where('tenant', '=', tenant)
      .where(this.isKept)
      .executeTakeFirstOrThrow();
    return count;
  }

  find(by: 'id' | 'handle', value: string): Promise<(SandboxRecord & SandboxContent) | undefined> {
    return this.select()
      .select('sealed')
      .where(by, '=', value)
      .where(this.isKept)
      .executeTakeFirst();
  }

  /** Oldest first. */
  list({ tenant, labels, first, after }: SandboxFilter): Promise<SandboxRecord[]> {
    const conditions = (row: Row): Expression<SqlBool>[] => [
      ...(tenant === undefined ? [] : [row('tenant', '=', tenant)]),
      ...labels.map((label) => row('label_hashes', 'like', `%${hashOf(label)}%`)),
      ...(after ? [sql<SqlBool>`(created_at, id) > (${after.createdAt}, ${after.id})`] : []),
    ];
    return this.select()
      .where((row) => row.and(conditions(row)))
      .where(this.isKept)
      .orderBy('created_at')
      .orderBy('id')
      .limit(first)
      .execute();
  }

  async listTenants(): Promise<string[]> {
    const rows = await this.database.selectFrom('sandboxes').select('tenant').distinct().execute();
    return rows.map(({ tenant }) => tenant);
  }

  /** Those that count as running, though their leases have lapsed. */
  listDoubtful(): Promise<SandboxRecord[]> {
    return this.select()
      .where('keep_until', 'is', null)
      .where('lease_until', '<', this.time(0))
      .orderBy('lease_until')
      .limit(SWEPT_AT_ONCE)
      .execute();
  }

  listExpired(): Promise<SandboxRecord[]> {
    return this.select().where('keep_until', '<=', this.time(0)).limit(SWEPT_AT_ONCE).execute();
  }

  /** Makes the holder the one to ask about a stopped sandbox. False if the record has changed since it was read. */
  assign(seen: SandboxRecord, holder: string): Promise<boolean> {
    const changes = { holder, lease_until: this.time(SANDBOX_LEASE_MS) };
    return this.update(seen, changes, (row) =>
      row.and([row('holder', '=', seen.holder), row('ending', 'is not', null)]),
    );
  }

  /** Begins the next run of a stopped sandbox. False if it is no longer as it was read. */
  claim(seen: SandboxRecord, { holder, process }: Holder): Promise<boolean> {
    const lease_until = this.time(SANDBOX_LEASE_MS);
    const changes = { holder, process, lease_until, run: seen.run + 1 };
    return this.update(seen, { ...changes, ending: null, keep_until: null }, (row) =>
      row.and([row('ending', 'is not', null), this.isKept(row)]),
    );
  }

  /** Gives the runs that the holder still has, of these sandboxes. */
  renew(holder: string, ids: readonly string[]): Promise<{ id: string; run: number }[]> {
    return this.database
      .updateTable('sandboxes')
      .set({ lease_until: this.time(SANDBOX_LEASE_MS) })
      .where('id', 'in', ids)
      .where('holder', '=', holder)
      .where('ending', 'is', null)
      .returning(['id', 'run'])
      .execute();
  }

  /** Marks a run as over. Requests still go to its holder for the time of a lease. False if it was over already. */
  release(key: SandboxKey, ending: string): Promise<boolean> {
    const keep_until = this.time(key.keepSeconds * 1000);
    const changes = { ending, keep_until, lease_until: this.time(SANDBOX_LEASE_MS) };
    return this.update(key, changes, (row) => row('ending', 'is', null));
  }

  /** As `release`, for a holder that is taken for dead. False if it has shown life since the record was read. */
  recover(seen: SandboxRecord, ending: string): Promise<boolean> {
    const keep_until = this.time(seen.keepSeconds * 1000);
    return this.update(seen, { ending, keep_until, lease_until: this.time(0) }, (row) =>
      row.and([
        row('ending', 'is', null),
        ...(seen.hasLease ? [] : [row('lease_until', '<', this.time(0))]),
      ]),
    );
  }

  /** False if another run has begun. No quota refuses it, nor does a full disk unless it grows. */
  rewrite(key: SandboxKey, { version, settings, sealed }: SandboxContent): Promise<boolean> {
    const size = sizeOf({ version, settings, sealed });
    return changeStorage(this.database, key.tenant, async (transaction) => {
      const before = await this.lock(transaction, key);
      if (before) {
        const update = transaction.updateTable('sandboxes').where('id', '=', key.id);
        const lease_until = this.time(SANDBOX_LEASE_MS);
        await update.set({ version, settings, sealed, size, lease_until }).execute();
        await chargeStorage(transaction, withoutQuota(key.tenant), size - before.size);
      }
      return before !== undefined;
    });
  }

  /**
   * Makes a draft the sandbox's files, and drops the checkpoint that was, which it gives for the caller to
   * take apart. Undefined if the run is over.
   */
  commitSave(
    key: SandboxKey,
    draft: CheckpointRecord,
    savedAt: string,
  ): Promise<{ checkpoint: string | null } | undefined> {
    return changeStorage(this.database, key.tenant, async (transaction) => {
      const before = await this.lock(transaction, key);
      if (before?.ending !== null) {
        return undefined;
      }
      await keepDraft(transaction, draft);
      await dropKept(transaction, before.checkpoint);
      const update = transaction.updateTable('sandboxes').where('id', '=', key.id);
      await update.set({ checkpoint: draft.id, saved_at: savedAt }).execute();
      return before;
    });
  }

  /** Gives its checkpoint, as `commitSave` does. Undefined if it is gone, or another run has begun. */
  delete(key: SandboxKey): Promise<{ checkpoint: string | null } | undefined> {
    return changeStorage(this.database, key.tenant, async (transaction) => {
      const before = await this.lock(transaction, key);
      if (before) {
        await transaction.deleteFrom('sandboxes').where('id', '=', key.id).execute();
        await dropKept(transaction, before.checkpoint);
        await chargeStorage(transaction, withoutQuota(key.tenant), -before.size);
      }
      return before;
    });
  }

  private async checkQuota({ name, quotas }: SandboxOwner, transaction: Database): Promise<void> {
    const count = quotas ? await this.count(name, transaction) : 0;
    if (quotas && count >= quotas.persistentSandboxes) {
      throw quotaExceeded(
        'persistentSandboxes',
        `This tenant may have ${quotas.persistentSandboxes} persistent sandboxes, running or stopped, and has ${count}. Destroy one`,
      );
    }
  }

  /** With an update that changes nothing, since SQLite has no "for update". */
  private lock(
    transaction: Database,
    { id, run }: SandboxKey,
  ): Promise<Pick<Tables['sandboxes'], 'size' | 'checkpoint' | 'ending'> | undefined> {
    return transaction
      .updateTable('sandboxes')
      .set({ run })
      .where('id', '=', id)
      .where('run', '=', run)
      .returning(['size', 'checkpoint', 'ending'])
      .executeTakeFirst();
  }

  private async update(
    { id, run }: SandboxKey,
    changes: {
      [Name in keyof Updateable<Tables['sandboxes']>]:
        Tables['sandboxes'][Name] | Expression<Tables['sandboxes'][Name]>;
    },
    condition: (row: Row) => Expression<SqlBool>,
  ): Promise<boolean> {
    const { numUpdatedRows } = await this.database
      .updateTable('sandboxes')
      .set(changes)
      .where('id', '=', id)
      .where('run', '=', run)
      .where(condition)
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0;
  }

  private select(): SelectQueryBuilder<Tables, 'sandboxes', SandboxRecord> {
    return this.database
      .selectFrom('sandboxes')
      .select(COLUMNS)
      .select((row) => [
        row('lease_until', '>=', this.time(0)).as('hasLease'),
        sql<SqlBool>`${isHolderInCluster(row)}`.as('isHolderInCluster'),
      ]);
  }

  /** One whose time is up is gone for everybody, even before it has been swept. */
  private readonly isKept = (row: Row): Expression<SqlBool> =>
    row.or([row('keep_until', 'is', null), row('keep_until', '>', this.time(0))]);

  private time(fromNowMs: number): Expression<string> {
    return timeFromNow(this.database, fromNowMs);
  }
}
