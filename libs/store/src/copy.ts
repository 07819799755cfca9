// Copies one machine's SQLite database into PostgreSQL, in one transaction, so all of it or nothing.
//
// Tenants share no rows, so the target may already have others. The administrator is in both, and may
// have stored things in only one. Each batch is checked against what PostgreSQL says that it stored.
import { createHash } from 'node:crypto';
import { type Kysely, sql } from 'kysely';
import { badInput, CallboxError } from '#errors';
import { agreeOnKey } from './administrator.js';
import { explain } from './unavailable.js';
import { batchesOf, columnsOf, openSource, type Row } from './copy-source.js';
import { indexable } from './dialects.js';
import { connectForMaintenance, openUrl, postgresAt, sqlitePath } from './open.js';
import { changeAccess } from './revision.js';
import { addSealingKey } from './sealing-keys.js';
import type { Database, Tables } from './tables.js';
import { ADMINISTRATOR } from './tenants.js';

/** Each after those that it refers to. The other tables are about running servers. */
const COPIED = [
  'tenants',
  'quotas',
  'keys',
  'assignments',
  'publications',
  'students',
  'submissions',
  'blobs',
  'checkpoints',
  'checkpoint_pages',
  'chunks',
  'chunk_uses',
  'totals',
  'shared_pages',
  'shared_page_uses',
  'sandboxes',
] as const satisfies readonly (keyof Tables)[];

const MAX_NAMES_SHOWN = 5;

export interface CopyReport {
  readonly from: string;
  /** Without the user and the password. */
  readonly to: string;
  readonly copied: Readonly<Record<string, number>>;
  readonly storedBytes: number;
  /** With `kept` the target had another, and with `none` there was none to copy. */
  readonly administratorKey: 'copied' | 'kept' | 'none';
}

export interface CopyOptions {
  readonly dataDir: string;
  readonly databaseUrl: string;
  readonly administratorKey?: string | undefined;
  /** The data folder's, without which its persistent sandboxes could not start. */
  readonly sealingKey?: string | undefined;
}

function sha256(data: Buffer | string): string {
  return createHash('sha256').update(data).digest('hex');
}

/** Equal for the same rows in any order, whether bytes are there or only their hash. */
function digestOf(rows: readonly Row[]): string {
  const lines = rows.map((row) =>
    JSON.stringify(Object.values(row).map((each) => (Buffer.isBuffer(each) ? sha256(each) : each))),
  );
  return sha256(lines.sort().join('\n'));
}

async function insertChecked(target: Database, table: string, rows: Row[]): Promise<void> {
  const stored = await (target as unknown as Kysely<Record<string, Row>>)
    .insertInto(table)
    .values(rows)
    .returning(
      Object.entries(rows[0] ?? {}).map(([name, value]) => {
        const column = sql.ref(name);
        const shown = Buffer.isBuffer(value) ? sql`encode(sha256(${column}), 'hex')` : column;
        return shown.as(name);
      }),
    )
    .execute();
  if (digestOf(stored as Row[]) !== digestOf(rows)) {
    throw new Error(`what was stored in "${table}" differs from what was read`);
  }
}

/** The administrator's row is there already, and stays locked from here on. */
async function addAdministrator(target: Database, bytes: number): Promise<void> {
  const { stored_bytes: total } = await target
    .updateTable('tenants')
    .set((row) => ({ stored_bytes: row('stored_bytes', '+', bytes) }))
    .where('name', '=', ADMINISTRATOR)
    .returning('stored_bytes')
    .executeTakeFirstOrThrow();
  if (total !== bytes) {
    throw badInput("it already has assignments or checkpoints of the administrator's");
  }
}

/** Gives those that are left to insert. */
async function admitTenants(target: Database, rows: readonly Row[]): Promise<Row[]> {
  const others = rows.filter(({ name }) => name !== ADMINISTRATOR);
  const clashes = await target
    .selectFrom('tenants')
    .select('name')
    .where('name', '=', sql<string>`any(${others.map(({ name }) => name)})`)
    .orderBy('name')
    .execute();
  if (clashes.length > 0) {
    const names = clashes.slice(0, MAX_NAMES_SHOWN).map(({ name }) => `"${name}"`);
    const more = clashes.length > names.length ? ' and more' : '';
    throw badInput(`it already has tenants of the same names: ${names.join(', ')}${more}`);
  }

  const bytes = Number(rows.find(({ name }) => name === ADMINISTRATOR)?.stored_bytes ?? 0);
  if (bytes > 0) {
    await addAdministrator(target, bytes);
  }
  return others;
}

async function countOf(source: Database, table: string, condition = sql`true`): Promise<number> {
  if ((await columnsOf(source, table)).length === 0) {
    return 0;
  }
  const query = sql<{
    n: number;
  }>`select count(*) as n from ${sql.table(table)} where ${condition}`;
  return (await query.execute(source)).rows[0]?.n ?? 0;
}

async function copyTable(source: Database, target: Database, table: string): Promise<void> {
  let count = 0;
  for await (const batch of batchesOf(source, table)) {
    const rows = table === 'tenants' ? await admitTenants(target, batch) : batch;
    for (const row of rows) {
      if (typeof row.idempotency_key === 'string') {
        row.idempotency_key = indexable(target, row.idempotency_key);
      }
    }
    if (rows.length > 0) {
      await insertChecked(target, table, rows);
    }
    count += batch.length;
  }
  if (count !== (await countOf(source, table))) {
    throw new Error(`not all of "${table}" could be read`);
  }
}

async function describe(source: Database): Promise<Pick<CopyReport, 'copied' | 'storedBytes'>> {
  const copied = {
    tenants: await countOf(source, 'tenants', sql`name != ${ADMINISTRATOR}`),
    keys: await countOf(source, 'keys'),
    quotas: await countOf(source, 'quotas'),
    assignments: await countOf(source, 'assignments'),
    submissions: await countOf(source, 'submissions'),
    results: await countOf(source, 'blobs', sql`kind = 'result'`),
    checkpoints: await countOf(source, 'checkpoints', sql`state = 'ready'`),
  };
  const { storedBytes } = await source
    .selectFrom('tenants')
    .select(({ fn }) => fn.sum<number>('stored_bytes').as('storedBytes'))
    .executeTakeFirstOrThrow();
  return { copied, storedBytes };
}

async function copyKey(target: Database, key?: string): Promise<CopyReport['administratorKey']> {
  if (key === undefined) {
    return 'none';
  }
  return (await agreeOnKey(target, key)) === key ? 'copied' : 'kept';
}

export async function copyDatabase(options: CopyOptions): Promise<CopyReport> {
  const { dataDir, databaseUrl } = options;
  const [from, to] = [sqlitePath(dataDir), postgresAt(databaseUrl).place];
  const source = await openSource(from);
  let target: Database | undefined;
  let isCommitting = false;

  try {
    await (await openUrl(databaseUrl)).destroy();
    target = await connectForMaintenance(databaseUrl);
    // As a change of access, so that no tenant is made meanwhile and running servers learn the keys.
    return await changeAccess(target, async (transaction) => {
      for (const table of COPIED) {
        await copyTable(source, transaction, table);
      }
      if (options.sealingKey !== undefined && (await countOf(source, 'sandboxes')) > 0) {
        await addSealingKey(transaction, options.sealingKey);
      }
      const administratorKey = await copyKey(transaction, options.administratorKey);
      const report = { from, to, ...(await describe(source)), administratorKey };
      isCommitting = true;
      return report;
    });
  } catch (error) {
    if (!target) {
      throw error;
    }
    const isClash = error instanceof CallboxError && error.code === 'BAD_USER_INPUT';
    const outcome = isCommitting ? 'All or nothing was copied' : 'Nothing was copied';
    const advice = isClash
      ? 'Nothing is ever overwritten: give CALLBOX_DATABASE_URL a new database'
      : 'It is safe to try again';
    throw new CallboxError(
      isClash ? 'BAD_USER_INPUT' : 'UNAVAILABLE',
      `${outcome} to ${to}: ${explain(error)}. ${advice}.`,
    );
  } finally {
    await source.destroy();
    await target?.destroy();
  }
}
