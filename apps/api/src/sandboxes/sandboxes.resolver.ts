import {
  Args,
  Context,
  Mutation,
  Parent,
  Query,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import { Checkpoints } from '#checkpoints';
import { resolveLimits, type Sandbox, type SandboxEnding } from '#sandbox';
import type { Data } from '#syscalls';
import type {
  CreateSandboxArgs,
  DestroySandboxArgs,
  ExtendSandboxArgs,
  SandboxArgs,
  SandboxEndedArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';

@Resolver('Sandbox')
export class SandboxesResolver {
  constructor(private readonly checkpoints: Checkpoints) {}

  @Query()
  sandbox(@Args() { id }: SandboxArgs, @Context() { scope }: RequestContext): Sandbox {
    return scope.get(id);
  }

  @Query()
  sandboxes(@Context() { scope }: RequestContext): Sandbox[] {
    return scope.list();
  }

  @Mutation()
  async createSandbox(
    @Args() { input }: CreateSandboxArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Sandbox> {
    const fill =
      typeof input?.from === 'string'
        ? await this.checkpoints.starterFor(scope, input.from, resolveLimits(input.limits ?? {}))
        : undefined;
    return scope.create(input ?? {}, input?.throwaway ?? false, fill);
  }

  @Mutation()
  extendSandbox(
    @Args() { id, ttlSeconds }: ExtendSandboxArgs,
    @Context() { scope }: RequestContext,
  ): Sandbox {
    return scope.extend(id, ttlSeconds);
  }

  @Mutation()
  destroySandbox(
    @Args() { id }: DestroySandboxArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return scope.destroy(id);
  }

  @Subscription('sandboxEnded', { resolve: (ending: SandboxEnding) => ending })
  sandboxEnded(
    @Args() { sandbox }: SandboxEndedArgs,
    @Context() { scope }: RequestContext,
  ): AsyncIterableIterator<SandboxEnding> {
    return scope.watchEnding(sandbox);
  }

  @ResolveField()
  async stdout(@Parent() sandbox: Sandbox): Promise<Data> {
    await sandbox.dispatcher.catchUp();
    return sandbox.output.stdout.data;
  }

  @ResolveField()
  async stderr(@Parent() sandbox: Sandbox): Promise<Data> {
    await sandbox.dispatcher.catchUp();
    return sandbox.output.stderr.data;
  }

  @ResolveField()
  async names(@Parent() sandbox: Sandbox): Promise<{ name: string; value: bigint }[]> {
    await sandbox.dispatcher.catchUp();
    return sandbox.names.list();
  }
}
