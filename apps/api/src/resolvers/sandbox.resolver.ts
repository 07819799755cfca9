import {
  Args,
  Context,
  Info,
  Mutation,
  Parent,
  Query,
  ResolveField,
  Resolver,
} from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import {
  type FileInput,
  type Sandbox,
  type SandboxOptions,
  scopeOf,
  type Snapshot,
  type SnapshotArgs,
} from '#sandbox';
import type { Data } from '#syscalls';
import type { RequestContext } from '../graphql/request-scope.js';
import { Selection } from '../graphql/selection.js';
import type { InSandbox } from './catalog-resolvers.js';

type SandboxInput = SandboxOptions & { readonly throwaway?: boolean | null };

@Resolver('Sandbox')
export class SandboxResolver {
  @Query()
  sandbox(@Args('id') id: string, @Context() { scope }: RequestContext): Sandbox {
    return scope.get(id);
  }

  @Query()
  sandboxes(@Context() { scope }: RequestContext): Sandbox[] {
    return scope.list();
  }

  @Mutation()
  createSandbox(
    @Args() { input }: { input?: SandboxInput | null },
    @Context() { scope }: RequestContext,
  ): Promise<Sandbox> {
    return scope.create(input ?? {}, input?.throwaway ?? false);
  }

  @Mutation()
  extendSandbox(
    @Args() { id, ttlSeconds }: { id: string; ttlSeconds: number },
    @Context() { scope }: RequestContext,
  ): Sandbox {
    return scope.extend(id, ttlSeconds);
  }

  @Mutation()
  destroySandbox(@Args('id') id: string, @Context() { scope }: RequestContext): Promise<boolean> {
    return scope.destroy(id);
  }

  @Mutation()
  async writeFiles(
    @Args() { sandbox, files }: InSandbox & { files: readonly FileInput[] },
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    await (await scope.use(sandbox)).writeFiles(files);
    return true;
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

  @ResolveField()
  snapshot(
    @Parent() sandbox: Sandbox,
    @Args() args: SnapshotArgs,
    @Info() info: GraphQLResolveInfo,
  ): Promise<Snapshot> {
    return sandbox.tree.snapshot(scopeOf(args), Selection.of(info).child('entries').detail());
  }
}
