import { Module } from '@nestjs/common';
import { RoutingModule } from '../cluster/routing.module.js';
import { HostsModule } from '../hosts/hosts.module.js';
import { PersistenceModule } from '../persistence/persistence.module.js';
import { IdleConnections } from './idle-connections.js';
import { InFlight } from './in-flight.js';
import { RequestScopes } from './request-scopes.js';

@Module({
  imports: [HostsModule, PersistenceModule, RoutingModule],
  providers: [IdleConnections, InFlight, RequestScopes],
  exports: [IdleConnections, InFlight, RequestScopes],
})
export class RequestsModule {}
