import { isLarge, sendUpload } from './grading-upload.js';
import type {
  AdjustmentInput,
  Assignment,
  GradingFileInput,
  Submission,
  SubmissionResult,
  SubmissionView,
} from './types.generated.js';
import type { Abortable, Bytes } from './values.js';
import type { Api } from './wire/api.js';

export interface ViewOptions extends Abortable {
  /** Whom it is to be shown to. Left out: INSTRUCTOR, who sees everything. */
  readonly view?: SubmissionView;
}

export interface PageOptions extends Abortable {
  /** Up to 1,000. Left out: 100. */
  readonly first?: number;
  /** The last id of the page before. */
  readonly after?: string;
}

export interface StoreOptions extends Abortable {
  /** With one, the request is sent again if its answer is lost, and still stores only once. */
  readonly idempotencyKey?: string;
}

export interface AssignmentOptions extends StoreOptions {
  /** The YAML. Left out: the files are a folder of OSTEP's tests, under "tests/". */
  readonly source?: Bytes;
  /** Those that it names, by their paths from its own folder. */
  readonly files?: readonly GradingFileInput[];
}

export interface SubmitOptions extends StoreOptions, ViewOptions {
  /** Whose it is, in any words. */
  readonly name: string;
  /** As the student sent them. A zip, tar or tar.gz among them is unpacked. */
  readonly files: readonly GradingFileInput[];
}

export interface ScoreOptions extends ViewOptions {
  /** A version of its assignment with the same tests, whose points and deadline apply. Left out: its own. */
  readonly assignment?: string;
  readonly adjustments?: readonly AdjustmentInput[];
}

/** The autograder. Assignments and submissions are named by their ids. Needs a key. */
export class Grading {
  /** @internal */
  constructor(private readonly api: Api) {}

  /** Checks an assignment and keeps it. A mistake in it is BAD_USER_INPUT, with its line. */
  async storeAssignment({ signal, ...args }: AssignmentOptions): Promise<Assignment> {
    if (isLarge(args)) {
      const id = await sendUpload(this.api.link, '/assignments', { ...args, signal });
      return this.assignment(id, { signal });
    }
    return this.api.ask('storeAssignment', args, { signal, isRepeatable: !!args.idempotencyKey });
  }

  assignment(id: string, { signal }: Abortable = {}): Promise<Assignment> {
    return this.api.ask('assignment', { id }, { signal });
  }

  /** Oldest first. */
  assignments({ signal, ...page }: PageOptions = {}): Promise<Assignment[]> {
    return this.api.ask('assignments', page, { signal });
  }

  /** With its submissions and their results. False if it did not exist. */
  deleteAssignment(id: string, { signal }: Abortable = {}): Promise<boolean> {
    return this.api.ask('deleteAssignment', { id }, { signal });
  }

  /** Once this has answered, the submission will be graded, whatever happens to the server. */
  async submit(assignment: string, { signal, ...rest }: SubmitOptions): Promise<Submission> {
    if (isLarge(rest)) {
      const { view, ...upload } = rest;
      const route = `/assignments/${encodeURIComponent(assignment)}/submissions`;
      const id = await sendUpload(this.api.link, route, { ...upload, signal });
      return this.submission(id, { view, signal });
    }
    const isRepeatable = !!rest.idempotencyKey;
    return this.api.ask('submit', { ...rest, assignment }, { signal, isRepeatable });
  }

  submission(id: string, { signal, ...rest }: ViewOptions = {}): Promise<Submission> {
    return this.api.ask('submission', { ...rest, id }, { signal });
  }

  /** An assignment's, oldest first. */
  async submissions(id: string, options: PageOptions & ViewOptions = {}): Promise<Submission[]> {
    const { signal, ...rest } = options;
    const selection = { signal, only: ['submissions'], include: { submissions: rest } };
    return (await this.api.ask('assignment', { id }, selection)).submissions ?? [];
  }

  /** The submission once it is DONE, or as it stands after `waitMs`. */
  wait(id: string, options: ViewOptions & { waitMs?: number } = {}): Promise<Submission> {
    const { signal, ...rest } = options;
    const isOver = ({ state }: Submission): boolean => state === 'DONE';
    return this.api.poll('awaitSubmission', { ...rest, id }, isOver, { signal });
  }

  /** The submission now, at each change and after each reconnection, until it is DONE. */
  progress(id: string, options: ViewOptions = {}): AsyncGenerator<Submission, void, undefined> {
    const { signal, ...rest } = options;
    const args = { ...rest, id };
    return this.api.watch('submissionProgress', args, { signal, resume: () => args });
  }

  /** Its result with other points, another deadline or adjustments. It runs no test, and stores nothing. */
  score(id: string, { signal, ...rest }: ScoreOptions = {}): Promise<SubmissionResult | null> {
    return this.api.ask('scoreSubmission', { ...rest, id }, { signal });
  }

  /** Queues again one whose status is ERROR. */
  retry(id: string, { signal, ...rest }: ViewOptions = {}): Promise<Submission> {
    return this.api.ask('retrySubmission', { ...rest, id }, { signal });
  }

  /** Stops its grading, and frees its storage. False if it did not exist. */
  deleteSubmission(id: string, { signal }: Abortable = {}): Promise<boolean> {
    return this.api.ask('deleteSubmission', { id }, { signal });
  }
}
