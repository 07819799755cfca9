import type { Kysely } from 'kysely';

// Not additive: an older server that deleted one of these checkpoints would leave its content charged.
export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .alterTable('checkpoint_pages')
    .addColumn('holds', 'text', (column) => column.notNull().defaultTo('chunks'))
    .execute();

  await schema
    .createTable('shared_pages')
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('sha256', 'text', (column) => column.notNull())
    .addColumn('hashes', 'bytea', (column) => column.notNull())
    .addColumn('data', 'bytea', (column) => column.notNull())
    .addPrimaryKeyConstraint('shared_pages_primary', ['tenant', 'sha256'])
    .execute();

  await schema
    .createTable('shared_page_uses')
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('sha256', 'text', (column) => column.notNull())
    .addColumn('size', 'bigint', (column) => column.notNull())
    .addColumn('uses', 'bigint', (column) => column.notNull())
    .addPrimaryKeyConstraint('shared_page_uses_primary', ['tenant', 'sha256'])
    .execute();
}
