import { Module } from '@nestjs/common';
import { AuthModule } from '../auth/auth.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { PersistenceModule } from '../persistence/persistence.module.js';
import { StoreModule } from '../store/store.module.js';
import { TenantsResolver, TotalsResolver } from './tenants.resolver.js';

@Module({
  imports: [PersistenceModule, AuthModule, ClusterModule, StoreModule],
  providers: [TenantsResolver, TotalsResolver],
})
export class TenantsModule {}
