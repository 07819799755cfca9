import { Module } from '@nestjs/common';
import { CheckpointsModule } from '../checkpoints/checkpoints.module.js';
import { ImagesResolver } from './images.resolver.js';

@Module({ imports: [CheckpointsModule], providers: [ImagesResolver] })
export class ImagesModule {}
