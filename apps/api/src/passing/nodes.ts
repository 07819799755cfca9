// What passing needs to know of the cluster.
import type { Tenant } from '../auth/access.js';

export interface Node {
  readonly id: string;
  readonly url: string;
  readonly state: 'up' | 'draining' | 'lost' | 'stopped';
}

export interface Directory {
  readonly self: Node;
  find(id: string): Node | undefined;
  resolve(id: string): Promise<Node | undefined>;
  others(): Node[];
  on(event: 'lost', listener: (node: Node) => void): unknown;
}

export interface Placement {
  /** The node that should make the tenant's next sandbox, but for those with these ids. */
  choose(tenant: Tenant, declined?: ReadonlySet<string>): Node;
  /** Whether this node would start one at once. */
  hasRoom(tenant: Tenant): boolean;
}
