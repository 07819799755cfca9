// Where a sandbox is made: here if there is room, else on the node that last reported the most.
// Reports only put the others in order. Each is asked, and says for itself whether it has room.
import type { Sandboxes, Tenant } from '#sandbox';
import type { Directory, Node } from './directory.js';

export class Placement {
  constructor(
    private readonly directory: Directory,
    private readonly sandboxes: Sandboxes,
  ) {}

  /** Whether this node would start one at once. */
  hasRoom(tenant: Tenant): boolean {
    return this.sandboxes.hasRoomFor(tenant);
  }

  /**
   * Never on the node that has the most room, so that no work is left by all of them. Nor for a tenant
   * with reserved hosts, since the room that nodes report is on the others.
   */
  isBetterElsewhere(tenant: Tenant): boolean {
    const { free } = this.sandboxes;
    return (
      !tenant.isReserved &&
      !this.hasRoom(tenant) &&
      this.directory.others().some((node) => node.state === 'up' && node.free > free)
    );
  }

  /** This node, too, when every other has declined: the creation then waits here. */
  choose(tenant: Tenant, declined?: ReadonlySet<string>): Node {
    const { directory } = this;
    if (this.hasRoom(tenant)) {
      return directory.self;
    }
    const [roomiest] = directory
      .others()
      .filter(({ id, state }) => state === 'up' && !declined?.has(id))
      .sort((a, b) => b.free - a.free);
    return roomiest ?? directory.self;
  }
}
