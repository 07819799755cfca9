import { unavailable, within } from '../errors.js';
import { HostGroup } from './host-group.js';
import type { HostOptions, HostStatus, SharedOptions } from './host-options.js';
import { Host } from './host.js';

/** How long the start waits for the other hosts, once one is up. */
const OTHER_HOSTS_WAIT_MS = 3000;

/** The settings see to it that two hosts' lists of tenants are either the same or disjoint. */
function groupReserved(hosts: readonly Host[]): HostGroup[] {
  const byFirstTenant = new Map<string, Host[]>();
  for (const host of hosts) {
    const [first] = host.tenants?.toSorted() ?? [];
    if (first !== undefined) {
      byFirstTenant.set(first, [...(byFirstTenant.get(first) ?? []), host]);
    }
  }
  return [...byFirstTenant.values()].map((members) => new HostGroup(members, members[0]?.tenants));
}

/** Every host of a server. As a runtime, it starts containers only on those that are not reserved. */
export class Hosts extends HostGroup {
  readonly groups: readonly HostGroup[];

  private constructor(private readonly all: readonly Host[]) {
    const unreserved = all.filter(({ tenants }) => !tenants);
    super(unreserved);
    this.groups = [...(unreserved.length > 0 ? [this] : []), ...groupReserved(all)];
  }

  /** Rejects with UNAVAILABLE, and every host's reason, unless at least one is up. */
  static async open(options: readonly HostOptions[], shared: SharedOptions): Promise<Hosts> {
    const all = options.map((each) => new Host(each, shared));
    const hosts = new Hosts(all);
    const anyHost = new HostGroup(all);
    await Promise.all([hosts.wake(), anyHost.wake()]);
    if (!anyHost.isAnyUp) {
      const reasons = hosts
        .statuses()
        .map(({ name, reason }) => (all.length > 1 ? `${name}: ${reason}` : reason));
      await hosts.close();
      throw unavailable(reasons.join('\n'));
    }

    const attempts = Promise.all(all.map((host) => host.settled()));
    await within(OTHER_HOSTS_WAIT_MS, 'Connecting', attempts).catch(() => undefined);
    return hosts;
  }

  statuses(): HostStatus[] {
    return this.all.map((host) => host.status);
  }

  override async close(): Promise<void> {
    await Promise.all(this.all.map((host) => host.close()));
  }
}
