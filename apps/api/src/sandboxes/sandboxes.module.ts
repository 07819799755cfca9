import { Module } from '@nestjs/common';
import { CheckpointsModule } from '../checkpoints/checkpoints.module.js';
import { RoutingModule } from '../cluster/routing.module.js';
import { SandboxesResolver } from './sandboxes.resolver.js';

@Module({ imports: [CheckpointsModule, RoutingModule], providers: [SandboxesResolver] })
export class SandboxesModule {}
