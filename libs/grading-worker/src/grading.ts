// Grading on the server. Every method is for one tenant, and reaches nothing of another's.
import { EventEmitter } from 'node:events';
import { KeyedMutex } from '#async';
import { CallboxError } from '#errors';
import { type Lease, Sandbox, type Sandboxes } from '#sandbox';
import {
  ADMINISTRATOR,
  type AssignmentRecord,
  type Enrollment,
  type NewPublication,
  type PublicationRecord,
  type Store,
  type SubmissionRecord,
} from '#store';
import { Graders } from './graders.js';
import { packUpload, type Upload } from './inputs.js';
import type { GradingOptions, Tenant } from './options.js';
import { withAnswers } from './packing.js';
import { checkPublication } from './publishing.js';
import type { GradingQueue } from './queue.js';
import { Scheduler } from './scheduler.js';
import { Uploads } from './uploads.js';

/** Changes made by another server are announced only through Redis, which may lose them, so watchers also poll. */
const WATCH_POLL_MS = 500;

const RETRY_AFTER_MS = 1000;
const MAX_CHECKS_FOR_TENANT = 8;

const STOPPING = new CallboxError(
  'UNAVAILABLE',
  'The server is stopping. No submission is lost: ask again once it is back.',
  { retryAfterMs: RETRY_AFTER_MS },
);

export class Grading {
  readonly uploads: Uploads;

  private readonly store: Store;
  private readonly sandboxes: Sandboxes;
  private readonly maxUngraded: number;
  private readonly queue: GradingQueue;
  private readonly graders: Graders;
  private readonly scheduler: Scheduler;
  /** Each event's name is a submission's id. */
  private readonly changes = new EventEmitter().setMaxListeners(0);
  /** The checks of assignments that are running or waiting, each with its tenant. */
  private readonly checks = new Map<Promise<unknown>, string>();
  private readonly checkMutex = new KeyedMutex<string>();
  /** Throws for a tenant whose submissions would wait for ever. */
  private readonly checkGradable: (tenant: Tenant) => void;
  private readonly tenantNamed: (name: string) => Promise<Tenant>;
  private readonly closing = new AbortController();

  constructor({
    settings,
    store,
    queue,
    sandboxes,
    placement,
    keyring,
    log,
  }: GradingOptions & { readonly queue: GradingQueue }) {
    this.uploads = new Uploads(settings.dataDir);
    this.store = store;
    this.sandboxes = sandboxes;
    this.maxUngraded = settings.maxUngraded;
    this.queue = queue;
    queue.subscribe((id) => this.changes.emit(id));
    // In a cluster, another node may have the tenant's hosts.
    this.checkGradable = (tenant) => (placement ? undefined : sandboxes.checkHasHosts(tenant));
    this.tenantNamed = async (name) =>
      name === ADMINISTRATOR ? { name, quotas: undefined } : keyring.tenantNamed(name);
    this.graders = new Graders(log);
    this.scheduler = new Scheduler(
      {
        ...{ store, sandboxes, log, queue, graders: this.graders },
        tenantNamed: this.tenantNamed,
        isBetterElsewhere(name) {
          const tenant = keyring.tenants.get(name) ?? { name, quotas: undefined };
          return sandboxes.isShutOut(tenant) || (placement?.isBetterElsewhere(tenant) ?? false);
        },
        onChange: (id) => {
          this.changes.emit(id);
          queue.publish(id);
        },
      },
      settings.gradingJobs,
      settings.gradingLeaseSeconds * 1000,
    );
  }

  get jobsInHand(): number {
    return this.scheduler.jobsInHand;
  }

  start(): void {
    this.scheduler.start();
  }

  /** Starts no more gradings, and resolves when the running ones have ended. `close` cuts them short. */
  drain(): Promise<void> {
    return this.scheduler.drain();
  }

  async close(): Promise<void> {
    this.closing.abort(STOPPING);
    await this.scheduler.close();
    await this.queue.close();
    await Promise.allSettled(this.checks.keys());
    this.graders.close();
  }

  async storeAssignment(
    tenant: Tenant,
    upload: Upload,
    signal: AbortSignal,
  ): Promise<AssignmentRecord> {
    const { assignments } = this.store;
    const packed = await packUpload(upload);
    const earlier = await assignments.repeated(tenant.name, packed);
    if (earlier) {
      return earlier;
    }
    const leases = { sandboxes: this.sandboxes, tenant: () => this.tenantNamed(tenant.name) };
    return this.queueCheck(tenant, async () => {
      // A request with the same key may have been ahead of this one, and have run the solution already.
      const repeated = await assignments.repeated(tenant.name, packed);
      if (repeated) {
        return repeated;
      }
      const stop = AbortSignal.any([signal, this.closing.signal]);
      const { answers, ...checked } = await this.graders.check(packed.files, leases, stop);
      return assignments.create(tenant, {
        ...packed,
        ...checked,
        files: withAnswers(packed.files, answers),
      });
    });
  }

  async submit(
    tenant: Tenant,
    upload: Upload & { readonly assignment: string; readonly name: string },
  ): Promise<SubmissionRecord> {
    const { assignment, name } = upload;
    const given = { ...(await packUpload(upload)), assignment, name };
    return this.enqueue(tenant, () =>
      this.store.submissions.create(tenant, given, this.maxUngraded),
    );
  }

  async submitAttempt(
    tenant: Tenant,
    student: Enrollment,
    upload: Upload,
  ): Promise<SubmissionRecord> {
    const given = await packUpload(upload);
    return this.enqueue(tenant, () =>
      this.store.attempts.create(tenant, student, given, this.maxUngraded),
    );
  }

  publish(tenant: Tenant, given: NewPublication): Promise<PublicationRecord> {
    checkPublication(given);
    return this.store.publications.publish(tenant, given);
  }

  /** Null if this server lacks the image, or has no room for a sandbox. */
  async fingerprint(
    tenant: Tenant,
    image: string | null,
    signal: AbortSignal,
  ): Promise<string | null> {
    const { fingerprintOf } = await import('#grading');
    let loan: Lease | undefined;
    try {
      loan = await this.sandboxes.lease({ image }, { tenant, signal });
      return await fingerprintOf(await Sandbox.open(loan.spec, loan.container));
    } catch (error) {
      if (error instanceof CallboxError && error.code !== 'BAD_USER_INPUT') {
        return null;
      }
      throw error;
    } finally {
      loan?.release();
    }
  }

  async retry({ name }: Tenant, id: string): Promise<SubmissionRecord> {
    await this.queue.checkReachable();
    const record = await this.store.submissions.retry(name, id, this.maxUngraded);
    this.scheduler.wake();
    return record;
  }

  async delete(
    what: 'assignments' | 'publications' | 'submissions',
    { name }: Tenant,
    id: string,
  ): Promise<boolean> {
    const existed = await this.store[what].delete(name, id);
    if (existed) {
      this.scheduler.tick();
    }
    return existed;
  }

  /** Gives the record now, and whenever it may have changed, until it has a result or `signal` aborts. */
  async *watch(
    { name }: Pick<Tenant, 'name'>,
    id: string,
    signal: AbortSignal,
    pollMs = WATCH_POLL_MS,
  ): AsyncGenerator<SubmissionRecord, void> {
    let wake = (): void => undefined;
    const onChange = (): void => wake();
    const poll = setInterval(onChange, pollMs);
    signal.addEventListener('abort', onChange);
    this.changes.on(id, onChange);

    try {
      do {
        const changed = new Promise<void>((resolve) => (wake = resolve));
        this.checkOpen();
        const record = await this.store.submissions.get(name, id);
        yield record;
        if (record.finishedAt !== null || signal.aborted) {
          return;
        }
        await changed;
      } while (!signal.aborted);
    } finally {
      clearInterval(poll);
      signal.removeEventListener('abort', onChange);
      this.changes.off(id, onChange);
    }
  }

  private async enqueue(
    tenant: Tenant,
    create: () => Promise<SubmissionRecord>,
  ): Promise<SubmissionRecord> {
    this.checkGradable(tenant);
    await this.queue.checkReachable();
    const record = await create();
    // It is accepted now, and the queue will learn of it even if Redis has just gone.
    this.scheduler.wake();
    return record;
  }

  private checkOpen(): void {
    this.closing.signal.throwIfAborted();
  }

  /** Checking an assignment takes a process, so each tenant's checks run one at a time. */
  private async queueCheck<Result>(
    { name }: Tenant,
    check: () => Promise<Result>,
  ): Promise<Result> {
    const pending = [...this.checks.values()].filter((tenant) => tenant === name);
    if (pending.length >= MAX_CHECKS_FOR_TENANT) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `This tenant may store ${MAX_CHECKS_FOR_TENANT} assignments at once. Try again in a moment.`,
        { limit: 'checks', retryAfterMs: RETRY_AFTER_MS },
      );
    }

    const checked = this.checkMutex.withLock([name], () => {
      this.checkOpen();
      return check();
    });
    this.checks.set(checked, name);
    return checked.finally(() => this.checks.delete(checked));
  }
}
