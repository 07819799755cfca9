import { Context, Query, Resolver } from '@nestjs/graphql';
import type { Image } from '#runtimes';
import type { RequestContext } from '../graphql/context.js';

@Resolver('Image')
export class ImagesResolver {
  @Query()
  images(@Context() { scope }: RequestContext): Promise<Image[]> {
    return scope.images();
  }
}
