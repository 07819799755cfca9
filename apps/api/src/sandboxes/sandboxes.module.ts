import { Module } from '@nestjs/common';
import { CheckpointsModule } from '../checkpoints/checkpoints.module.js';
import { SandboxesResolver } from './sandboxes.resolver.js';

@Module({ imports: [CheckpointsModule], providers: [SandboxesResolver] })
export class SandboxesModule {}
