// Grading through BullMQ.
//
// Each tenant's submissions form a queue in the database, and only the one at its head has a BullMQ job.
// The worker that receives the job claims the submission, and adds the job of the next one. So tenants
// alternate however long their queues are, and a job's priority, which is the number of the tenant's
// submissions being graded, is never far out of date.
//
// Every server also adds the jobs of all heads at each tick, and BullMQ ignores the ids that it already has.
// That one step repairs every loss: an emptied Redis, a server that died before it added a job, or
// submissions copied in from SQLite. The claim in the database decides who grades, so a job that is stale
// or is delivered twice does nothing.
import { setTimeout as sleep } from 'node:timers/promises';
import { DelayedError, type Job } from 'bullmq';
import type { Logger } from 'pino';
import type { Claim, QueueHead, Store } from '#store';
import type { WorkerSlots, Start } from '../worker-slots.js';
import type { GradingQueue } from '../queue.js';
import { TICKS_IN_A_LEASE } from '../scheduler.js';
import { reasonOf, unusable } from './connection.js';
import { RedisLink } from './link.js';
import { type Bull, openBull, type JobData } from './open-bull.js';

/** After this a job that a server had no room for is offered again, to all of them. */
const POSTPONE_MS = 250;

const START_MS = 30_000;
const CLOSE_MS = 1000;

/** A submission that a server cannot grade is tried by at most `times` others, and waits `ms` for one. */
const LEFT_TO_OTHERS = { times: 3, ms: 300_000 };

export interface BullQueueOptions {
  readonly url: string;
  /** The same for the servers of one database, and for no others. */
  readonly namespace: string;
  readonly store: Store;
  readonly isWorker: boolean;
  readonly leaseMs: number;
  readonly log: Logger;
}

interface Offer {
  readonly data: JobData;
  readonly jobId: string;
  readonly priority: number;
}

/** Each attempt has its own job, so it never waits for that of a dead server to be found stalled. */
function jobIdOf(submission: string, attempt: number): string {
  return `${submission}-${attempt}`;
}

/** BullMQ's best priority is 1. */
function offerOf({ tenant, id, attempt, grading }: QueueHead): Offer {
  return {
    data: { tenant, submission: id },
    jobId: jobIdOf(id, attempt + 1),
    priority: grading + 1,
  };
}

/** Gives false if the time ran out first. */
function endsWithin(ms: number, work: Promise<unknown>): Promise<boolean> {
  return Promise.race([work.then(() => true), sleep(ms, false, { ref: false })]);
}

export class BullQueue implements GradingQueue {
  private bull!: Bull;
  private slots: WorkerSlots | undefined;
  private heads: readonly QueueHead[] = [];
  /** The priority of each job that this server has added since `offersBegan`. */
  private readonly offers = new Map<string, number>();
  private offersBegan = 0;
  /** The ids of the jobs that this server declines, so that another server takes them. */
  private readonly leftToOthers = new Set<string>();

  static async open(options: BullQueueOptions): Promise<BullQueue> {
    const { url, namespace, isWorker, leaseMs, log } = options;
    const prefix = `callbox:${namespace}`;
    const link = await RedisLink.open(url, prefix, log);
    const queue = new BullQueue(link, options);

    const { producer, consumer } = link.connections;
    const opening = openBull({
      ...{ prefix, producer, leaseMs, log },
      consumer: isWorker ? consumer : undefined,
      process: (job) => queue.process(job),
    });
    try {
      if (!(await endsWithin(START_MS, opening))) {
        throw new Error('it stopped answering');
      }
    } catch (error) {
      link.close();
      throw unusable(reasonOf(error));
    }
    queue.bull = await opening;
    return queue;
  }

  private constructor(
    private readonly link: RedisLink,
    private readonly options: BullQueueOptions,
  ) {}

  checkReachable(): Promise<void> {
    return this.link.checkReachable();
  }

  async dispatch(slots: WorkerSlots): Promise<void> {
    if (!this.slots) {
      this.slots = slots;
      this.bull.worker?.run().catch((error: unknown) => {
        this.options.log.error({ reason: reasonOf(error) }, 'the grading worker has stopped');
      });
    }
    this.heads = await this.options.store.backlog.heads();
    this.adjustConcurrency();

    // Cleared twice in a tick, so that each tick offers every head again.
    if (performance.now() - this.offersBegan > this.options.leaseMs / TICKS_IN_A_LEASE / 2) {
      this.offers.clear();
      this.offersBegan = performance.now();
    }
    const fresh = this.heads
      .map(offerOf)
      .filter(({ jobId, priority }) => this.offers.get(jobId) !== priority);
    if (fresh.length > 0) {
      await this.link.succeeds(Promise.all(fresh.map((offer) => this.offer(offer))));
    }
  }

  async leaveToOthers({ id, attempt, failures }: Claim): Promise<boolean> {
    const workers = await this.bull.queue.getWorkersCount().catch(() => 0);
    const others = workers - Number(!this.bull.worker?.closing);
    const tries = Math.min(others, LEFT_TO_OTHERS.times) - failures;

    for (let later = 1; later <= tries; later++) {
      const jobId = jobIdOf(id, attempt + later);
      this.leftToOthers.add(jobId);
      setTimeout(() => this.leftToOthers.delete(jobId), LEFT_TO_OTHERS.ms).unref();
    }
    return tries > 0;
  }

  publish(id: string): void {
    this.link.publish(id);
  }

  subscribe(listener: (id: string) => void): void {
    this.link.subscribe(listener);
  }

  /** The worker keeps the locks of its running jobs until they end. */
  withdraw(): void {
    void this.bull.worker?.close();
  }

  /** BullMQ would wait for an unavailable Redis for ever, so the wait is bounded. */
  async close(): Promise<void> {
    const { queue, worker } = this.bull;
    await endsWithin(CLOSE_MS, Promise.allSettled([worker?.close(), queue.close()]));
    this.link.close();
  }

  private async offer({ data, jobId, priority }: Offer): Promise<void> {
    const { queue } = this.bull;
    const job = await queue.getJob(jobId);
    if (!job || (await this.removeIfOrphaned(job))) {
      await queue.add('grade', data, { jobId, priority });
    } else if (job.priority !== priority) {
      // It may have ended meanwhile.
      await job.changePriority({ priority }).catch(() => undefined);
    }
    this.offers.set(jobId, priority);
  }

  /** A Redis that evicts keys may keep a job and lose the list that it was in, which would stall the tenant's queue. */
  private async removeIfOrphaned(job: Job<JobData>): Promise<boolean> {
    const isOld = Date.now() - job.timestamp > this.options.leaseMs;
    if (!isOld || (await job.getState()) !== 'unknown') {
      return false;
    }
    return (await this.bull.queue.remove(job.id ?? '')) === 1;
  }

  private async process(job: Job<JobData>): Promise<void> {
    // The database's failures are logged where its leases are renewed.
    const started = await this.start(job).catch((): Start => 'no room');
    if (started === 'no room') {
      await job.moveToDelayed(Date.now() + POSTPONE_MS, job.token);
      throw new DelayedError();
    }

    this.slots?.onChange();
    if (started !== 'gone') {
      await started.ended;
      // Before the worker decides whether to fetch another.
      this.adjustConcurrency();
    }
  }

  private async start({ id = '', data, priority }: Job<JobData>): Promise<Start> {
    const { tenant, submission } = data;
    const { store, leaseMs } = this.options;
    if (!this.slots || (await this.isLeftToOthers(id))) {
      return 'no room';
    }
    return this.slots.start({ tenant, grading: priority - 1 }, () =>
      store.claims.take(tenant, leaseMs, submission),
    );
  }

  /** A job is declined only while there is another worker to take it. */
  private async isLeftToOthers(jobId: string): Promise<boolean> {
    return this.leftToOthers.has(jobId) && (await this.bull.queue.getWorkersCount()) > 1;
  }

  /** The worker fetches only what there is room for, so that it keeps nothing from an idle server. */
  private adjustConcurrency(): void {
    const { slots, heads } = this;
    const { worker } = this.bull;
    if (!slots || !worker || worker.closing) {
      return;
    }

    const room = Math.max(slots.free, Number(heads.some((head) => slots.admits(head))));
    const before = worker.concurrency;
    worker.concurrency = Math.max(slots.jobs.length + room, 1);
    if (worker.concurrency > before) {
      // A worker that was full looks at its concurrency only when a job ends, or when it is resumed.
      void worker.pause(true);
      void worker.resume();
    }
  }
}
