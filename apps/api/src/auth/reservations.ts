// Which tenants run only on reserved hosts is kept in the database, and not only in a config file. So
// it also binds a node that lacks those hosts, and a server that was started without its file.
import type { HostOptions } from '#runtimes';
import type { Store } from '#store';
import { nearest } from '#text';
import { SettingsError } from '../config/settings-error.js';

/** Refuses a name that is no tenant's, or the tenant that was meant would run on the other hosts. */
export async function recordReservations(
  store: Store,
  hosts: readonly HostOptions[],
): Promise<void> {
  const known = new Map((await store.tenants.list()).map((tenant) => [tenant.name, tenant]));
  const mistakes = hosts.flatMap(({ name: host, tenants = [] }) =>
    tenants
      .filter((name) => !known.has(name))
      .map((name) => {
        const guess = nearest(name, known.keys());
        const hint = guess === undefined ? '' : ` Did you mean "${guess}"?`;
        return `The host "${host}" is reserved for "${name}", and there is no such tenant.${hint} "callbox keys create ${name}" makes one.`;
      }),
  );
  if (mistakes.length > 0) {
    throw new SettingsError(mistakes.join('\n'));
  }

  for (const name of new Set(hosts.flatMap(({ tenants = [] }) => tenants))) {
    if (!known.get(name)?.isReserved) {
      await store.tenants.setReserved(name, true);
    }
  }
}
