import { Args, Context, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { type PersistenceView, PersistentSandboxes, StoppedSandbox } from '#persistence';
import type { Sandbox } from '#sandbox';
import type { StartSandboxArgs, StopSandboxArgs } from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';

@Resolver('Sandbox')
export class PersistenceResolver {
  constructor(private readonly persistent: PersistentSandboxes) {}

  @Mutation()
  stopSandbox(
    @Args() { id }: StopSandboxArgs,
    @Context() { scope }: RequestContext,
  ): Promise<StoppedSandbox> {
    return scope.stop(id);
  }

  @Mutation()
  async startSandbox(
    @Args() { id }: StartSandboxArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Sandbox> {
    return scope.use(id);
  }

  @ResolveField()
  state(@Parent() sandbox: Sandbox | StoppedSandbox): string {
    return sandbox instanceof StoppedSandbox ? 'STOPPED' : 'RUNNING';
  }

  @ResolveField()
  persistence(@Parent() sandbox: Sandbox | StoppedSandbox): PersistenceView | undefined {
    return sandbox instanceof StoppedSandbox
      ? sandbox.persistence
      : this.persistent.runs.get(sandbox.id);
  }
}
