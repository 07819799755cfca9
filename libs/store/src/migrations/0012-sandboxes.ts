import type { Kysely } from 'kysely';

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('sandboxes')
    .addColumn('id', 'text', (column) => column.primaryKey().notNull())
    .addColumn('handle', 'text', (column) => column.notNull().unique())
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('created_at', 'text', (column) => column.notNull())
    .addColumn('label_hashes', 'text', (column) => column.notNull())
    .addColumn('keep_seconds', 'integer', (column) => column.notNull())
    .addColumn('layer', 'text')
    .addColumn('version', 'integer', (column) => column.notNull())
    .addColumn('settings', 'text', (column) => column.notNull())
    .addColumn('sealed', 'text', (column) => column.notNull())
    .addColumn('size', 'integer', (column) => column.notNull())
    .addColumn('checkpoint', 'text')
    .addColumn('saved_at', 'text')
    .addColumn('run', 'integer', (column) => column.notNull())
    .addColumn('holder', 'text', (column) => column.notNull())
    .addColumn('process', 'text', (column) => column.notNull())
    .addColumn('lease_until', 'text', (column) => column.notNull())
    .addColumn('ending', 'text')
    .addColumn('keep_until', 'text')
    .execute();
  await schema
    .createIndex('sandboxes_by_age')
    .on('sandboxes')
    .columns(['tenant', 'created_at'])
    .execute();
  await schema.createIndex('all_sandboxes_by_age').on('sandboxes').column('created_at').execute();
  await schema.createIndex('sandboxes_by_layer').on('sandboxes').column('layer').execute();
  await schema.createIndex('sandboxes_by_expiry').on('sandboxes').column('keep_until').execute();
}
