import { Args, Context, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { type Sandbox, sandboxIdOf } from '#sandbox';
import type { CreatePreviewArgs, DeletePreviewArgs } from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';
import { checkPort, type Preview, Previews } from './previews.service.js';

@Resolver('Sandbox')
export class PreviewsResolver {
  constructor(private readonly all: Previews) {}

  @Mutation()
  async createPreview(
    @Args() { sandbox, port }: CreatePreviewArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Preview> {
    checkPort(port);
    return this.all.create(await scope.use(sandbox), port);
  }

  @Mutation()
  deletePreview(@Args() { id }: DeletePreviewArgs, @Context() { scope }: RequestContext): boolean {
    const sandbox = scope.find(sandboxIdOf(id));
    return sandbox !== undefined && this.all.delete(sandbox, id);
  }

  @ResolveField()
  previews(@Parent() sandbox: Sandbox): Preview[] {
    return this.all.of(sandbox);
  }
}

@Resolver('Preview')
export class PreviewUrlResolver {
  constructor(private readonly all: Previews) {}

  @ResolveField()
  url(@Parent() { secret }: Preview, @Context() { scope }: RequestContext): string {
    return this.all.origins.urlOf(secret, scope.peerToken?.port);
  }
}
