import { Module } from '@nestjs/common';
import { HostsModule } from '../hosts/hosts.module.js';
import { StoreModule } from '../store/store.module.js';
import { HealthController } from './health.controller.js';

@Module({ imports: [HostsModule, StoreModule], controllers: [HealthController] })
export class HealthModule {}
