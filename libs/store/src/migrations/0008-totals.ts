import type { Kysely } from 'kysely';

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('totals')
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('day', 'text', (column) => column.notNull())
    .addColumn('writer', 'text', (column) => column.notNull())
    .addColumn('starts', 'bigint', (column) => column.notNull())
    .addColumn('running_ms', 'bigint', (column) => column.notNull())
    .addColumn('memory_mb_ms', 'bigint', (column) => column.notNull())
    .addColumn('cpu_limit_ms', 'bigint', (column) => column.notNull())
    .addColumn('cpu_ms', 'bigint', (column) => column.notNull())
    .addPrimaryKeyConstraint('totals_primary', ['tenant', 'day', 'writer'])
    .execute();
}
