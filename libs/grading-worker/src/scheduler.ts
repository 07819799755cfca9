// Keeps this server's grading going: renews the leases of its claims, requeues the claims of servers that
// have died, and has the queue fill free slots. Leases are a separate task, which a slow queue cannot delay.
import type { Logger } from 'pino';
import { coalesce, type Coalesced } from '#async';
import { messageOf } from '#errors';
import type { JobServices } from './job.js';
import type { GradingQueue } from './queue.js';
import { WorkerSlots } from './worker-slots.js';

export const TICKS_IN_A_LEASE = 4;

/** A longer gap between two answers means that the database was unavailable. */
const OUTAGE_TICKS = 2.5;

/** No server could renew a lease during an outage, so after one none is taken as expired for this long. */
const GRACE_TICKS = 2;

/** A coalesced task that never rejects, and logs only the first of a series of failures. */
function backgroundTask(work: () => Promise<void>, log: Logger, message: string): Coalesced {
  let isFailing = false;
  return coalesce(async () => {
    try {
      await work();
      isFailing = false;
    } catch (error) {
      if (!isFailing) {
        log.error({ reason: messageOf(error) }, message);
      }
      isFailing = true;
    }
  });
}

export class Scheduler {
  private readonly slots: WorkerSlots;
  private readonly leaseUpkeep: Coalesced;
  private readonly dispatch: Coalesced;
  private readonly tickMs: number;
  private ticker: NodeJS.Timeout | undefined;
  private answeredAt: number | undefined;
  private graceUntil = 0;

  constructor(
    private readonly services: JobServices & { readonly queue: GradingQueue },
    slots: number,
    private readonly leaseMs: number,
  ) {
    const { log, queue } = services;
    this.tickMs = leaseMs / TICKS_IN_A_LEASE;
    this.slots = new WorkerSlots(services, slots, () => this.wake());
    this.leaseUpkeep = backgroundTask(() => this.maintainLeases(), log, 'leases cannot be renewed');
    this.dispatch = backgroundTask(
      () => queue.dispatch(this.slots),
      log,
      'the grading queue cannot be read',
    );
  }

  get jobsInHand(): number {
    return this.slots.jobs.length;
  }

  start(): void {
    this.ticker = setInterval(() => this.tick(), this.tickMs).unref();
    this.tick();
  }

  /** Stops the jobs whose submissions are no longer this server's, and looks for work. */
  tick(): void {
    if (this.ticker) {
      void this.leaseUpkeep().then(() => this.wake());
    }
  }

  wake(): void {
    if (this.ticker) {
      void this.dispatch();
    }
  }

  /** Starts no more jobs, and resolves when the running ones have ended. */
  async drain(): Promise<void> {
    await this.stopAdmitting();
    await this.slots.whenEmpty();
  }

  /** What is being graded goes back to the queue, for whichever server is next. */
  async close(): Promise<void> {
    clearInterval(this.ticker);
    this.ticker = undefined;
    await this.stopAdmitting();

    const { jobs } = this.slots;
    jobs.forEach((job) => job.stop());
    await this.slots.whenEmpty();
    const fed = jobs.length > 0 ? this.dispatch() : this.dispatch.settled();
    await Promise.all([fed, this.leaseUpkeep.settled()]);
  }

  private stopAdmitting(): Promise<void> {
    this.services.queue.withdraw();
    return this.slots.stopAdmitting();
  }

  private async maintainLeases(): Promise<void> {
    const { store } = this.services;
    for (const job of this.slots.jobs) {
      if (!(await store.claims.renew(job.claim, this.leaseMs))) {
        job.stop();
      }
    }

    // Any query would do. A server with no lease to renew must notice an outage too.
    await store.accessRevision();
    const now = performance.now();
    if (now - (this.answeredAt ?? now) > OUTAGE_TICKS * this.tickMs) {
      this.graceUntil = now + GRACE_TICKS * this.tickMs;
    }
    this.answeredAt = now;

    if (now >= this.graceUntil) {
      await store.claims.recover();
    }
  }
}
