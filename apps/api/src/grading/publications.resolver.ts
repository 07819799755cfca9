import { Args, Context, Mutation, Query, Resolver } from '@nestjs/graphql';
import { Grading } from '#grading-worker';
import { type IssuedLink, Store } from '#store';
import type {
  DeletePublicationArgs,
  IssueStudentLinksArgs,
  PublicationArgs,
  PublicationsArgs,
  PublishAssignmentArgs,
  WithdrawStudentLinksArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import { pageOf } from '../graphql/paging.js';
import { Views } from './views.js';

@Resolver()
export class PublicationsResolver {
  constructor(
    private readonly store: Store,
    private readonly grading: Grading,
  ) {}

  @Query()
  async publications(
    @Args() args: PublicationsArgs,
    @Context() { scope }: RequestContext,
  ): Promise<object[]> {
    const views = Views.of(this.store, scope);
    const { name } = scope.access.tenant;
    const records = await scope.reads.list(() =>
      this.store.publications.list(name, pageOf(args), args.name ?? undefined),
    );
    return records.map((record) => views.publication(record));
  }

  @Query()
  async publication(
    @Args() { id }: PublicationArgs,
    @Context() { scope }: RequestContext,
  ): Promise<object> {
    const record = await this.store.publications.get(scope.access.tenant.name, id);
    return Views.of(this.store, scope).publication(record);
  }

  @Mutation()
  async publishAssignment(
    @Args() args: PublishAssignmentArgs,
    @Context() { scope }: RequestContext,
  ): Promise<object> {
    const record = await this.grading.publish(scope.access.tenant, args);
    return Views.of(this.store, scope).publication(record);
  }

  @Mutation()
  issueStudentLinks(
    @Args() { publication, students }: IssueStudentLinksArgs,
    @Context() { scope }: RequestContext,
  ): Promise<IssuedLink[]> {
    return this.store.students.issueLinks(scope.access.tenant.name, publication, students);
  }

  @Mutation()
  async withdrawStudentLinks(
    @Args() { publication, students }: WithdrawStudentLinksArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    await this.store.students.withdrawLinks(scope.access.tenant.name, publication, students);
    return true;
  }

  @Mutation()
  deletePublication(
    @Args() { id }: DeletePublicationArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return this.grading.delete('publications', scope.access.tenant, id);
  }
}
