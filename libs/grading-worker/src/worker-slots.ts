// The jobs that this server has in hand, and whether it has room for another.
//
// Two rules keep one tenant from holding up another:
//
//   - A job that waits for a sandbox gives up its place, and its tenant gets no other meanwhile.
//   - A job may take hours, so a tenant that has none may start one beyond the slots, up to as many again.
import { KeyedMutex } from '#async';
import type { Claim } from '#store';
import { Job, type JobServices } from './job.js';

export interface Candidate {
  readonly tenant: string;
  /** How many it has being graded on all servers, where that is known. */
  readonly grading?: number;
}

/** `gone`: there was room, but nothing to claim. */
export type Start = { readonly ended: Promise<void> } | 'no room' | 'gone';

export class WorkerSlots {
  private readonly endings = new Map<Job, Promise<void>>();
  private readonly mutex = new KeyedMutex<'start'>();
  private isShut = false;

  constructor(
    private readonly services: JobServices,
    private readonly count: number,
    /** Has the queue feed them again. */
    readonly onChange: () => void,
  ) {}

  get jobs(): Job[] {
    return [...this.endings.keys()];
  }

  /** Below 0 while some are beyond the slots. */
  get free(): number {
    return this.count - this.jobs.filter(({ waitingFor }) => waitingFor === null).length;
  }

  countOf(tenant: string): number {
    return this.jobsOf(tenant).length;
  }

  admits({ tenant, grading = 0 }: Candidate): boolean {
    const jobs = this.jobsOf(tenant);
    const beyond = jobs.length === 0 && grading === 0 ? this.count : 0;
    return (
      !this.isShut &&
      jobs.every(({ waitingFor }) => waitingFor === null) &&
      this.free + beyond > 0 &&
      !this.services.isBetterElsewhere(tenant)
    );
  }

  /** One at a time, so that two claims never count on the same place. */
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
  async shut(): Promise<void> {
    this.isShut = true;
    await this.mutex.withLock(['start'], () => Promise.resolve());
  }

  async whenEmpty(): Promise<void> {
    await Promise.all(this.endings.values());
  }

  private jobsOf(tenant: string): Job[] {
    return this.jobs.filter(({ claim }) => claim.tenant === tenant);
  }

  private run(claim: Claim): Promise<void> {
    const job = new Job(claim, this.services, this.onChange);
    const ended = job.run().then(() => {
      this.endings.delete(job);
      this.onChange();
    });
    this.endings.set(job, ended);
    return ended;
  }
}
