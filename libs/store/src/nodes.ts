// A cluster's secret, and what each tenant holds on each node. Only PostgreSQL has rows here.
import { randomBytes } from 'node:crypto';
import { sql } from 'kysely';
import { transact } from './disk.js';
import { timeFromNow } from './dialects.js';
import type { Database, NodeState } from './tables.js';

export const LIVE: readonly NodeState[] = ['up', 'draining'];

export interface Holding {
  readonly sandboxes: number;
  readonly memoryMb: number;
}

function heldBy(database: Database, tenant: string, except = ''): Promise<Holding> {
  return database
    .selectFrom('holdings')
    .innerJoin('nodes', 'nodes.id', 'holdings.node')
    .select([
      sql<number>`coalesce(sum(holdings.sandboxes), 0)`.as('sandboxes'),
      sql<number>`coalesce(sum(holdings.memory_mb), 0)`.as('memoryMb'),
    ])
    .where('tenant', '=', tenant)
    .where('node', '!=', except)
    .where('state', 'in', LIVE)
    .executeTakeFirstOrThrow();
}

export class Nodes {
  constructor(private readonly database: Database) {}

  /** The cluster's, made by whoever asks first. */
  async secret(): Promise<Buffer> {
    const { value } = await this.database
      .insertInto('secrets')
      .values({ name: 'cluster', value: randomBytes(32).toString('hex') })
      .onConflict((conflict) => conflict.column('name').doUpdateSet({ name: 'cluster' }))
      .returning('value')
      .executeTakeFirstOrThrow();
    return Buffer.from(value, 'hex');
  }

  /** Forgets the nodes that ended before the time, and all but the latest `most`. */
  async sweep(keptMs: number, most: number): Promise<void> {
    const { database } = this;
    const ids = database.selectFrom('nodes').select('id');
    const ended = ids.where('state', 'not in', LIVE);
    const kept = ended
      .where('renewed_at', '>', timeFromNow(database, -keptMs))
      .orderBy('renewed_at', 'desc')
      .limit(most);
    await database.deleteFrom('holdings').where('node', 'in', ended).execute();
    await database
      .deleteFrom('nodes')
      .where('id', 'in', ended)
      .where('id', 'not in', kept)
      .execute();
  }

  /** On all the nodes that live. */
  usageOf(tenant: string): Promise<Holding> {
    return heldBy(this.database, tenant);
  }

  /** Sets what the tenant holds on a node. `decide` is told the rest, which cannot grow meanwhile. */
  hold(node: string, tenant: string, decide: (elsewhere: Holding) => Holding): Promise<void> {
    return transact(this.database, async (transaction) => {
      // Not the tenant's row, which is locked for as long as an upload takes to store.
      const lock = sql`select pg_advisory_xact_lock(hashtext('holdings'), hashtext(${tenant}))`;
      await lock.execute(transaction);

      const { sandboxes, memoryMb } = decide(await heldBy(transaction, tenant, node));
      const held = { sandboxes, memory_mb: memoryMb };
      await transaction
        .insertInto('holdings')
        .values({ tenant, node, ...held })
        .onConflict((conflict) => conflict.columns(['tenant', 'node']).doUpdateSet(held))
        .execute();
    });
  }
}
