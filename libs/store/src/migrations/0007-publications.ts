// Not additive: an older server would grade a student's attempt with the hidden tests, and then drop its files.
import type { Kysely } from 'kysely';

export async function up({ schema }: Kysely<unknown>): Promise<void> {
  await schema
    .createTable('publications')
    .addColumn('id', 'text', (column) => column.primaryKey().notNull())
    .addColumn('tenant', 'text', (column) => column.notNull().references('tenants.name'))
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('assignment', 'text', (column) => column.notNull().references('assignments.id'))
    .addColumn('max_attempts', 'integer', (column) => column.notNull())
    .addColumn('created_at', 'text', (column) => column.notNull())
    .addUniqueConstraint('publications_once', ['tenant', 'name'])
    .execute();

  await schema
    .createTable('students')
    .addColumn('id', 'text', (column) => column.primaryKey().notNull())
    .addColumn('publication', 'text', (column) => column.notNull().references('publications.id'))
    .addColumn('roster_id', 'text', (column) => column.notNull())
    .addColumn('name', 'text')
    .addColumn('email', 'text')
    .addColumn('link', 'text', (column) => column.notNull())
    .addColumn('token_sha256', 'text', (column) => column.unique())
    .addUniqueConstraint('students_once', ['publication', 'roster_id'])
    .execute();

  await schema
    .alterTable('submissions')
    .addColumn('student', 'text', (column) => column.references('students.id'))
    .execute();
  await schema.alterTable('submissions').addColumn('summary', 'text').execute();
  await schema
    .createIndex('submissions_by_student')
    .on('submissions')
    .columns(['student', 'id'])
    .execute();
}
