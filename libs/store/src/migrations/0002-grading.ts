import type { Kysely } from 'kysely';

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('blobs')
    .addColumn('owner', 'text', (column) => column.notNull())
    .addColumn('kind', 'text', (column) => column.notNull())
    .addColumn('size', 'bigint', (column) => column.notNull())
    .addColumn('data', 'bytea', (column) => column.notNull())
    .addPrimaryKeyConstraint('blobs_primary', ['owner', 'kind'])
    .execute();

  await schema
    .createTable('assignments')
    .addColumn('id', 'text', (column) => column.primaryKey().notNull())
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('idempotency_key', 'text')
    .addColumn('digest', 'text', (column) => column.notNull())
    .addColumn('created_at', 'text', (column) => column.notNull())
    .addUniqueConstraint('assignments_once', ['tenant', 'idempotency_key'])
    .execute();
  await schema
    .createIndex('assignments_in_order')
    .on('assignments')
    .columns(['tenant', 'id'])
    .execute();

  await schema
    .createTable('submissions')
    .addColumn('id', 'text', (column) => column.primaryKey().notNull())
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('assignment', 'text', (column) => column.notNull().references('assignments.id'))
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('idempotency_key', 'text')
    .addColumn('digest', 'text', (column) => column.notNull())
    .addColumn('created_at', 'text', (column) => column.notNull())
    .addColumn('state', 'text', (column) => column.notNull())
    .addColumn('attempt', 'integer', (column) => column.notNull().defaultTo(0))
    .addColumn('failures', 'integer', (column) => column.notNull().defaultTo(0))
    .addColumn('lease_until', 'text')
    .addColumn('progress', 'text', (column) => column.notNull().defaultTo(''))
    .addColumn('waiting_for', 'text')
    .addColumn('finished_at', 'text')
    .addUniqueConstraint('submissions_once', ['assignment', 'idempotency_key'])
    .execute();
  await schema
    .createIndex('submissions_in_order')
    .on('submissions')
    .columns(['assignment', 'id'])
    .execute();
  await schema
    .createIndex('submissions_by_state')
    .on('submissions')
    .columns(['state', 'tenant', 'id'])
    .execute();
}
