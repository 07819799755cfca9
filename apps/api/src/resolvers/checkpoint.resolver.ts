import { Args, Context, Info, Mutation, Query, Resolver } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { Checkpoints, type CheckpointView, type Comparison } from '#checkpoints';
import { scopeOf, type SnapshotArgs } from '#sandbox';
import { type PageArgs, pageOf } from '../grading/views.js';
import type { RequestContext } from '../graphql/request-scope.js';
import { Selection } from '../graphql/selection.js';
import type { InSandbox } from './catalog-resolvers.js';

@Resolver()
export class CheckpointResolver {
  constructor(private readonly service: Checkpoints) {}

  @Query()
  checkpoint(
    @Args('id') id: string,
    @Context() { scope }: RequestContext,
  ): Promise<CheckpointView> {
    return this.service.get(scope.tenant, id);
  }

  @Query()
  checkpoints(
    @Args() args: PageArgs,
    @Context() { scope }: RequestContext,
  ): Promise<CheckpointView[]> {
    return this.service.list(scope.tenant, pageOf(args));
  }

  @Query()
  compareCheckpoints(
    @Args() { before, after, path, maxEntries }: SnapshotArgs & { before: string; after: string },
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Comparison> {
    const changes = Selection.of(info).child('changes');
    return this.service.compare(scope, before, after, {
      ...scopeOf({ path: path ?? '/', maxEntries }),
      before: changes.child('before').detail(),
      after: changes.child('after').detail(),
    });
  }

  @Mutation()
  async createCheckpoint(
    @Args() { sandbox, name }: InSandbox & { name?: string | null },
    @Context() { scope }: RequestContext,
  ): Promise<CheckpointView> {
    return this.service.save(scope, await scope.use(sandbox), name ?? null);
  }

  @Mutation()
  async restoreCheckpoint(
    @Args() { sandbox, id }: InSandbox & { id: string },
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    await this.service.restore(scope, await scope.use(sandbox), id);
    return true;
  }

  @Mutation()
  deleteCheckpoint(@Args('id') id: string, @Context() { scope }: RequestContext): Promise<boolean> {
    return this.service.delete(scope.tenant, id);
  }
}
