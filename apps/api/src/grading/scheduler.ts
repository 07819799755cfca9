// Which tenant's submission this server grades next.
//
// A free place goes to the tenant that has the fewest being graded, and among those to the one whose
// turn was longest ago. Two more rules keep one tenant from holding up another:
//
//   - A job that waits for a sandbox gives up its place, and its tenant gets no other meanwhile.
//   - A job may take hours, so a tenant that has none may start one beyond the places, up to as many again.
import { messageOf } from '#errors';
import { Job, type JobServices } from './job.js';

export class Scheduler {
  private readonly jobs = new Map<Job, Promise<void>>();
  private readonly lastTurns = new Map<string, number>();
  private turns = 0;
  private latest = Promise.resolve();
  private isWakePending = false;
  private isFailing = false;
  private isDraining = false;
  private ticker: NodeJS.Timeout | undefined;

  constructor(
    private readonly services: JobServices,
    private readonly places: number,
  ) {}

  start(): void {
    const { queue } = this.services;
    this.ticker = setInterval(() => this.tick(), queue.tickMs).unref();
    queue.onWork(() => this.wake());
    this.tick();
  }

  /** Stops the jobs whose submissions are no longer this server's, and looks for work. */
  tick(): void {
    const { queue } = this.services;
    this.inTurn(async () => {
      for (const job of [...this.jobs.keys()]) {
        if (!(await queue.keep(job.claim))) {
          job.stop();
        }
      }
      await queue.recover();
      await this.fill();
    });
  }

  /** Takes no more, and resolves when the jobs in hand have ended. */
  async drain(): Promise<void> {
    this.isDraining = true;
    await this.latest;
    await Promise.all(this.jobs.values());
  }

  /** What is being graded goes back to the queue, for whichever server is next. */
  async close(): Promise<void> {
    clearInterval(this.ticker);
    this.ticker = undefined;
    await this.latest;
    this.jobs.forEach((_ended, job) => job.stop());
    await Promise.all(this.jobs.values());
  }

  private wake(): void {
    if (!this.isWakePending) {
      this.isWakePending = true;
      this.inTurn(() => {
        this.isWakePending = false;
        return this.fill();
      });
    }
  }

  private inTurn(work: () => Promise<void>): void {
    this.latest = this.latest.then(async () => {
      try {
        await (this.ticker && work());
        this.isFailing = false;
      } catch (error) {
        if (!this.isFailing) {
          this.services.log.error({ reason: messageOf(error) }, 'the grading queue cannot be read');
        }
        this.isFailing = true;
      }
    });
  }

  private async fill(): Promise<void> {
    const { queue } = this.services;
    const tenants = new Set(await queue.tenantsWithWork());

    for (let tenant; !this.isDraining && (tenant = this.nextOf(tenants)) !== undefined;) {
      const claim = await queue.take(tenant);
      if (!claim) {
        tenants.delete(tenant);
        continue;
      }

      const job = new Job(claim, this.services, () => this.wake());
      const ended = job.run().then(() => {
        this.jobs.delete(job);
        this.wake();
      });
      this.jobs.set(job, ended);
      this.lastTurns.set(tenant, ++this.turns);
    }
  }

  private nextOf(tenants: ReadonlySet<string>): string | undefined {
    const { places, lastTurns } = this;
    const all = [...this.jobs.keys()];
    const busy = all.filter(({ waitingFor }) => waitingFor === null).length;

    const [next] = [...tenants]
      .map((name) => ({ name, jobs: all.filter(({ claim }) => claim.tenant === name) }))
      .filter(({ jobs }) => jobs.every(({ waitingFor }) => waitingFor === null))
      .filter(({ jobs }) => busy < (jobs.length === 0 ? 2 * places : places))
      .sort(
        (one, other) =>
          one.jobs.length - other.jobs.length ||
          (lastTurns.get(one.name) ?? 0) - (lastTurns.get(other.name) ?? 0),
      );
    return next?.name;
  }
}
