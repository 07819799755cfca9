// All that a student's token reaches: the answers behind the students' page.
//
// Hidden tests cannot leak here, because an attempt is graded against an assignment that has only the visible
// ones (see grader-main.ts). Nothing of theirs is built, run or timed until the instructor pulls the attempts.
import { badInput, CallboxError } from '#errors';
import {
  attemptsUsed,
  type Enrollment,
  MAX_ATTEMPTS,
  type Store,
  type SubmissionRecord,
} from '#store';
import type { AttemptSummary } from './feedback.js';
import type { Grading } from './grading.js';
import type { Tenant } from './options.js';
import { decode, statusOfLetter, type StoredOutline } from './outcomes.js';
import type { AttemptProgress, AttemptView, Overview } from './student-views.js';

const ATTEMPT_LIMITS = { bytes: 16 << 20, files: 1000, listingBytes: 1 << 20 };
const MAX_KEY_LENGTH = 64;

/** A request for progress is answered after this long, even if nothing has changed. */
const LONG_POLL_MS = 10_000;

/**
 * How often a watcher reads the database, for changes that another node has made. A whole class may be watching,
 * so those who are far back in the queue do not read it at all until their request is answered.
 */
const WATCH_POLL = { ms: 1000, withinPlaces: 20 };

function viewOf(record: SubmissionRecord): AttemptView {
  const { id, state, createdAt, finishedAt, summary } = record;
  const result = summary === null ? null : decode<AttemptSummary>(summary);
  const ended = result ? 'done' : 'superseded';
  return {
    id,
    submittedAt: createdAt,
    state: finishedAt !== null ? ended : state === 'queued' ? 'queued' : 'running',
    result,
  };
}

function versionOf({ state, progress }: SubmissionRecord): string {
  return `${state}-${progress.length}`;
}

/** A student can do nothing about the tenant's quota, and need not know its figures. */
function forStudent(error: unknown): never {
  if (error instanceof CallboxError && error.details.quota === 'storedMb') {
    throw new CallboxError(
      'LIMIT_EXCEEDED',
      'Your course has run out of space on this server, so your files were not saved. Tell your instructor.',
    );
  }
  throw error;
}

export class StudentService {
  constructor(
    private readonly store: Store,
    private readonly grading: Grading,
  ) {}

  async overview(student: Enrollment): Promise<Overview> {
    const { name, required = [], deadline } = await this.outline(student.assignment);
    const attempts = await this.store.attempts.list(student.id);
    return {
      assignment: name,
      student: student.name ?? student.rosterId,
      required,
      due: deadline?.due ?? null,
      maxAttempts: student.maxAttempts < MAX_ATTEMPTS ? student.maxAttempts : null,
      attemptsUsed: attemptsUsed(attempts),
      limits: { bytes: ATTEMPT_LIMITS.bytes, files: ATTEMPT_LIMITS.files },
      attempts: attempts.map(viewOf),
    };
  }

  /** `body` has the format of uploads.ts. */
  async submit(
    tenant: Tenant,
    student: Enrollment,
    body: AsyncIterable<Buffer>,
  ): Promise<AttemptView> {
    const { grading } = this;
    const record = await grading.uploads
      .receive(
        tenant.name,
        body,
        ({ name, source, files, idempotencyKey = null }) => {
          if (name !== undefined || source || (idempotencyKey ?? '').length > MAX_KEY_LENGTH) {
            throw badInput(
              `An attempt has only "files", and an "idempotencyKey" of up to ${MAX_KEY_LENGTH} characters.`,
            );
          }
          if (!files?.length) {
            throw badInput('There are no files to send. Choose some first.');
          }
          return grading.submitAttempt(tenant, student, { files, idempotencyKey });
        },
        { ...ATTEMPT_LIMITS, sender: student.id },
      )
      .catch(forStudent);
    return viewOf(record);
  }

  /** Answers as soon as the attempt's version is not `known`, or it has ended, or the long poll's time is up. */
  async progress(
    student: Enrollment,
    id: string,
    known: string | undefined,
    request: AbortSignal,
  ): Promise<AttemptProgress> {
    let record = await this.store.attempts.get(student.id, id);
    if (record.finishedAt === null && versionOf(record) === known) {
      record = await this.nextVersion(student.tenant, record, request);
    }

    const { tests } = await this.outline(record.assignment);
    return {
      ...viewOf(record),
      version: versionOf(record),
      ahead: await this.ahead(student.tenant, record),
      tests: tests
        .filter(({ visibility }) => visibility === 'visible')
        .map(({ name }, index) => ({
          name,
          status: statusOfLetter(record.progress, index) ?? null,
        })),
    };
  }

  /** The attempt's page, as in the reports, compressed with gzip. */
  async feedback(student: Enrollment, id: string): Promise<Buffer> {
    await this.store.attempts.get(student.id, id);
    const page = await this.store.readBlob(id, 'feedback');
    if (!page) {
      throw new CallboxError('NOT_FOUND', 'This attempt has no feedback.');
    }
    return page;
  }

  /** Gives the record as it is when it has changed, or when the time is up. */
  private async nextVersion(
    name: string,
    known: SubmissionRecord,
    request: AbortSignal,
  ): Promise<SubmissionRecord> {
    const isNear = (await this.ahead(name, known)) < WATCH_POLL.withinPlaces;
    const timeout = new AbortController();
    const timer = setTimeout(() => timeout.abort(), LONG_POLL_MS);
    const signal = AbortSignal.any([request, timeout.signal]);
    let record = known;
    try {
      for await (record of this.grading.watch(
        { name },
        known.id,
        signal,
        isNear ? WATCH_POLL.ms : LONG_POLL_MS,
      )) {
        if (versionOf(record) !== versionOf(known)) {
          break;
        }
      }
      return record;
    } finally {
      clearTimeout(timer);
    }
  }

  private async ahead(tenant: string, { id, state }: SubmissionRecord): Promise<number> {
    return state === 'queued' ? this.store.backlog.ahead(tenant, id) : 0;
  }

  private async outline(assignment: string): Promise<StoredOutline> {
    const stored = await this.store.readBlob(assignment, 'outline');
    if (!stored) {
      throw new CallboxError('NOT_FOUND', 'This assignment has been removed.');
    }
    return decode<StoredOutline>(stored);
  }
}
