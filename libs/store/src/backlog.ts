// Each tenant's submissions wait in a queue, oldest first. claims.ts takes them from it.
import type { Database } from './tables.js';

/** The submission at the head of a tenant's queue. */
export interface QueueHead {
  readonly tenant: string;
  readonly id: string;
  /** How many times it has been claimed. */
  readonly attempt: number;
  /** How many of the tenant's submissions are being graded, by any server. */
  readonly grading: number;
}

export class Backlog {
  constructor(private readonly database: Database) {}

  /** Its cost does not grow with the length of the queues. */
  async heads(): Promise<QueueHead[]> {
    const rows = await this.database
      .selectFrom('submissions as head')
      .where('head.id', 'in', (query) =>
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
      .select(['head.tenant', 'head.id', 'head.attempt'])
      .select((head) =>
        head
          .selectFrom('submissions')
          .select(({ fn }) => fn.countAll().as('count'))
          .where('submissions.state', '=', 'grading')
          .whereRef('submissions.tenant', '=', 'head.tenant')
          .as('grading'),
      )
      .orderBy('head.id')
      .execute();
    return rows.map((row) => ({ ...row, grading: Number(row.grading) }));
  }

  /** How many of the tenant's submissions are queued before this one. */
  async ahead(tenant: string, id: string): Promise<number> {
    const { count } = await this.database
      .selectFrom('submissions')
      .select(({ fn }) => fn.countAll().as('count'))
      .where('state', '=', 'queued')
      .where('tenant', '=', tenant)
      .where('id', '<', id)
      .executeTakeFirstOrThrow();
    return Number(count);
  }

  /** How many submissions are queued, over all tenants. */
  async length(): Promise<number> {
    const { count } = await this.database
      .selectFrom('submissions')
      .select(({ fn }) => fn.countAll().as('count'))
      .where('state', '=', 'queued')
      .executeTakeFirstOrThrow();
    return Number(count);
  }
}
