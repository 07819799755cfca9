// What tenants have used, by day. Each server process has rows of its own and writes whole sums, so a
// write that is repeated after a lost answer counts nothing twice.
import { sql } from 'kysely';
import { badInput } from '#errors';
import type { Database, Tables } from './tables.js';

export type TotalsRow = Tables['totals'];

export interface Totals {
  readonly starts: number;
  readonly runningSeconds: number;
  readonly memoryMbSeconds: number;
  readonly cpuLimitSeconds: number;
  readonly cpuSeconds: number;
}

/** Days in UTC, both included. Left out: no bound. */
export interface Period {
  readonly from?: string | null | undefined;
  readonly to?: string | null | undefined;
}

export function dayOf(time: Date): string {
  return time.toISOString().slice(0, 10);
}

function checkDay(name: string, day: string): string {
  const time = new Date(day);
  if (Number.isNaN(time.getTime()) || dayOf(time) !== day) {
    throw badInput(
      `${name} is ${JSON.stringify(day.slice(0, 40))}, which is not a day. Write it as 2027-01-31.`,
    );
  }
  return day;
}

export class TenantTotals {
  constructor(private readonly database: Database) {}

  async write(row: TotalsRow): Promise<void> {
    await this.database
      .insertInto('totals')
      .values(row)
      .onConflict((conflict) => conflict.columns(['tenant', 'day', 'writer']).doUpdateSet(row))
      .execute();
  }

  async read(tenant: string, period: Period): Promise<Totals> {
    const from = checkDay('from', period.from ?? '1970-01-01');
    const to = checkDay('to', period.to ?? '9999-12-31');
    if (from > to) {
      throw badInput(`from (${from}) is after to (${to}).`);
    }
    const sum = (column: keyof TotalsRow): ReturnType<typeof sql<number>> =>
      sql<number>`cast(coalesce(sum(${sql.ref(column)}), 0) as double precision)`;
    const sums = await this.database
      .selectFrom('totals')
      .select([
        sum('starts').as('starts'),
        sum('running_ms').as('running'),
        sum('memory_mb_ms').as('memory'),
        sum('cpu_limit_ms').as('cpuLimit'),
        sum('cpu_ms').as('cpu'),
      ])
      .where('tenant', '=', tenant)
      .where('day', '>=', from)
      .where('day', '<=', to)
      .executeTakeFirstOrThrow();
    return {
      starts: sums.starts,
      runningSeconds: sums.running / 1000,
      memoryMbSeconds: sums.memory / 1000,
      cpuLimitSeconds: sums.cpuLimit / 1000,
      cpuSeconds: sums.cpu / 1000,
    };
  }
}
