import { Inject, Module, type OnApplicationShutdown, type OnModuleInit } from '@nestjs/common';
import type { Logger } from 'pino';
import { Cluster } from '#cluster';
import { Store } from '#store';
import { Keyring } from '../auth/keyring.js';
import { ADMIN_KEY, KeysModule } from '../auth/keys.module.js';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { LOGGER } from '../logging/logging.module.js';
import { Metrics } from '../metrics/metrics.js';
import { StoreModule } from '../store/store.module.js';
import { NodesResolver } from './nodes.resolver.js';

/** `Cluster` is null on a server that has no database URL. */
@Module({
  imports: [StoreModule, KeysModule],
  providers: [
    NodesResolver,
    {
      provide: Cluster,
      inject: [SETTINGS, Store, Keyring, ADMIN_KEY, LOGGER],
      useFactory: (
        { databaseUrl }: Settings,
        { nodes }: Store,
        { tenants }: Keyring,
        key: string,
        log: Logger,
      ) =>
        databaseUrl === undefined ? null : Cluster.open(databaseUrl, { nodes, tenants, key, log }),
    },
  ],
  exports: [Cluster],
})
export class ClusterModule implements OnModuleInit, OnApplicationShutdown {
  constructor(
    @Inject(Cluster) private readonly cluster: Cluster | null,
    private readonly metrics: Metrics,
  ) {}

  onModuleInit(): void {
    const { metrics } = this;
    const directory = this.cluster?.directory;
    if (directory) {
      metrics.sampled(
        'nodes',
        'Nodes that this one holds to be alive, itself included.',
        () => directory.others().length + 1,
      );
      metrics.sampled('database_up', '1 while this node can report to PostgreSQL, else 0.', () =>
        Number(!directory.isDatabaseUnavailable),
      );
      const lost = metrics.counter('nodes_lost_total', 'Nodes that this one has seen lost.');
      directory.on('lost', () => lost.inc());
    }
  }

  async onApplicationShutdown(): Promise<void> {
    await this.cluster?.close();
  }
}
