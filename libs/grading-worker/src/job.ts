// One attempt at one submission, from its claim to its stored result.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { CallboxError, messageOf } from '#errors';
import type { Outline, SubmissionResult } from '#grading';
import type { Sandboxes } from '#sandbox';
import { type Claim, type Content, type Outcome, type Store, withoutQuota } from '#store';
import { attemptOutcomeOf } from './feedback.js';
import type { Graders } from './graders.js';
import { NO_ROOM } from './lease-host.js';
import type { Tenant } from './options.js';
import { decode, LETTERS, outcomeOf, withoutEvidence } from './outcomes.js';

/** A submission may itself be what crashes the grader, so it is not retried for ever. */
const MAX_FAILURES = 5;

/** Moving to another node restarts the grading, so after this many attempts a submission waits where it is. */
const MAX_MOVES = 3;

/** Progress is written at most this often, since each write waits for the disk. */
const REPORT_EVERY_MS = 200;

const RETRY_MS = 500;

export interface JobServices {
  readonly store: Store;
  readonly queue: { leaveToOthers(claim: Claim): Promise<boolean> };
  readonly graders: Graders;
  readonly sandboxes: Sandboxes;
  readonly log: Logger;
  readonly tenantNamed: (name: string) => Promise<Tenant>;
  /** This server has no host for the tenant's sandboxes, or no room while another node has. */
  readonly isBetterElsewhere: (tenant: string) => boolean;
  /** The submission's record has changed. */
  readonly onChange: (id: string) => void;
}

export class Job {
  waitingFor: string | null = null;
  private progress = '';
  private hadLocalFailure = false;
  private nextReport: NodeJS.Timeout | undefined;
  private readonly stopping = new AbortController();

  constructor(
    readonly claim: Claim,
    private readonly services: JobServices,
    private readonly onWaiting: () => void,
  ) {}

  stop(): void {
    this.stopping.abort();
  }

  /** Never rejects. If even releasing the claim fails, its lease runs out and the submission is tried again. */
  async run(): Promise<void> {
    const { store, log, onChange } = this.services;
    const { id, tenant, attempt } = this.claim;
    const who = { tenant, submission: id, attempt };
    onChange(id);

    try {
      const outcome = await this.grade();
      if (await this.retryWhileUnavailable(() => this.record(outcome))) {
        log.info(who, 'submission graded');
      }
    } catch (error) {
      const hasCrashed = !this.stopping.signal.aborted;
      if (hasCrashed) {
        log.warn({ ...who, reason: messageOf(error) }, 'grading failed');
      }
      await store.claims.release(this.claim, hasCrashed).catch(() => undefined);
    }
    this.stop();
    clearTimeout(this.nextReport);
    onChange(id);
  }

  private async grade(): Promise<Outcome> {
    const { graders, queue, sandboxes, tenantNamed } = this.services;
    const { id, tenant, assignment, name, failures, student } = this.claim;
    if (failures >= MAX_FAILURES) {
      return this.failure(`The server or its grader crashed ${failures} times while grading it.`);
    }

    let outcome: Outcome;
    try {
      outcome = await graders.grade(
        {
          ...{ assignment, name, sandboxes, isAttempt: student !== null },
          files: await this.openFiles(id),
          bundle: () => this.openFiles(assignment),
          tenant: () => this.retryWhileUnavailable(() => tenantNamed(tenant)),
          onLocalFailure: () => (this.hadLocalFailure = true),
          onWait: (reason) => this.noteWait(reason),
          onTest: (status) => {
            this.progress += LETTERS[status];
            this.reportSoon();
          },
        },
        this.stopping.signal,
      );
    } catch (error) {
      // A fault in the assignment would recur, so it is recorded and not retried.
      if (error instanceof CallboxError && error.code !== 'UNAVAILABLE') {
        return this.failure(error.message);
      }
      throw error;
    }

    if (outcome.hasFailed && this.hadLocalFailure && (await queue.leaveToOthers(this.claim))) {
      throw new Error('this server cannot make its sandbox, so another will try');
    }
    return outcome;
  }

  /** An outage of the database is waited out, and does not count as a failure of the submission. */
  private async retryWhileUnavailable<Answer>(ask: () => Promise<Answer>): Promise<Answer> {
    for (;;) {
      try {
        return await ask();
      } catch (error) {
        if (!(error instanceof CallboxError && error.code === 'UNAVAILABLE')) {
          throw error;
        }
      }
      await sleep(RETRY_MS, undefined, { signal: this.stopping.signal });
    }
  }

  /** If the storage quota is full, the scores are still stored, without their evidence. */
  private async record(outcome: Outcome): Promise<boolean> {
    const { store, tenantNamed } = this.services;
    const { claim } = this;
    try {
      return await store.claims.finish(claim, await tenantNamed(claim.tenant), outcome);
    } catch (error) {
      if (!(error instanceof CallboxError && error.details.quota)) {
        throw error;
      }
      const result = decode<SubmissionResult>(outcome.result);
      const brief = await this.outcomeOf(withoutEvidence(result, 'the quota storedMb was used up'));
      return store.claims.finish(claim, withoutQuota(claim.tenant), brief);
    }
  }

  private async failure(reason: string): Promise<Outcome> {
    const { ungraded } = await import('#grading');
    const message = `It could not be graded, through no fault of the student's. ${reason}`;
    return this.outcomeOf(
      ungraded(await this.outline(), { id: this.claim.name }, { status: 'error', message }),
    );
  }

  /** For a result that is made here, and not in a grader process. */
  private async outcomeOf(result: SubmissionResult): Promise<Outcome> {
    return this.claim.student === null
      ? outcomeOf(result)
      : attemptOutcomeOf(await this.outline(), result);
  }

  private async outline(): Promise<Outline> {
    const { assignment, student } = this.claim;
    const outline = decode<Outline>(
      await this.require(() => this.services.store.readBlob(assignment, 'outline')),
    );
    const tests = outline.tests.filter(
      ({ visibility }) => student === null || visibility === 'visible',
    );
    return { ...outline, tests };
  }

  private async openFiles(owner: string): Promise<Content> {
    const { size, parts } = await this.require(() => this.services.store.openFiles(owner));
    return { size, parts: parts.map((read) => () => this.retryWhileUnavailable(read)) };
  }

  /** Stops the job if what it reads has been deleted. */
  private async require<Value>(read: () => Promise<Value | undefined>): Promise<Value> {
    const value = await this.retryWhileUnavailable(read);
    if (!value) {
      this.stop();
    }
    this.stopping.signal.throwIfAborted();
    return value as Value;
  }

  private noteWait(reason: string | null): void {
    const { tenant, attempt } = this.claim;
    if (reason === NO_ROOM && attempt <= MAX_MOVES && this.services.isBetterElsewhere(tenant)) {
      this.stop();
    } else if (reason !== this.waitingFor) {
      this.waitingFor = reason;
      this.reportSoon();
      this.onWaiting();
    }
  }

  private reportSoon(): void {
    const { store, onChange } = this.services;
    if (this.stopping.signal.aborted) {
      return;
    }
    this.nextReport ??= setTimeout(() => {
      const { claim, progress, waitingFor } = this;
      this.nextReport = undefined;
      store.claims.report(claim, { progress, waitingFor }).then(
        () => onChange(claim.id),
        // The next report, or the result, will say the same.
        () => undefined,
      );
    }, REPORT_EVERY_MS);
  }
}
