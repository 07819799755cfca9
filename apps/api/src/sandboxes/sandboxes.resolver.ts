import { Inject } from '@nestjs/common';
import {
  Args,
  Context,
  Info,
  Mutation,
  Parent,
  Query,
  ResolveField,
  Resolver,
  Subscription,
} from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import { Checkpoints } from '#checkpoints';
import { followEndings, Router } from '#cluster';
import {
  handleIn,
  readUsage,
  type ResourceUsage,
  type Sandbox,
  type SandboxEnding,
} from '#sandbox';
import type { Data } from '#syscalls';
import type {
  CreateSandboxArgs,
  DestroySandboxArgs,
  ExtendSandboxArgs,
  SandboxArgs,
  SandboxEndedArgs,
  SandboxesArgs,
  AnySandboxEndedArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import { Selection } from '../graphql/selection.js';
import { needsRunning } from '../persistence/stopped-fields.js';
import type { Found } from '../requests/listing.js';

@Resolver('Sandbox')
export class SandboxesResolver {
  constructor(
    private readonly checkpoints: Checkpoints,
    @Inject(Router) private readonly router: Router | null,
  ) {}

  @Query()
  sandbox(
    @Args() { id }: SandboxArgs,
    @Context() { scope }: RequestContext,
    @Info() info: GraphQLResolveInfo,
  ): Found | Promise<Found> {
    return handleIn(id) && !needsRunning(Selection.of(info)) ? scope.look(id) : scope.get(id);
  }

  @Query()
  sandboxes(@Args() args: SandboxesArgs, @Context() { scope }: RequestContext): Promise<Found[]> {
    return scope.listing.list(args);
  }

  @Mutation()
  async createSandbox(
    @Args() { input }: CreateSandboxArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Sandbox> {
    const fill =
      typeof input?.from === 'string'
        ? await this.checkpoints.starterFor(scope, input.from)
        : undefined;
    return scope.create(input ?? {}, input?.throwaway ?? false, fill);
  }

  @Mutation()
  extendSandbox(
    @Args() { id, ttlSeconds }: ExtendSandboxArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Sandbox> {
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
  ): Promise<AsyncIterableIterator<SandboxEnding>> {
    return scope.watchEnding(sandbox);
  }

  @Subscription('anySandboxEnded', { resolve: (ending: SandboxEnding) => ending })
  async anySandboxEnded(
    @Args() { labels }: AnySandboxEndedArgs,
    @Context() { scope }: RequestContext,
  ): Promise<AsyncIterableIterator<SandboxEnding>> {
    const feed = scope.watchEndings(labels ?? []);
    if (this.router) {
      await followEndings(this.router, feed);
    }
    return feed;
  }

  @ResolveField()
  usage(@Parent() sandbox: Sandbox): Promise<ResourceUsage> {
    return readUsage(sandbox.peeker);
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
