// A student's attempts at a published assignment. Each is a submission that names its student, and keeps its
// files. The limits here are checked under the tenant's lock, so they hold for concurrent requests on any
// number of servers. Their messages are written for students.
import { CallboxError, limitExceeded } from '#errors';
import { changeStorage } from './blobs.js';
import type { Content } from './content.js';
import { MAX_ATTEMPTS } from './publications.js';
import { checkRepeat, type Identity } from './records.js';
import { type Enrollment, Students } from './students.js';
import { enqueue, SUBMISSION_COLUMNS, type SubmissionRecord } from './submissions.js';
import type { Database } from './tables.js';
import type { Payer } from './tenants.js';

/** What one student's attempts may take of the tenant's storage: the lesser of these two. */
const STORAGE_SHARE = { bytes: 100 << 20, ofQuota: 0.1 };

export interface NewAttempt extends Identity {
  readonly files: Content;
}

/** An attempt that callbox failed to grade is not counted against the student. */
export function attemptsUsed(attempts: readonly Pick<SubmissionRecord, 'state'>[]): number {
  return attempts.filter(({ state }) => state !== 'failed').length;
}

function checkCount(earlier: readonly SubmissionRecord[], maxAttempts: number): void {
  if (maxAttempts === 0) {
    throw new CallboxError('FORBIDDEN', 'This assignment is closed, so your files were not sent.');
  }
  // Errors are not counted, but they must not be able to add rows without end.
  if (attemptsUsed(earlier) >= maxAttempts || earlier.length >= MAX_ATTEMPTS) {
    throw new CallboxError(
      'LIMIT_EXCEEDED',
      'You have no attempts left, so your files were not sent. Ask your instructor if you need another.',
      { limit: 'attempts' },
    );
  }
}

async function checkShare(
  transaction: Database,
  { quotas }: Payer,
  student: string,
  bytes: number,
): Promise<void> {
  const { used } = await transaction
    .selectFrom('submissions')
    .innerJoin('blobs', 'blobs.owner', 'submissions.id')
    .select(({ fn }) => fn.sum<number | null>('blobs.size').as('used'))
    .where('student', '=', student)
    .executeTakeFirstOrThrow();
  const share = Math.min(
    STORAGE_SHARE.bytes,
    (quotas?.storedMb ?? Infinity) * 2 ** 20 * STORAGE_SHARE.ofQuota,
  );
  const left = Math.max(0, share - (used ?? 0));
  if (bytes > left) {
    throw limitExceeded(
      `These files have ${Math.ceil(bytes / 1024)} KB, and you have ${Math.floor(left / 1024)} KB of space left for this assignment. Send only your source files, or ask your instructor.`,
    );
  }
}

/**
 * A student has at most one attempt in the queue or being graded, so nobody can crowd out the class. One that is
 * still queued gives way to the new one: it ends with no result, but is kept and counted as handed in.
 */
async function supersedeQueued(
  transaction: Database,
  earlier: readonly SubmissionRecord[],
): Promise<void> {
  for (const { id } of earlier.filter(({ finishedAt }) => finishedAt === null)) {
    const { numUpdatedRows } = await transaction
      .updateTable('submissions')
      .set({ state: 'done', finished_at: new Date().toISOString() })
      .where('id', '=', id)
      .where('state', '=', 'queued')
      .executeTakeFirstOrThrow();
    if (numUpdatedRows === 0n) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        'Your last attempt is being tested right now. Send this one when that has finished.',
        { limit: 'running' },
      );
    }
  }
}

export class Attempts {
  constructor(private readonly database: Database) {}

  create(
    payer: Payer,
    student: Enrollment,
    given: NewAttempt,
    maxUngraded: number,
  ): Promise<SubmissionRecord> {
    const { id, rosterId, tokenHash } = student;
    // A key is unique within an assignment, and one student must not be able to take another's.
    const idempotencyKey = given.idempotencyKey && `${id} ${given.idempotencyKey}`;
    const createdAt = new Date().toISOString();

    return changeStorage(this.database, payer.name, async (transaction) => {
      const repeated = await transaction
        .selectFrom('submissions')
        .select(SUBMISSION_COLUMNS)
        .where('student', '=', id)
        .where('idempotency_key', '=', idempotencyKey)
        .executeTakeFirst();
      if (repeated) {
        return checkRepeat(repeated, given) as SubmissionRecord;
      }

      // The instructor may have closed the assignment or withdrawn the link while the files were on their way.
      const current = await new Students(transaction).withTokenHash(tokenHash);
      if (!current) {
        throw new CallboxError('UNAUTHENTICATED', 'This link has just been withdrawn or replaced.');
      }
      const { assignment, maxAttempts } = current;
      const earlier = await new Attempts(transaction).list(id);
      checkCount(earlier, maxAttempts);
      await checkShare(transaction, payer, id, given.files.size);
      await supersedeQueued(transaction, earlier);
      const submission = { ...given, idempotencyKey, assignment, name: rosterId };
      return enqueue(transaction, payer, { ...submission, createdAt, student: id }, maxUngraded);
    });
  }

  /** Oldest first. */
  list(student: string): Promise<SubmissionRecord[]> {
    return this.database
      .selectFrom('submissions')
      .select(SUBMISSION_COLUMNS)
      .where('student', '=', student)
      .orderBy('id')
      .execute();
  }

  /** Another student's is as absent as one that never existed. */
  async get(student: string, id: string): Promise<SubmissionRecord> {
    const record = await this.database
      .selectFrom('submissions')
      .select(SUBMISSION_COLUMNS)
      .where('student', '=', student)
      .where('id', '=', id)
      .executeTakeFirst();
    if (!record) {
      throw new CallboxError('NOT_FOUND', 'This attempt is not there. Reload the page.');
    }
    return record;
  }
}
