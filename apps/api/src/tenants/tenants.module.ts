import { Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { StoreModule } from '../store/store.module.js';
import { TenantsResolver } from './tenants.resolver.js';

@Module({ imports: [AuthModule, ClusterModule, StoreModule], providers: [TenantsResolver] })
export class TenantsModule {}
