import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { badInput } from '#errors';
import { addBlob, changeStorage, deleteSomeSubmissions, removeBlobs } from './blobs.js';
import type { Content } from './content.js';
import { indexable } from './dialects.js';
import { checkRepeat, type Identity, newId, noSuch, type Page } from './records.js';
import type { Database } from './tables.js';
import type { Payer } from './tenants.js';

const COLUMNS = ['id', 'name', 'digest', 'created_at as createdAt'] as const;

export interface AssignmentRecord {
  readonly id: string;
  readonly name: string;
  readonly digest: string;
  readonly createdAt: string;
}

export interface NewAssignment extends Identity {
  readonly name: string;
  readonly files: Buffer | Content;
  readonly outline: Buffer;
}

/** Deleting an assignment must not take students' work with it, even if they sent it to an earlier version. */
async function checkUnpublished(transaction: Database, assignment: string): Promise<void> {
  const attempted = transaction
    .selectFrom('submissions')
    .innerJoin('students', 'students.id', 'submissions.student')
    .select('publication')
    .where('assignment', '=', assignment);
  const publication = await transaction
    .selectFrom('publications')
    .select('name')
    .where((row) => row.or([row('assignment', '=', assignment), row('id', 'in', attempted)]))
    .executeTakeFirst();
  if (publication) {
    throw badInput(
      `The publication ${JSON.stringify(publication.name)} or its students' attempts use this assignment. Delete the publication first.`,
    );
  }
}

export class Assignments {
  constructor(private readonly database: Database) {}

  /** The one that an earlier request with this key stored. */
  async repeated(tenant: string, identity: Identity): Promise<AssignmentRecord | undefined> {
    const earlier = await this.database
      .selectFrom('assignments')
      .select(COLUMNS)
      .where('tenant', '=', tenant)
      .where('idempotency_key', '=', indexable(this.database, identity.idempotencyKey))
      .executeTakeFirst();
    return checkRepeat(earlier, identity);
  }

  create(payer: Payer, given: NewAssignment): Promise<AssignmentRecord> {
    const { name, digest, files, outline } = given;
    const idempotencyKey = indexable(this.database, given.idempotencyKey);
    const [id, tenant, now] = [newId(), payer.name, new Date().toISOString()];

    return changeStorage(this.database, tenant, async (transaction) => {
      const earlier = await new Assignments(transaction).repeated(tenant, given);
      if (earlier) {
        return earlier;
      }
      await addBlob(transaction, payer, { owner: id, kind: 'files', data: files });
      await addBlob(transaction, payer, { owner: id, kind: 'outline', data: outline });
      return transaction
        .insertInto('assignments')
        .values({ id, tenant, name, digest, idempotency_key: idempotencyKey, created_at: now })
        .returning(COLUMNS)
        .executeTakeFirstOrThrow();
    });
  }

  async get(tenant: string, id: string): Promise<AssignmentRecord> {
    const record = await this.find(tenant, id);
    if (!record) {
      throw noSuch('assignment', id);
    }
    return record;
  }

  /** Oldest first. */
  list(tenant: string, { first, after }: Page): Promise<AssignmentRecord[]> {
    return this.database
      .selectFrom('assignments')
      .select(COLUMNS)
      .where('tenant', '=', tenant)
      .where('id', '>', after)
      .orderBy('id')
      .limit(first)
      .execute();
  }

  /** With its submissions, a few at a time. Gives whether it existed. */
  async delete(tenant: string, id: string): Promise<boolean> {
    if (!(await this.find(tenant, id))) {
      return false;
    }
    while (!(await this.deleteSome(tenant, id))) {
      await yieldToOthers();
    }
    return true;
  }

  private find(tenant: string, id: string): Promise<AssignmentRecord | undefined> {
    return this.database
      .selectFrom('assignments')
      .select(COLUMNS)
      .where('tenant', '=', tenant)
      .where('id', '=', id)
      .executeTakeFirst();
  }

  /** Gives whether nothing is left. */
  private deleteSome(tenant: string, id: string): Promise<boolean> {
    return changeStorage(this.database, tenant, async (transaction) => {
      await checkUnpublished(transaction, id);
      const submissions = transaction
        .selectFrom('submissions')
        .select('id')
        .where('assignment', '=', id);
      if (!(await deleteSomeSubmissions(transaction, tenant, submissions))) {
        return false;
      }

      await removeBlobs(transaction, tenant, id);
      await transaction.deleteFrom('assignments').where('id', '=', id).execute();
      return true;
    });
  }
}
