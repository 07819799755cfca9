import { Args, Context, Mutation, Query, Resolver } from '@nestjs/graphql';
import { TenantImages } from '#checkpoints';
import type { Image } from '#runtimes';
import type { CreateImageArgs, DeleteImageArgs } from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';

@Resolver('Image')
export class ImagesResolver {
  constructor(private readonly own: TenantImages) {}

  @Query()
  images(@Context() { scope }: RequestContext): Promise<Image[]> {
    return scope.reads.list(async () => this.own.list(scope.tenant.name, await scope.images()));
  }

  @Mutation()
  async createImage(
    @Args() { sandbox, name }: CreateImageArgs,
    @Context() { scope }: RequestContext,
  ): Promise<Image> {
    return this.own.create(scope, await scope.use(sandbox), name, await scope.images());
  }

  @Mutation()
  deleteImage(
    @Args() { name }: DeleteImageArgs,
    @Context() { scope }: RequestContext,
  ): Promise<boolean> {
    return this.own.delete(scope.tenant.name, name);
  }
}
