import { Args, Context, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { Attempt, NetworkInput } from '#network';
import { StoppedSandbox } from '#persistence';
import type { Sandbox } from '#sandbox';
import type { SetNetworkArgs } from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import type { Found } from '../requests/listing.js';

@Resolver('Sandbox')
export class NetworkResolver {
  @Mutation()
  setNetwork(
    @Args() { sandbox: id, network }: SetNetworkArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Found> {
    return scope.setNetwork(id, network ?? null);
  }

  @ResolveField()
  network(@Parent() found: Found): NetworkInput | null {
    return found instanceof StoppedSandbox
      ? (found.options.network ?? null)
      : found.network.setting;
  }

  @ResolveField()
  outbound(@Parent() sandbox: Sandbox): readonly Attempt[] {
    return sandbox.network.attempts;
  }
}
