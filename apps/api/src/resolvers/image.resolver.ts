import { Context, Query, Resolver } from '@nestjs/graphql';
import type { Image } from '#runtimes';
import type { RequestContext } from '../graphql/request-scope.js';

@Resolver('Image')
export class ImageResolver {
  @Query()
  images(@Context() { scope }: RequestContext): Promise<Image[]> {
    return scope.images();
  }
}
