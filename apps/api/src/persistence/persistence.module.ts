import { Module, type OnApplicationBootstrap } from '@nestjs/common';
import type { Logger } from 'pino';
import { Checkpoints } from '#checkpoints';
import { Cluster } from '#cluster';
import { PersistentSandboxes, Sealer, TotalsRecorder, Upkeep } from '#persistence';
import { Sandboxes } from '#sandbox';
import { ADMINISTRATOR, Store } from '#store';
import { ADMINISTRATOR_TENANT } from '../auth/access.js';
import { Keyring } from '../auth/keyring.js';
import { KeysModule } from '../auth/keys.module.js';
import { CheckpointsModule } from '../checkpoints/checkpoints.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { HostsModule } from '../hosts/hosts.module.js';
import { LOGGER } from '../logging/logging.module.js';
import { Metrics } from '../metrics/metrics.js';
import { StoreModule } from '../store/store.module.js';
import { PersistenceResolver } from './persistence.resolver.js';

function createPersistentSandboxes(
  sandboxes: Sandboxes,
  store: Store,
  checkpoints: Checkpoints,
  sealer: Sealer,
  keyring: Keyring,
  cluster: Cluster | null,
  log: Logger,
): PersistentSandboxes {
  return new PersistentSandboxes({
    sandboxes,
    store,
    records: store.sandboxes,
    checkpoints,
    sealer,
    log,
    node: cluster?.directory.self.id,
    tenantNamed: async (name) =>
      name === ADMINISTRATOR ? ADMINISTRATOR_TENANT : keyring.tenantNamed(name),
  });
}

/** Like `Sandboxes`, `PersistentSandboxes` has every tenant's: resolvers find one through their scope. */
@Module({
  imports: [CheckpointsModule, ClusterModule, HostsModule, KeysModule, StoreModule],
  providers: [
    PersistenceResolver,
    {
      provide: PersistentSandboxes,
      inject: [Sandboxes, Store, Checkpoints, Sealer, Keyring, Cluster, LOGGER],
      useFactory: createPersistentSandboxes,
    },
    {
      provide: Upkeep,
      inject: [PersistentSandboxes],
      useFactory: (all: PersistentSandboxes) => new Upkeep(all),
    },
    {
      provide: TotalsRecorder,
      inject: [Sandboxes, Store, LOGGER],
      useFactory: ({ meter }: Sandboxes, { totals }: Store, log: Logger) =>
        new TotalsRecorder(meter, totals, log),
    },
  ],
  exports: [PersistentSandboxes, TotalsRecorder, Upkeep],
})
export class PersistenceModule implements OnApplicationBootstrap {
  constructor(
    private readonly persistent: PersistentSandboxes,
    private readonly upkeep: Upkeep,
    private readonly totals: TotalsRecorder,
    private readonly metrics: Metrics,
  ) {}

  onApplicationBootstrap(): void {
    this.totals.start();
    this.upkeep.start();
    this.metrics.sampled(
      'sandboxes_unsaved',
      'Persistent sandboxes whose latest save failed.',
      () => [...this.persistent.runs.values()].filter(({ saveError }) => saveError).length,
    );
  }
}
