import { transact } from './disk.js';
import type { Database } from './tables.js';

/** How often a server looks for changed keys and quotas. */
export const ACCESS_POLL_MS = 100;

export async function accessRevision(database: Database): Promise<number> {
  const { revision } = await database
    .selectFrom('revisions')
    .select('revision')
    .where('subject', '=', 'access')
    .executeTakeFirstOrThrow();
  return revision;
}

/** A transaction that changes keys or quotas, and tells the running servers so. */
export function changeAccess<Result>(
  database: Database,
  change: (transaction: Database) => Promise<Result>,
): Promise<Result> {
  return transact(database, async (transaction) => {
    // First, so that its row lock serializes such changes.
    await transaction
      .updateTable('revisions')
      .set((row) => ({ revision: row('revision', '+', 1) }))
      .where('subject', '=', 'access')
      .execute();
    return change(transaction);
  });
}
