import type { Kysely } from 'kysely';

type Seeded = Record<'tenants' | 'revisions', Record<string, string | number>>;

export async function up(database: Kysely<Seeded>): Promise<void> {
  await database.schema
    .createTable('tenants')
    .addColumn('name', 'text', (column) => column.primaryKey().notNull())
    .addColumn('created_at', 'text', (column) => column.notNull())
    .addColumn('stored_bytes', 'bigint', (column) => column.notNull().defaultTo(0))
    .execute();

  await database.schema
    .createTable('quotas')
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('value', 'bigint', (column) => column.notNull())
    .addPrimaryKeyConstraint('quotas_primary', ['tenant', 'name'])
    .execute();

  await database.schema
    .createTable('keys')
    .addColumn('id', 'text', (column) => column.primaryKey().notNull())
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('sha256', 'text', (column) => column.notNull().unique())
    .addColumn('label', 'text')
    .addColumn('created_at', 'text', (column) => column.notNull())
    .addColumn('revoked_at', 'text')
    .execute();

  await database.schema
    .createTable('revisions')
    .addColumn('subject', 'text', (column) => column.primaryKey().notNull())
    .addColumn('revision', 'bigint', (column) => column.notNull())
    .execute();

  await database.insertInto('revisions').values({ subject: 'access', revision: 0 }).execute();
  await database
    .insertInto('tenants')
    .values({ name: '_admin', created_at: new Date().toISOString() })
    .execute();
}
