import { Query, Resolver } from '@nestjs/graphql';
import type { Image } from '#runtimes';
import { Sandboxes } from '#sandbox';

@Resolver('Image')
export class ImageResolver {
  constructor(private readonly all: Sandboxes) {}

  @Query()
  images(): Promise<Image[]> {
    return this.all.listImages();
  }
}
