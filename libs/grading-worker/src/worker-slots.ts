// The jobs that this server is running, and whether it has a slot for another.
//
// Two rules keep one tenant from delaying another:
//
//   - A job that waits for a sandbox frees its slot, and its tenant starts no other job meanwhile.
//   - A job may take hours. So a tenant with no running job may start one even when all slots are taken,
//     until twice as many jobs run as there are slots.
import { KeyedMutex } from '#async';
import type { Claim } from '#store';
import { Job, type JobServices } from './job.js';

export interface Candidate {
  readonly tenant: string;
  /** How many of its submissions are being graded on all servers, where that is known. */
  readonly grading?: number;
}

/** `gone`: there was room, but nothing to claim. */
export type Start = { readonly ended: Promise<void> } | 'no room' | 'gone';

export class WorkerSlots {
  private readonly running = new Map<Job, Promise<void>>();
  private readonly mutex = new KeyedMutex<'start'>();
  private isClosed = false;

  constructor(
    private readonly services: JobServices,
    private readonly count: number,
    /** Called when a slot may have become free. */
    readonly onChange: () => void,
  ) {}

  get jobs(): Job[] {
    return [...this.running.keys()];
  }

  /** Negative when more jobs run than there are slots. */
  get free(): number {
    return this.count - this.jobs.filter(({ waitingFor }) => waitingFor === null).length;
  }

  countOf(tenant: string): number {
    return this.jobsOf(tenant).length;
  }

  admits({ tenant, grading = 0 }: Candidate): boolean {
    const jobs = this.jobsOf(tenant);
    const overflow = jobs.length === 0 && grading === 0 ? this.count : 0;
    return (
      !this.isClosed &&
      jobs.every(({ waitingFor }) => waitingFor === null) &&
      this.free + overflow > 0 &&
      !this.services.isBetterElsewhere(tenant)
    );
  }

  /** Starts run one at a time, so that two claims never count on the same free slot. */
  start(candidate: Candidate, take: () => Promise<Claim | undefined>): Promise<Start> {
    return this.mutex.withLock(['start'], async (): Promise<Start> => {
      if (!this.admits(candidate)) {
        return 'no room';
      }
      const claim = await take();
      return claim ? { ended: this.run(claim) } : 'gone';
    });
  }

  /** Admits no more. Once it resolves, `jobs` only shrinks. */
  async stopAdmitting(): Promise<void> {
    this.isClosed = true;
    await this.mutex.withLock(['start'], () => Promise.resolve());
  }

  async whenEmpty(): Promise<void> {
    await Promise.all(this.running.values());
  }

  private jobsOf(tenant: string): Job[] {
    return this.jobs.filter(({ claim }) => claim.tenant === tenant);
  }

  private run(claim: Claim): Promise<void> {
    const job = new Job(claim, this.services, this.onChange);
    const ended = job.run().then(() => {
      this.running.delete(job);
      this.onChange();
    });
    this.running.set(job, ended);
    return ended;
  }
}
