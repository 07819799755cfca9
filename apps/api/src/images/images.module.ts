import { Module } from '@nestjs/common';
import { ImagesResolver } from './images.resolver.js';

@Module({ providers: [ImagesResolver] })
export class ImagesModule {}
