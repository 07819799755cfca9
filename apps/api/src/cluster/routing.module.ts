import { Module } from '@nestjs/common';
import { Cluster, Placement, Router } from '#cluster';
import { PersistentSandboxes } from '#persistence';
import { Sandboxes } from '#sandbox';
import { HostsModule } from '../hosts/hosts.module.js';
import { PersistenceModule } from '../persistence/persistence.module.js';
import { ClusterModule } from './cluster.module.js';

function createRouter(
  { directory, peers }: Cluster,
  sandboxes: Sandboxes,
  { holders, options }: PersistentSandboxes,
): Router {
  const placement = new Placement(directory, sandboxes);
  return new Router(directory, peers, placement, {
    nodeFor: (handle) =>
      holders.nodeFor(handle, async ({ tenant, holder, hasLease }) => {
        // The holder may have joined a moment ago.
        await (hasLease && holder !== directory.self.id && directory.resolve(holder));
        return placement.chooseAgain(await options.tenantNamed(tenant), holder, !!hasLease).id;
      }),
  });
}

/** `Router` is null on a server that is not in a cluster. */
@Module({
  imports: [ClusterModule, HostsModule, PersistenceModule],
  providers: [
    {
      provide: Router,
      inject: [Cluster, Sandboxes, PersistentSandboxes],
      useFactory: (
        cluster: Cluster | null,
        sandboxes: Sandboxes,
        persistent: PersistentSandboxes,
      ) => cluster && createRouter(cluster, sandboxes, persistent),
    },
  ],
  exports: [Router],
})
export class RoutingModule {}
