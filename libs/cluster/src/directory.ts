// The database's list of nodes, mirrored in memory so that a call reads no database.
import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { coalesce } from '#async';
import { RANGES } from '#sandbox';
import { DatabaseUnavailable, type Membership, type NodeRecord, type NodeState } from '#store';

/** A lost node is remembered for as long as one of its sandboxes could have lived. */
export const ENDED_KEPT_MS = RANGES.ttlSeconds.most * 1000;
export const MAX_ENDED_KEPT = 10_000;

/** Each read looks back this far before the last, so that a slow commit is not missed. */
const OVERLAP_MS = 30_000;
const RESOLVE_MS = 3000;

export interface Node {
  readonly id: string;
  readonly url: string;
  readonly state: NodeState;
}

export function isAlive(state: NodeState | undefined): boolean {
  return state === 'up' || state === 'draining';
}

export class Directory extends EventEmitter<{ found: [node: NodeRecord]; lost: [node: Node] }> {
  /** Its URL is known once it listens. */
  readonly self: { readonly id: string; url: string; state: NodeState };
  /** Whether the latest report failed. */
  isDatabaseUnavailable = false;
  readonly refresh = coalesce(() => this.read());

  private readonly living = new Map<string, NodeRecord>();
  /** Oldest first. */
  private readonly ended = new Map<string, NodeRecord & { readonly keptUntil: number }>();
  private readAt = -Infinity;

  constructor(
    private readonly membership: Membership,
    readonly secret: Buffer,
  ) {
    super();
    // Each subscription to a tenant's endings listens for new nodes.
    this.setMaxListeners(0);
    this.self = { id: membership.id, url: '', state: 'up' };
  }

  /** Finds another node without asking the database. */
  find(id: string): NodeRecord | undefined {
    return this.living.get(id) ?? this.ended.get(id);
  }

  /** Asks the database about an unknown id, and throws if the database is unavailable. */
  async resolve(id: string): Promise<NodeRecord | undefined> {
    if (!this.find(id)) {
      await this.refreshPromptly();
    }
    return this.find(id);
  }

  /** Learns of nodes that have just started. If the database is unavailable, nothing changes. */
  async catchUp(): Promise<void> {
    await this.refreshPromptly().catch(() => undefined);
  }

  /** The other nodes that are alive. */
  others(): NodeRecord[] {
    return [...this.living.values()];
  }

  everyOther(): NodeRecord[] {
    return [...this.living.values(), ...this.ended.values()];
  }

  /** Marks a node that refuses connections as lost, on this node only, during a database outage. */
  presumeLost(id: string): void {
    const node = this.living.get(id);
    if (node && this.isDatabaseUnavailable) {
      this.note({ ...node, state: 'lost' });
    }
  }

  private note(node: NodeRecord): void {
    // A node that was only presumed lost is alive again if it still holds its lock.
    const isMember = isAlive(node.state) && node.hasLock;
    if (node.id === this.self.id || (this.ended.has(node.id) && !isMember)) {
      return;
    }
    if (isAlive(node.state)) {
      this.ended.delete(node.id);
      const isNew = !this.living.has(node.id);
      this.living.set(node.id, node);
      if (isNew) {
        this.emit('found', node);
      }
      return;
    }

    const keptUntil = performance.now() + ENDED_KEPT_MS - node.ageMs;
    this.ended.set(node.id, { ...node, free: 0, sandboxes: 0, admitted: [], keptUntil });
    if (this.living.delete(node.id) && node.state === 'lost') {
      this.emit('lost', node);
    }
  }

  private async refreshPromptly(): Promise<void> {
    const read = (): Promise<boolean> => this.refresh().then(() => true);
    if (
      this.isDatabaseUnavailable ||
      !(await Promise.race([read(), sleep(RESOLVE_MS, false, { ref: false })]))
    ) {
      throw new DatabaseUnavailable('the list of nodes cannot be read');
    }
  }

  private async read(): Promise<void> {
    const now = performance.now();
    const records = await this.membership.list(
      Math.min(ENDED_KEPT_MS, now - this.readAt + OVERLAP_MS),
    );
    this.readAt = now;
    records.forEach((record) => this.note(record));

    for (const [id, { keptUntil }] of this.ended) {
      if (keptUntil > now && this.ended.size <= MAX_ENDED_KEPT) {
        break;
      }
      this.ended.delete(id);
    }
  }
}
