// Keeping the database usable when its disk fills.
//
// A database needs room even to delete. So each kind sets some aside that it can give back to the disk,
// and what tenants send is refused before it could use that room. Small writes are never refused:
// deletions, changes to keys, and the results of submissions that were already accepted.
import { CallboxError } from '#errors';
import type { Database } from './tables.js';

export class DiskFull extends CallboxError {
  /** With `hasRunOut` the database itself failed, and the reserve has been released for a retry. */
  constructor(readonly hasRunOut: boolean) {
    super(
      'LIMIT_EXCEEDED',
      "The disk of the server's database is full, so this was not stored. Delete checkpoints, submissions or assignments, or ask the operator to free room on it.",
      { limit: 'disk' },
    );
  }
}

export interface Disk {
  /** Whether that many more bytes can be stored without the reserve. */
  hasRoom(bytes: number, transaction: Database): boolean | Promise<boolean>;
  /** Whether next to nothing can be. It does not wait for the database. */
  isFull(): boolean;
}

/** A dialect's adapter is what a database shares with its transactions, so that carries the disk. */
export function diskOf(database: Database): Disk {
  return (database.getExecutor().adapter as unknown as { readonly disk: Disk }).disk;
}

/** Runs a transaction, and runs it again if the disk ran out under it. */
export async function transact<Result>(
  database: Database,
  work: (transaction: Database) => Promise<Result>,
): Promise<Result> {
  try {
    return await database.transaction().execute(work);
  } catch (error) {
    if (error instanceof DiskFull && error.hasRunOut) {
      return database.transaction().execute(work);
    }
    throw error;
  }
}
