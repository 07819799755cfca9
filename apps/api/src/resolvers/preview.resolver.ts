import { Inject } from '@nestjs/common';
import { Args, Context, Mutation, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { type Sandbox, sandboxIdOf } from '#sandbox';
import type { RequestContext } from '../graphql/request-scope.js';
import { checkPort, type Preview, Previews } from '../previews/previews.js';
import type { InSandbox } from './catalog-resolvers.js';

@Resolver('Sandbox')
export class PreviewResolver {
  constructor(@Inject(Previews) private readonly all: Previews) {}

  @Mutation()
  async createPreview(
    @Args() { sandbox, port }: InSandbox & { port: number },
    @Context() { scope }: RequestContext,
  ): Promise<Preview> {
    checkPort(port);
    return this.all.create(await scope.use(sandbox), port);
  }

  @Mutation()
  deletePreview(@Args('id') id: string, @Context() { scope }: RequestContext): boolean {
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
  constructor(@Inject(Previews) private readonly all: Previews) {}

  @ResolveField()
  url(@Parent() { secret }: Preview, @Context() { scope }: RequestContext): string {
    return this.all.origins.urlOf(secret, scope.mark?.port);
  }
}
