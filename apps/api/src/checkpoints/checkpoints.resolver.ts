import { Args, Context, Info, Mutation, Query, Resolver } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { Checkpoints, type CheckpointView, type Comparison } from '#checkpoints';
import { scopeOf } from '#sandbox';
import type {
  CheckpointArgs,
  CheckpointsArgs,
  CompareCheckpointsArgs,
  CreateCheckpointArgs,
  DeleteCheckpointArgs,
  RestoreCheckpointArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import { pageOf } from '../graphql/paging.js';
import { Selection } from '../graphql/selection.js';

@Resolver()
export class CheckpointsResolver {
  constructor(private readonly service: Checkpoints) {}

  @Query()
  checkpoint(
    @Args() { id }: CheckpointArgs,
    @Context() { scope }: RequestContext,
  ): Promise<CheckpointView> {
    return this.service.get(scope.tenant, id);
  }

  @Query()
  checkpoints(
    @Args() args: CheckpointsArgs,
    @Context() { scope }: RequestContext,
  ): Promise<CheckpointView[]> {
    return scope.reads.list(() => this.service.list(scope.tenant, pageOf(args)));
  }

  @Query()
  compareCheckpoints(
    @Args() { before, after, path, maxEntries }: CompareCheckpointsArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Comparison> {
    const changes = Selection.of(info).child('changes');
    return this.service.compare(scope, before, after, {
      ...scopeOf({ path: path ?? '/', maxEntries }),
      before: changes.child('before').detail(),
      after: changes.child('after').detail(),
      memory: scope.memory,
    });
  }

  @Mutation()
  async createCheckpoint(
    @Args() { sandbox, name }: CreateCheckpointArgs,
    @Context() { scope }: RequestContext,
  ): Promise<CheckpointView> {
    return this.service.save(scope, await scope.use(sandbox), name ?? null);
  }

  @Mutation()
  async restoreCheckpoint(
    @Args() { sandbox, id }: RestoreCheckpointArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    await this.service.restore(scope, await scope.use(sandbox), id);
    return true;
  }

  @Mutation()
  deleteCheckpoint(
    @Args() { id }: DeleteCheckpointArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return this.service.delete(scope.tenant, id);
  }
}
