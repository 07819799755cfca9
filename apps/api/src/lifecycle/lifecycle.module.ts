import { Module } from '@nestjs/common';
import { CheckpointsModule } from '../checkpoints/checkpoints.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { ForwardingModule } from '../cluster/forwarding/forwarding.module.js';
import { GradingModule } from '../grading/grading.module.js';
import { GraphqlModule } from '../graphql/graphql.module.js';
import { HostsModule } from '../hosts/hosts.module.js';
import { PersistenceModule } from '../persistence/persistence.module.js';
import { RequestsModule } from '../requests/requests.module.js';
import { DrainService } from './drain.service.js';
import { ShutdownService } from './shutdown.service.js';

@Module({
  imports: [
    CheckpointsModule,
    ClusterModule,
    ForwardingModule,
    GradingModule,
    GraphqlModule,
    HostsModule,
    PersistenceModule,
    RequestsModule,
  ],
  providers: [DrainService, ShutdownService],
})
export class LifecycleModule {}
