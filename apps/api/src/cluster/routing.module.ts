import { Module } from '@nestjs/common';
import { Cluster, Placement, Router } from '#cluster';
import { Sandboxes } from '#sandbox';
import { HostsModule } from '../hosts/hosts.module.js';
import { ClusterModule } from './cluster.module.js';

/** `Router` is null on a server that is not in a cluster. */
@Module({
  imports: [ClusterModule, HostsModule],
  providers: [
    {
      provide: Router,
      inject: [Cluster, Sandboxes],
      useFactory: (cluster: Cluster | null, sandboxes: Sandboxes) =>
        cluster &&
        new Router(cluster.directory, cluster.peers, new Placement(cluster.directory, sandboxes)),
    },
  ],
  exports: [Router],
})
export class RoutingModule {}
