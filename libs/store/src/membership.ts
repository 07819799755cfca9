// Who is in a cluster, which PostgreSQL decides. A node is a member while it holds an advisory lock, in
// a session that is kept for that and carries its reports. PostgreSQL ends the session of a killed node
// at once, and that of a frozen or cut-off one when it has been idle for too long.
//
// Sessions also end with a restart of PostgreSQL, or a broken connection. So a node has a moment to take
// its lock again before another records it as lost, which is for ever.
import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { timeFromNow } from './dialects.js';
import { LIVE } from './nodes.js';
import { connectForSession } from './open.js';
import type { StoreLog } from './postgres.js';
import type { Database, NodeState } from './tables.js';

export const REPORT_MS = 1000;
const IDLE_MS = 4000;
/** How long a node has to retake its lock. It ends at the second report after the one that found it missing. */
const RETURN_MS = 1.5 * REPORT_MS;

export interface NodeReport {
  readonly id: string;
  readonly url: string;
  readonly state: NodeState;
  /** How many more sandboxes it has room for. */
  readonly free: number;
  readonly sandboxes: number;
  /** The same on nodes that have the same administrator's key. */
  readonly keyCheck: string;
  /** By tenant: the requests that it has admitted since it started. */
  readonly admitted: readonly (readonly [tenant: string, count: number])[];
}

export interface NodeRecord extends NodeReport {
  /** When it last reported or, for one that has ended, when it did. */
  readonly renewedAt: string;
  /** Since then, by the database's clock. */
  readonly ageMs: number;
  readonly hasLock: boolean;
}

/** A lock's first key, which keeps apart the clusters in several schemas of one database. */
const TABLE = `'nodes'::regclass::int`;

const HAS_LOCK = sql<boolean>`hashtext(nodes.id)::oid in (
  select objid from pg_locks
  where locktype = 'advisory' and mode = 'ShareLock' and classid = ${sql.raw(TABLE)}
    and database = (select oid from pg_database where datname = current_database()))`;

/** A new session may be the first to reconnect after an outage, so it does not yet judge the others. */
const IS_SETTLED = sql<boolean>`(
  select now() - backend_start > ${IDLE_MS} * interval '1 millisecond'
  from pg_stat_get_activity(pg_backend_pid()))`;

export class Membership {
  /** When each was first seen without its lock, by its id and latest report. */
  private missedAt = new Map<string, number>();

  /** For a new node. Any query takes its lock, unless the session already has it. */
  static async open(url: string, log?: StoreLog): Promise<Membership> {
    const id = randomBytes(4).toString('hex');
    // Shared, so that a node need not wait for a session of its own that PostgreSQL has yet to end.
    const sessionSql = `set idle_session_timeout = ${IDLE_MS};
      select pg_advisory_lock_shared(${TABLE}, hashtext('${id}'))`;
    return new Membership(id, await connectForSession(url, sessionSql, log));
  }

  private constructor(
    readonly id: string,
    private readonly database: Database,
  ) {}

  /** False if the node has been recorded as lost. */
  async report({ keyCheck, admitted, ...report }: NodeReport): Promise<boolean> {
    const row = {
      ...report,
      key_check: keyCheck,
      admitted: JSON.stringify(admitted),
      renewed_at: timeFromNow(this.database, 0),
    };
    const written = await this.database
      .insertInto('nodes')
      .values(row)
      .onConflict((on) => on.column('id').doUpdateSet(row).where('nodes.state', 'in', LIVE))
      .returning('id')
      .executeTakeFirst();
    return written !== undefined;
  }

  /** Those that live, and those that have ended within the time. */
  async list(endedWithinMs: number): Promise<NodeRecord[]> {
    const since = timeFromNow(this.database, -Math.ceil(endedWithinMs));
    const rows = await this.database
      .selectFrom('nodes')
      .select(['id', 'url', 'state', 'free', 'sandboxes', 'admitted'])
      .select(['key_check as keyCheck', 'renewed_at as renewedAt'])
      .select([timeFromNow(this.database, 0).as('now'), HAS_LOCK.as('hasLock')])
      .where((row) => row.or([row('state', 'in', LIVE), row('renewed_at', '>', since)]))
      .orderBy('renewed_at')
      .execute();
    return rows.map(({ now, admitted, ...row }) => ({
      ...row,
      admitted: JSON.parse(admitted) as NodeReport['admitted'],
      ageMs: Date.parse(now) - Date.parse(row.renewedAt),
    }));
  }

  /** Marks as lost the nodes whose locks have gone and not come back. Call it with each report. */
  async recordLosses(): Promise<void> {
    const missing = await this.database
      .selectFrom('nodes')
      .select(['id', sql<string>`id || renewed_at`.as('key')])
      .where('state', 'in', LIVE)
      .where(sql<boolean>`${IS_SETTLED} and not ${HAS_LOCK}`)
      .execute();

    const now = performance.now();
    const missedAt = (key: string): number => this.missedAt.get(key) ?? now;
    this.missedAt = new Map(missing.map(({ key }) => [key, missedAt(key)]));
    for (const { id } of missing.filter(({ key }) => now - missedAt(key) > RETURN_MS)) {
      await this.recordLoss(id);
    }
  }

  /** Does nothing to a node that holds its lock. */
  async recordLoss(id: string): Promise<void> {
    await this.database
      .updateTable('nodes')
      .set({ state: 'lost', admitted: '[]', renewed_at: timeFromNow(this.database, 0) })
      .where('id', '=', id)
      .where('state', 'in', LIVE)
      .where(sql<boolean>`pg_try_advisory_xact_lock(${sql.raw(TABLE)}, hashtext(${id}))`)
      .execute();
  }

  close(): Promise<void> {
    return this.database.destroy();
  }
}
