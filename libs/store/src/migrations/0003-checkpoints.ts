import type { Kysely } from 'kysely';

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('checkpoints')
    .addColumn('id', 'text', (column) => column.primaryKey().notNull())
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('name', 'text')
    .addColumn('image', 'text')
    .addColumn('created_at', 'text', (column) => column.notNull())
    .addColumn('state', 'text', (column) => column.notNull())
    .addColumn('writer', 'text')
    .addColumn('lease_until', 'text')
    .addColumn('format', 'integer', (column) => column.notNull())
    .addColumn('pages', 'integer', (column) => column.notNull().defaultTo(0))
    .addColumn('summary', 'text', (column) => column.notNull().defaultTo(''))
    .execute();
  await schema
    .createIndex('checkpoints_by_state')
    .on('checkpoints')
    .columns(['state', 'tenant', 'id'])
    .execute();

  await schema
    .createTable('checkpoint_pages')
    .addColumn('checkpoint', 'text', (column) => column.notNull().references('checkpoints.id'))
    .addColumn('number', 'integer', (column) => column.notNull())
    .addColumn('size', 'bigint', (column) => column.notNull())
    .addColumn('hashes', 'bytea', (column) => column.notNull())
    .addColumn('data', 'bytea', (column) => column.notNull())
    .addPrimaryKeyConstraint('checkpoint_pages_primary', ['checkpoint', 'number'])
    .execute();

  await schema
    .createTable('chunks')
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('sha256', 'text', (column) => column.notNull())
    .addColumn('data', 'bytea', (column) => column.notNull())
    .addPrimaryKeyConstraint('chunks_primary', ['tenant', 'sha256'])
    .execute();

  await schema
    .createTable('chunk_uses')
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('sha256', 'text', (column) => column.notNull())
    .addColumn('size', 'bigint', (column) => column.notNull())
    .addColumn('uses', 'bigint', (column) => column.notNull())
    .addPrimaryKeyConstraint('chunk_uses_primary', ['tenant', 'sha256'])
    .execute();
}
