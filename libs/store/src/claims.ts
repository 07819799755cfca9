// How any number of servers grade each submission once.
//
// A server claims a queued submission, which gives it the next attempt number and a lease that it
// must keep renewing. When a lease runs out, any server puts the submission back in the queue. Every
// write names its attempt, so a server that was only slow, and not dead, can no longer change anything.
import type { UpdateObject } from 'kysely';
import { addBlob, changeStorage, removeBlobs } from './blobs.js';
import { isPostgres, timeFromNow } from './dialects.js';
import type { Progress } from './submissions.js';
import type { Database, Tables } from './tables.js';
import type { Payer } from './tenants.js';

const RELEASED = { lease_until: null, waiting_for: null };
const REQUEUED = { ...RELEASED, state: 'queued', progress: '' } as const;

export interface Claim {
  readonly id: string;
  readonly tenant: string;
  readonly assignment: string;
  readonly name: string;
  readonly attempt: number;
  /** How many earlier attempts ended in a crash. */
  readonly failures: number;
  /** For a student's attempt, whose files are kept after it is graded. */
  readonly student: string | null;
}

export interface Outcome {
  readonly result: Buffer;
  readonly progress: string;
  /** Grading failed through a fault of callbox's. The files are then kept, for a retry. */
  readonly hasFailed: boolean;
  /** Only for a student's attempt. */
  readonly feedback?: { readonly page: Buffer; readonly summary: string };
}

/** Gives whether the claim still held. */
async function update(
  database: Database,
  { id, attempt }: Claim,
  changes: UpdateObject<Tables, 'submissions'>,
): Promise<boolean> {
  const { numUpdatedRows } = await database
    .updateTable('submissions')
    .set(changes)
    .where('id', '=', id)
    .where('attempt', '=', attempt)
    .where('state', '=', 'grading')
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

export class Claims {
  constructor(private readonly database: Database) {}

  async tenantsWithWork(): Promise<string[]> {
    const rows = await this.database
      .selectFrom('tenants')
      .select('name')
      .where((tenant) =>
        tenant.exists(
          tenant
            .selectFrom('submissions')
            .select('id')
            .where('state', '=', 'queued')
            .whereRef('tenant', '=', 'tenants.name'),
        ),
      )
      .execute();
    return rows.map(({ name }) => name);
  }

  /** With no `id`, the tenant's oldest that no other server is taking. */
  take(tenant: string, leaseMs: number, id?: string): Promise<Claim | undefined> {
    const oldest = this.database
      .selectFrom('submissions')
      .select('id')
      .where('state', '=', 'queued')
      .where('tenant', '=', tenant)
      .orderBy('id')
      .limit(1)
      .$if(isPostgres(this.database), (query) => query.forUpdate().skipLocked());
    return this.database
      .updateTable('submissions')
      .set((row) => ({
        state: 'grading',
        attempt: row('attempt', '+', 1),
        lease_until: timeFromNow(this.database, leaseMs),
      }))
      .where('id', '=', id ?? oldest)
      .where('state', '=', 'queued')
      .returning(['id', 'tenant', 'assignment', 'name', 'attempt', 'failures', 'student'])
      .executeTakeFirst();
  }

  renew(claim: Claim, leaseMs: number): Promise<boolean> {
    return update(this.database, claim, { lease_until: timeFromNow(this.database, leaseMs) });
  }

  report(claim: Claim, { progress, waitingFor }: Progress): Promise<boolean> {
    return update(this.database, claim, { progress, waiting_for: waitingFor });
  }

  release(claim: Claim, hasCrashed: boolean): Promise<boolean> {
    const failures = claim.failures + Number(hasCrashed);
    return update(this.database, claim, { ...REQUEUED, failures });
  }

  /** Puts back in the queue the submissions whose leases have expired. */
  async recover(): Promise<void> {
    const expired = this.database
      .selectFrom('submissions')
      .select('id')
      .where('state', '=', 'grading')
      .where('lease_until', '<', timeFromNow(this.database, 0));
    // Looking first keeps an idle server from ever taking the write lock.
    for (const { id } of await expired.execute()) {
      await this.database
        .updateTable('submissions')
        .set((row) => ({ ...REQUEUED, failures: row('failures', '+', 1) }))
        .where('id', '=', id)
        .where('lease_until', '<', timeFromNow(this.database, 0))
        .execute();
    }
  }

  /** Gives whether the claim still held. If not, nothing is stored. */
  finish(
    claim: Claim,
    payer: Payer,
    { result, progress, hasFailed, feedback }: Outcome,
  ): Promise<boolean> {
    const state = hasFailed ? 'failed' : 'done';
    const changes = {
      ...RELEASED,
      state,
      progress,
      summary: feedback?.summary ?? null,
      finished_at: new Date().toISOString(),
    } as const;

    return changeStorage(this.database, claim.tenant, async (transaction) => {
      if (!(await update(transaction, claim, changes))) {
        return false;
      }
      if (!hasFailed && claim.student === null) {
        await removeBlobs(transaction, claim.tenant, claim.id, 'files');
      }
      await addBlob(transaction, payer, { owner: claim.id, kind: 'result', data: result });
      if (feedback) {
        await addBlob(transaction, payer, {
          owner: claim.id,
          kind: 'feedback',
          data: feedback.page,
        });
      }
      return true;
    });
  }
}
