import { Module } from '@nestjs/common';
import { HostsModule } from '../hosts/hosts.module.js';
import { HealthController } from './health.controller.js';

@Module({ imports: [HostsModule], controllers: [HealthController] })
export class HealthModule {}
