import { Args, Context, Mutation, Query, Resolver, Subscription } from '@nestjs/graphql';
import { Grading } from '#grading-worker';
import { checkWait } from '#sandbox';
import { Store, type SubmissionRecord } from '#store';
import { pageOf } from '../graphql/paging.js';
import { type SubmissionView, Views } from './views.js';
import type {
  AssignmentArgs,
  AssignmentsArgs,
  AwaitSubmissionArgs,
  DeleteAssignmentArgs,
  DeleteSubmissionArgs,
  GradingFingerprintArgs,
  RetrySubmissionArgs,
  ScoreSubmissionArgs,
  StoreAssignmentArgs,
  SubmissionArgs,
  SubmissionProgressArgs,
  SubmitArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import type { RequestScope } from '../requests/request-scope.js';

@Resolver()
export class GradingResolver {
  constructor(
    private readonly store: Store,
    private readonly grading: Grading,
  ) {}

  @Query()
  async assignments(
    @Args() args: AssignmentsArgs,
    @Context() { scope }: RequestContext,
  ): Promise<object[]> {
    const views = Views.of(this.store, scope);
    const { name } = scope.access.tenant;
    const records = await scope.reads.list(() => this.store.assignments.list(name, pageOf(args)));
    return records.map((record) => views.assignment(record));
  }

  @Query()
  async assignment(
    @Args() { id }: AssignmentArgs,
    @Context() { scope }: RequestContext,
  ): Promise<object> {
    const record = await this.store.assignments.get(scope.access.tenant.name, id);
    return Views.of(this.store, scope).assignment(record);
  }

  @Query()
  async submission(
    @Args() args: SubmissionArgs,
    @Context() { scope }: RequestContext,
  ): Promise<SubmissionView> {
    const record = await this.store.submissions.get(scope.access.tenant.name, args.id);
    return Views.of(this.store, scope).submission(record, args);
  }

  @Query()
  async scoreSubmission(
    @Args() args: ScoreSubmissionArgs,
    @Context() { scope }: RequestContext,
  ): Promise<object | null> {
    const { name } = scope.access.tenant;
    const record = await this.store.submissions.get(name, args.id);
    const assignment = await this.store.assignments.get(name, args.assignment ?? record.assignment);
    return Views.of(this.store, scope).result(record, { ...args, assignment: assignment.id });
  }

  @Mutation()
  async storeAssignment(
    @Args() args: StoreAssignmentArgs,
    @Context() { scope }: RequestContext,
  ): Promise<object> {
    const record = await this.grading.storeAssignment(scope.access.tenant, args, scope.signal);
    return Views.of(this.store, scope).assignment(record);
  }

  @Mutation()
  gradingFingerprint(
    @Args() { image }: GradingFingerprintArgs,
    @Context() { scope }: RequestContext,
  ): Promise<string | null> {
    return this.grading.fingerprint(scope.access.tenant, image ?? null, scope.signal);
  }

  @Mutation()
  deleteAssignment(
    @Args() { id }: DeleteAssignmentArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return this.grading.delete('assignments', scope.access.tenant, id);
  }

  @Mutation()
  async submit(
    @Args() args: SubmitArgs,
    @Context() { scope }: RequestContext,
  ): Promise<SubmissionView> {
    const record = await this.grading.submit(scope.access.tenant, args);
    return Views.of(this.store, scope).submission(record, args);
  }

  @Mutation()
  async awaitSubmission(
    @Args() args: AwaitSubmissionArgs,
    @Context() { scope }: RequestContext,
  ): Promise<SubmissionView> {
    const waiting = new AbortController();
    const stop = (): void => waiting.abort();
    const timer = setTimeout(stop, checkWait(args.waitMs));
    scope.signal.addEventListener('abort', stop);

    let latest: SubmissionRecord | undefined;
    try {
      for await (const record of this.grading.watch(scope.access.tenant, args.id, waiting.signal)) {
        latest = record;
      }
    } finally {
      clearTimeout(timer);
      scope.signal.removeEventListener('abort', stop);
    }
    return Views.of(this.store, scope).submission(latest as SubmissionRecord, args);
  }

  @Mutation()
  async retrySubmission(
    @Args() args: RetrySubmissionArgs,
    @Context() { scope }: RequestContext,
  ): Promise<SubmissionView> {
    const record = await this.grading.retry(scope.access.tenant, args.id);
    return Views.of(this.store, scope).submission(record, args);
  }

  @Mutation()
  deleteSubmission(
    @Args() { id }: DeleteSubmissionArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return this.grading.delete('submissions', scope.access.tenant, id);
  }

  @Subscription('submissionProgress', { resolve: (submission: SubmissionView) => submission })
  async submissionProgress(
    @Args() args: SubmissionProgressArgs,
    @Context() { scope }: RequestContext,
  ): Promise<AsyncGenerator<SubmissionView>> {
    await this.store.submissions.get(scope.access.tenant.name, args.id);
    return this.changesOf(args, scope);
  }

  /** Only what the view shows counts as a change, so the end of a hidden test is no event. */
  private async *changesOf(
    args: SubmissionProgressArgs,
    scope: RequestScope,
  ): AsyncGenerator<SubmissionView> {
    let shown: string | undefined;
    for await (const record of this.grading.watch(scope.access.tenant, args.id, scope.signal)) {
      const submission = Views.of(this.store, scope).submission(record, args);
      const statuses = (await submission.tests()).map(({ status }) => status);
      const now = JSON.stringify([submission.state, submission.waitingFor, statuses]);
      if (now !== shown) {
        shown = now;
        yield submission;
      }
    }
  }
}
