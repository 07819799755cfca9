// How a queued submission reaches a worker slot on some server. The database holds every submission and
// result, whatever the queue is, so a queue only has to tell a server which submission to claim.
import type { Claim, Claims } from '#store';
import type { WorkerSlots } from './worker-slots.js';

export interface GradingQueue {
  /** Rejects with UNAVAILABLE if a submission that came now could not be queued. */
  checkReachable(): Promise<void>;
  /** Starts what it can. Called, one call at a time, when the backlog or the free slots may have changed. */
  dispatch(slots: WorkerSlots): Promise<void>;
  /** For a submission that this server cannot grade. Gives whether another server is to try it. */
  leaveToOthers(claim: Claim): Promise<boolean>;
  /** Tells the other servers, if it can, that a submission's record has changed. */
  publish(id: string): void;
  subscribe(listener: (id: string) => void): void;
  /** Stops giving jobs to this server. */
  withdraw(): void;
  close(): Promise<void>;
}

/**
 * The table of submissions is itself the queue, and other servers see new work at their next tick.
 * A free slot goes to the tenant that has the fewest being graded, and among those to the one whose
 * turn was longest ago.
 */
export class DatabaseQueue implements GradingQueue {
  private readonly lastTurns = new Map<string, number>();
  private turns = 0;

  constructor(
    private readonly claims: Claims,
    private readonly leaseMs: number,
  ) {}

  checkReachable(): Promise<void> {
    return Promise.resolve();
  }

  async dispatch(slots: WorkerSlots): Promise<void> {
    const tenants = new Set(await this.claims.tenantsWithWork());

    for (let next; (next = this.nextOf(tenants, slots)) !== undefined;) {
      const tenant = next;
      const started = await slots.start({ tenant }, () => this.claims.take(tenant, this.leaseMs));
      if (typeof started === 'string') {
        tenants.delete(tenant);
      } else {
        this.lastTurns.set(tenant, ++this.turns);
      }
    }
  }

  leaveToOthers(): Promise<boolean> {
    return Promise.resolve(false);
  }

  publish(): void {}

  subscribe(): void {}

  withdraw(): void {}

  close(): Promise<void> {
    return Promise.resolve();
  }

  private nextOf(tenants: ReadonlySet<string>, slots: WorkerSlots): string | undefined {
    const turnOf = (tenant: string): number => this.lastTurns.get(tenant) ?? 0;
    return [...tenants]
      .filter((tenant) => slots.admits({ tenant }))
      .sort(
        (one, other) => slots.countOf(one) - slots.countOf(other) || turnOf(one) - turnOf(other),
      )[0];
  }
}
