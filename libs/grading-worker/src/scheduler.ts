// Keeps this server's grading going: renews its leases, takes back those of servers that have gone,
// and has the queue fill its slots. The leases have a chore of their own, which no queue can delay.
import type { Logger } from 'pino';
import { coalesce, type Coalesced } from '#async';
import { messageOf } from '#errors';
import type { JobServices } from './job.js';
import type { GradingQueue } from './queue.js';
import { WorkerSlots } from './worker-slots.js';

export const TICKS_IN_A_LEASE = 4;

/** A longer gap between two answers means that the database was away. */
const TICKS_OF_SILENCE = 2.5;

/** While it was away nobody could renew a lease, so all get this long to do so. */
const TICKS_OF_GRACE = 2;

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
  private readonly keeping: Coalesced;
  private readonly feeding: Coalesced;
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
    this.keeping = backgroundTask(() => this.keepLeases(), log, 'leases cannot be renewed');
    this.feeding = backgroundTask(
      () => queue.feed(this.slots),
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
      void this.keeping().then(() => this.wake());
    }
  }

  wake(): void {
    if (this.ticker) {
      void this.feeding();
    }
  }

  /** Takes no more, and resolves when the jobs in hand have ended. */
  async drain(): Promise<void> {
    await this.shut();
    await this.slots.whenEmpty();
  }

  /** What is being graded goes back to the queue, for whichever server is next. */
  async close(): Promise<void> {
    clearInterval(this.ticker);
    this.ticker = undefined;
    await this.shut();

    const { jobs } = this.slots;
    jobs.forEach((job) => job.stop());
    await this.slots.whenEmpty();
    const fed = jobs.length > 0 ? this.feeding() : this.feeding.settled();
    await Promise.all([fed, this.keeping.settled()]);
  }

  private shut(): Promise<void> {
    this.services.queue.withdraw();
    return this.slots.shut();
  }

  private async keepLeases(): Promise<void> {
    const { store } = this.services;
    for (const job of this.slots.jobs) {
      if (!(await store.claims.renew(job.claim, this.leaseMs))) {
        job.stop();
      }
    }

    // Any question would do: a server with no job must notice a silence too.
    await store.accessRevision();
    const now = performance.now();
    if (now - (this.answeredAt ?? now) > TICKS_OF_SILENCE * this.tickMs) {
      this.graceUntil = now + TICKS_OF_GRACE * this.tickMs;
    }
    this.answeredAt = now;

    if (now >= this.graceUntil) {
      await store.claims.recover();
    }
  }
}
