// Each tenant's submissions wait in a line, oldest first. claims.ts takes them from it.
import type { Database } from './tables.js';

/** The submission at the front of a tenant's line. */
export interface Front {
  readonly tenant: string;
  readonly id: string;
  /** How many times it has been claimed. */
  readonly attempt: number;
  /** How many of the tenant's submissions are being graded, by any server. */
  readonly grading: number;
}

export class Backlog {
  constructor(private readonly database: Database) {}

  /** Its cost does not grow with the length of the lines. */
  async fronts(): Promise<Front[]> {
    const rows = await this.database
      .selectFrom('submissions as front')
      .where('front.id', 'in', (query) =>
        query
          .selectFrom('tenants')
          .select((tenant) =>
            tenant
              .selectFrom('submissions')
              .select('submissions.id')
              .where('submissions.state', '=', 'queued')
              .whereRef('submissions.tenant', '=', 'tenants.name')
              .orderBy('submissions.id')
              .limit(1)
              .as('id'),
          ),
      )
      .select(['front.tenant', 'front.id', 'front.attempt'])
      .select((front) =>
        front
          .selectFrom('submissions')
          .select(({ fn }) => fn.countAll().as('count'))
          .where('submissions.state', '=', 'grading')
          .whereRef('submissions.tenant', '=', 'front.tenant')
          .as('grading'),
      )
      .orderBy('front.id')
      .execute();
    return rows.map((row) => ({ ...row, grading: Number(row.grading) }));
  }

  /** How many wait, in all the lines. */
  async length(): Promise<number> {
    const { count } = await this.database
      .selectFrom('submissions')
      .select(({ fn }) => fn.countAll().as('count'))
      .where('state', '=', 'queued')
      .executeTakeFirstOrThrow();
    return Number(count);
  }
}
