// An assignment that is published to a class. Its name identifies it within its tenant, so publishing under the
// same name again changes the assignment and adds students, and keeps every link and attempt.
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { limitExceeded } from '#errors';
import { Assignments } from './assignments.js';
import { changeStorage, deleteSomeSubmissions, OVERHEAD_BYTES, withoutQuota } from './blobs.js';
import { newId, noSuch, type Page } from './records.js';
import type { Database } from './tables.js';
import { chargeStorage, type Payer } from './tenants.js';

export const MAX_STUDENTS = 5000;

/** The highest limit on a student's attempts, which is shown to them as none. */
export const MAX_ATTEMPTS = 1000;

/** Each has six parameters, and a statement may have 32,766. */
const INSERTED_AT_ONCE = 500;

const COLUMNS = [
  'id',
  'name',
  'assignment',
  'max_attempts as maxAttempts',
  'created_at as createdAt',
] as const;

export interface PublicationRecord {
  readonly id: string;
  readonly name: string;
  /** The one that new attempts are graded with. */
  readonly assignment: string;
  readonly maxAttempts: number;
  readonly createdAt: string;
}

export interface RosterEntry {
  readonly id: string;
  readonly name?: string | null | undefined;
  readonly email?: string | null | undefined;
}

export interface NewPublication {
  readonly assignment: string;
  /** Left out: the assignment's name. */
  readonly name?: string | null | undefined;
  /** No two may have the same id. Students who were published to earlier stay, whether or not they are here. */
  readonly students: readonly RosterEntry[];
  /** Left out: as it was, or at first the most. */
  readonly maxAttempts?: number | null | undefined;
}

async function countStudents(transaction: Database, publication: string): Promise<number> {
  const { count } = await transaction
    .selectFrom('students')
    .select(({ fn }) => fn.countAll().as('count'))
    .where('publication', '=', publication)
    .executeTakeFirstOrThrow();
  return Number(count);
}

async function enroll(
  transaction: Database,
  payer: Payer,
  publication: string,
  students: readonly RosterEntry[],
): Promise<void> {
  const before = await countStudents(transaction, publication);
  for (let start = 0; start < students.length; start += INSERTED_AT_ONCE) {
    const rows = students
      .slice(start, start + INSERTED_AT_ONCE)
      .map(({ id, name = null, email = null }) => ({
        id: newId(),
        publication,
        roster_id: id,
        name,
        email,
        link: 'none' as const,
      }));
    await transaction
      .insertInto('students')
      .values(rows)
      .onConflict((conflict) =>
        conflict.columns(['publication', 'roster_id']).doUpdateSet((row) => ({
          name: row.ref('excluded.name'),
          email: row.ref('excluded.email'),
        })),
      )
      .execute();
  }

  const after = await countStudents(transaction, publication);
  if (after > MAX_STUDENTS) {
    throw limitExceeded(
      `An assignment may be published to ${MAX_STUDENTS} students, and this would make ${after}. Publish it under another name for the rest.`,
    );
  }
  await chargeStorage(transaction, payer, (after - before) * OVERHEAD_BYTES);
}

export class Publications {
  constructor(private readonly database: Database) {}

  publish(payer: Payer, given: NewPublication): Promise<PublicationRecord> {
    const { assignment, students, maxAttempts } = given;
    const [id, tenant, now] = [newId(), payer.name, new Date().toISOString()];

    return changeStorage(this.database, tenant, async (transaction) => {
      const stored = await new Assignments(transaction).get(tenant, assignment);
      const changes = { assignment, max_attempts: maxAttempts ?? undefined };
      const record = await transaction
        .insertInto('publications')
        .values({
          id,
          tenant,
          name: given.name ?? stored.name,
          created_at: now,
          assignment,
          max_attempts: maxAttempts ?? MAX_ATTEMPTS,
        })
        .onConflict((conflict) => conflict.columns(['tenant', 'name']).doUpdateSet(changes))
        .returning(COLUMNS)
        .executeTakeFirstOrThrow();
      if (record.id === id) {
        await chargeStorage(transaction, payer, OVERHEAD_BYTES);
      }
      await enroll(transaction, payer, record.id, students);
      return record;
    });
  }

  async get(tenant: string, id: string): Promise<PublicationRecord> {
    const record = await this.find(tenant, id);
    if (!record) {
      throw noSuch('publication', id);
    }
    return record;
  }

  /** Oldest first. With `name`, only the one of that name. */
  list(tenant: string, { first, after }: Page, name?: string): Promise<PublicationRecord[]> {
    const all = this.database
      .selectFrom('publications')
      .select(COLUMNS)
      .where('tenant', '=', tenant)
      .where('id', '>', after)
      .orderBy('id')
      .limit(first);
    return (name === undefined ? all : all.where('name', '=', name)).execute();
  }

  /** With its students and their attempts, but not its assignments. Gives whether it existed. */
  async delete(tenant: string, id: string): Promise<boolean> {
    if (!(await this.find(tenant, id))) {
      return false;
    }
    while (!(await this.deleteSome(tenant, id))) {
      await yieldToOthers();
    }
    return true;
  }

  private find(tenant: string, id: string): Promise<PublicationRecord | undefined> {
    return this.database
      .selectFrom('publications')
      .select(COLUMNS)
      .where('tenant', '=', tenant)
      .where('id', '=', id)
      .executeTakeFirst();
  }

  /** Gives whether nothing is left. */
  private deleteSome(tenant: string, id: string): Promise<boolean> {
    return changeStorage(this.database, tenant, async (transaction) => {
      const attempts = transaction
        .selectFrom('submissions')
        .select('id')
        .where(
          'student',
          'in',
          transaction.selectFrom('students').select('id').where('publication', '=', id),
        );
      if (!(await deleteSomeSubmissions(transaction, tenant, attempts))) {
        return false;
      }

      const students = await transaction
        .deleteFrom('students')
        .where('publication', '=', id)
        .executeTakeFirstOrThrow();
      const own = await transaction
        .deleteFrom('publications')
        .where('id', '=', id)
        .executeTakeFirstOrThrow();
      const rows = Number(students.numDeletedRows + own.numDeletedRows);
      await chargeStorage(transaction, withoutQuota(tenant), -rows * OVERHEAD_BYTES);
      return true;
    });
  }
}
