// Submissions as their tenant sees them. claims.ts has them as the servers that grade them do.
import { badInput, CallboxError } from '#errors';
import { Assignments } from './assignments.js';
import { addBlob, changeStorage, removeBlobs } from './blobs.js';
import type { Content } from './content.js';
import { indexable } from './dialects.js';
import { checkRepeat, type Identity, newId, noSuch, type Page } from './records.js';
import type { Database, SubmissionState } from './tables.js';
import type { Payer } from './tenants.js';

export const SUBMISSION_COLUMNS = [
  'id',
  'assignment',
  'name',
  'digest',
  'state',
  'progress',
  'waiting_for as waitingFor',
  'created_at as createdAt',
  'finished_at as finishedAt',
  'student',
  'summary',
] as const;

const RETRY_AFTER_MS = 5000;

export interface Progress {
  /** A character for each test that has ended. */
  readonly progress: string;
  /** Why it has no sandbox, while it waits for one. */
  readonly waitingFor: string | null;
}

export interface SubmissionRecord extends Progress {
  readonly id: string;
  readonly assignment: string;
  readonly name: string;
  readonly digest: string;
  readonly state: SubmissionState;
  readonly createdAt: string;
  readonly finishedAt: string | null;
  /** These two are null unless it is a student's attempt. */
  readonly student: string | null;
  readonly summary: string | null;
}

export interface NewSubmission extends Identity {
  readonly assignment: string;
  readonly name: string;
  readonly files: Buffer | Content;
}

async function checkRoom(transaction: Database, tenant: string, most: number): Promise<void> {
  const { count } = await transaction
    .selectFrom('submissions')
    .select(({ fn }) => fn.countAll().as('count'))
    .where('state', 'in', ['queued', 'grading'])
    .where('tenant', '=', tenant)
    .executeTakeFirstOrThrow();
  if (Number(count) >= most) {
    throw new CallboxError(
      'LIMIT_EXCEEDED',
      `This tenant may have ${most} submissions that are not yet graded. Try again later, or ask the operator to raise maxUngraded.`,
      { limit: 'ungraded', retryAfterMs: RETRY_AFTER_MS },
    );
  }
}

/** Call it within `changeStorage`. */
export async function enqueue(
  transaction: Database,
  payer: Payer,
  given: NewSubmission & Pick<SubmissionRecord, 'createdAt' | 'student'>,
  maxUngraded: number,
): Promise<SubmissionRecord> {
  const { assignment, name, digest, files, student, idempotencyKey, createdAt } = given;
  const [id, tenant] = [newId(), payer.name];
  await checkRoom(transaction, tenant, maxUngraded);
  await addBlob(transaction, payer, { owner: id, kind: 'files', data: files });
  return transaction
    .insertInto('submissions')
    .values({
      ...{ id, tenant, assignment, name, digest, student },
      ...{ state: 'queued', idempotency_key: idempotencyKey, created_at: createdAt },
    })
    .returning(SUBMISSION_COLUMNS)
    .executeTakeFirstOrThrow();
}

export class Submissions {
  constructor(private readonly database: Database) {}

  /** Once this resolves, it is on disk and in the queue. */
  create(payer: Payer, given: NewSubmission, maxUngraded: number): Promise<SubmissionRecord> {
    const { assignment } = given;
    const idempotencyKey = indexable(this.database, given.idempotencyKey);
    const [tenant, createdAt] = [payer.name, new Date().toISOString()];

    return changeStorage(this.database, tenant, async (transaction) => {
      await new Assignments(transaction).get(tenant, assignment);
      const earlier = await transaction
        .selectFrom('submissions')
        .select(SUBMISSION_COLUMNS)
        .where('assignment', '=', assignment)
        .where('idempotency_key', '=', idempotencyKey)
        .executeTakeFirst();
      if (earlier) {
        return checkRepeat(earlier, given) as SubmissionRecord;
      }

      return enqueue(
        transaction,
        payer,
        { ...given, idempotencyKey, createdAt, student: null },
        maxUngraded,
      );
    });
  }

  async get(tenant: string, id: string): Promise<SubmissionRecord> {
    const record = await this.database
      .selectFrom('submissions')
      .select(SUBMISSION_COLUMNS)
      .where('tenant', '=', tenant)
      .where('id', '=', id)
      .executeTakeFirst();
    if (!record) {
      throw noSuch('submission', id);
    }
    return record;
  }

  /** Oldest first. */
  list(tenant: string, assignment: string, { first, after }: Page): Promise<SubmissionRecord[]> {
    return this.database
      .selectFrom('submissions')
      .select(SUBMISSION_COLUMNS)
      .where('tenant', '=', tenant)
      .where('assignment', '=', assignment)
      .where('id', '>', after)
      .orderBy('id')
      .limit(first)
      .execute();
  }

  /** Queues again one that `failed`. One that is not yet graded is left as it is. */
  retry(tenant: string, id: string, maxUngraded: number): Promise<SubmissionRecord> {
    return changeStorage(this.database, tenant, async (transaction) => {
      const record = await new Submissions(transaction).get(tenant, id);
      if (record.state === 'done') {
        throw badInput('Only a submission whose status is ERROR can be retried. Submit it anew.');
      }
      if (record.state !== 'failed') {
        return record;
      }

      await checkRoom(transaction, tenant, maxUngraded);
      await removeBlobs(transaction, tenant, id, 'result');
      await removeBlobs(transaction, tenant, id, 'feedback');
      return transaction
        .updateTable('submissions')
        .set({ state: 'queued', failures: 0, progress: '', finished_at: null, summary: null })
        .where('id', '=', id)
        .returning(SUBMISSION_COLUMNS)
        .executeTakeFirstOrThrow();
    });
  }

  /** Gives whether it existed. */
  delete(tenant: string, id: string): Promise<boolean> {
    return changeStorage(this.database, tenant, async (transaction) => {
      const { numDeletedRows } = await transaction
        .deleteFrom('submissions')
        .where('tenant', '=', tenant)
        .where('id', '=', id)
        .executeTakeFirstOrThrow();
      if (numDeletedRows > 0) {
        await removeBlobs(transaction, tenant, id);
      }
      return numDeletedRows > 0;
    });
  }
}
