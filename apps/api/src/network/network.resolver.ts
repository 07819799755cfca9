import { Args, Context, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { Attempt, NetworkInput } from '#network';
import type { Sandbox } from '#sandbox';
import type { SetNetworkArgs } from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';

@Resolver('Sandbox')
export class NetworkResolver {
  @Mutation()
  async setNetwork(
    @Args() { sandbox: id, network }: SetNetworkArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Sandbox> {
    const sandbox = await scope.use(id);
    await sandbox.network.change(network ?? null);
    return sandbox;
  }

  @ResolveField()
  network(@Parent() sandbox: Sandbox): NetworkInput | null {
    return sandbox.network.setting;
  }

  @ResolveField()
  outbound(@Parent() sandbox: Sandbox): readonly Attempt[] {
    return sandbox.network.attempts;
  }
}
