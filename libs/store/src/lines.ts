// A tenant's changes wait for one another here before they wait for its row. Otherwise a burst from
// one tenant would hold every connection, each of them blocked, and nobody else's lease or read would
// get through.
import { DatabaseAway } from './away.js';
import type { Database } from './tables.js';

/** The last in each line, by tenant. It never rejects, and gives the outage that it met. */
const lines = new WeakMap<Database, Map<string, Promise<DatabaseAway | undefined>>>();

/** An outage fails all that are waiting, so that their waits do not add up. */
export function inLine<Result>(
  database: Database,
  tenant: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const lasts = lines.get(database) ?? new Map<string, Promise<DatabaseAway | undefined>>();
  lines.set(database, lasts);

  const result = Promise.resolve(lasts.get(tenant)).then((outage) =>
    outage ? Promise.reject(outage) : work(),
  );
  const leave = (error?: unknown): DatabaseAway | undefined => {
    if (lasts.get(tenant) === last) {
      lasts.delete(tenant);
    }
    return error instanceof DatabaseAway ? error : undefined;
  };
  const last = result.then(() => leave(), leave);
  lasts.set(tenant, last);
  return result;
}
