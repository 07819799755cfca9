import { Args, Context, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import type { StoredPreview } from '#persistence';
import { awaitPort, checkWait, sandboxIdOf } from '#sandbox';
import type {
  AwaitPortArgs,
  CreatePreviewArgs,
  DeletePreviewArgs,
} from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import type { Found } from '../requests/listing.js';
import { checkPort, Previews } from './previews.service.js';

@Resolver('Sandbox')
export class PreviewsResolver {
  constructor(private readonly all: Previews) {}

  @Mutation()
  async createPreview(
    @Args() { sandbox, port }: CreatePreviewArgs,
    @Context() { scope }: RequestContext,
  ): Promise<StoredPreview> {
    checkPort(port);
    return this.all.create(await scope.use(sandbox), port, scope.tenant);
  }

  @Mutation()
  async deletePreview(
    @Args() { id }: DeletePreviewArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    const sandbox = await scope.find(sandboxIdOf(id));
    return sandbox !== undefined && this.all.delete(sandbox, id, scope.tenant);
  }

  @Mutation()
  async awaitPort(
    @Args() { sandbox, port, waitMs }: AwaitPortArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    checkPort(port);
    return awaitPort((await scope.use(sandbox)).peeker, port, checkWait(waitMs), scope.signal);
  }

  @ResolveField()
  previews(@Parent() sandbox: Found): Promise<readonly StoredPreview[]> {
    return this.all.of(sandbox);
  }
}

@Resolver('Preview')
export class PreviewUrlResolver {
  constructor(private readonly all: Previews) {}

  @ResolveField()
  url(@Parent() { secret }: StoredPreview, @Context() { scope }: RequestContext): string {
    return this.all.origins.urlOf(secret, scope.peerToken?.port);
  }
}
