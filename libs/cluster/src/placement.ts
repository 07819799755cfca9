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
   * Whether to leave the tenant's work to another node. It is false on the node with the most room, so
   * that some node takes the work, and for a reserved tenant, whose hosts the reports do not count.
   */
  isBetterElsewhere(tenant: Tenant): boolean {
    const { free } = this.sandboxes;
    return (
      !tenant.isReserved &&
      !this.hasRoom(tenant) &&
      this.directory.others().some((node) => node.state === 'up' && node.free > free)
    );
  }

  /** Picks the node for a new sandbox. If all others have declined, it queues on this one. */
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

  /** For a stopped sandbox, given the node that it was last sent to and whether that was a moment ago. */
  chooseAgain(tenant: Tenant, lastId: string, isRecent: boolean): Node {
    const { directory } = this;
    const last = lastId === directory.self.id ? directory.self : directory.find(lastId);
    // Nodes do not report whose reserved hosts they have, but that one had some.
    const stays = isRecent || (tenant.isReserved && !this.hasRoom(tenant));
    return stays && last?.state === 'up' ? last : this.choose(tenant);
  }
}
