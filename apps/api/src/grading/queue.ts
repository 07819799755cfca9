// Which submission a server grades next. The database is the record of every submission and result,
// whatever the queue is: a queue only has to bring a server to a claim.
import type { Claim, Claims } from '#store';

export interface GradingQueue {
  /** How often `keep` and `recover` must be called. */
  readonly tickMs: number;
  /** The submission is already in the database. */
  announce(tenant: string, id: string): Promise<void>;
  /** Calls the listener when there may be something new to take. */
  onWork(listener: () => void): void;
  tenantsWithWork(): Promise<string[]>;
  take(tenant: string): Promise<Claim | undefined>;
  /** Gives false for one that was deleted, or given to another server. */
  keep(claim: Claim): Promise<boolean>;
  giveBack(claim: Claim, hasCrashed: boolean): Promise<unknown>;
  /** Takes back what servers that have gone were grading. */
  recover(): Promise<void>;
}

const TICKS_IN_A_LEASE = 4;

/** The table of submissions is itself the queue. Other servers see new work at their next tick. */
export class DatabaseQueue implements GradingQueue {
  readonly tickMs: number;
  private listener: (() => void) | undefined;

  constructor(
    private readonly claims: Claims,
    private readonly leaseMs: number,
  ) {
    this.tickMs = leaseMs / TICKS_IN_A_LEASE;
  }

  announce(): Promise<void> {
    return Promise.resolve(this.listener?.());
  }

  onWork(listener: () => void): void {
    this.listener = listener;
  }

  tenantsWithWork(): Promise<string[]> {
    return this.claims.tenantsWithWork();
  }

  take(tenant: string): Promise<Claim | undefined> {
    return this.claims.take(tenant, this.leaseMs);
  }

  keep(claim: Claim): Promise<boolean> {
    return this.claims.renew(claim, this.leaseMs);
  }

  giveBack(claim: Claim, hasCrashed: boolean): Promise<boolean> {
    return this.claims.giveBack(claim, hasCrashed);
  }

  recover(): Promise<void> {
    return this.claims.recover();
  }
}
