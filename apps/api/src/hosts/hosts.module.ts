import { Module } from '@nestjs/common';
import type { Logger } from 'pino';
import { TenantImages } from '#checkpoints';
import { Cluster } from '#cluster';
import { MemoryBudget } from '#memory';
import { Hosts } from '#runtimes';
import { Sandboxes } from '#sandbox';
import { CheckpointsModule } from '../checkpoints/checkpoints.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { SETTINGS } from '../config/config.module.js';
import { hostsOf } from '../config/hosts.js';
import { requiredLimitsOf } from '../config/required-limits.js';
import type { Settings } from '../config/settings.js';
import { LOGGER } from '../logging/logging.module.js';
import { StoreModule } from '../store/store.module.js';
import { HostsMetrics } from './hosts.metrics.js';
import { StartupCheck } from './startup-check.js';

function openHosts(settings: Settings, log: Logger): Promise<Hosts> {
  return Hosts.open(hostsOf(settings), {
    dataDir: settings.dataDir,
    pull: { patterns: settings.pullImages, waitSeconds: settings.pullWaitSeconds },
    imageCacheMb: settings.imageCacheMb,
    requiredLimits: requiredLimitsOf(settings),
    log,
  });
}

function createSandboxes(
  settings: Settings,
  log: Logger,
  runtime: Hosts,
  cluster: Cluster | null,
  memory: MemoryBudget,
  layers: TenantImages,
): Sandboxes {
  const { defaultImage } = runtime;
  const inCluster = { idPrefix: cluster?.directory.self.id, ledger: cluster?.ledger };
  return new Sandboxes({
    ...settings,
    ...inCluster,
    runtime,
    defaultImage,
    memory,
    layers,
    network: settings,
    log,
  });
}

/**
 * `Sandboxes` holds every tenant's sandboxes, so no resolver or controller may inject it to find one.
 * They use the request's `RequestScope`, which sees only what the request may.
 */
@Module({
  imports: [CheckpointsModule, ClusterModule, StoreModule],
  providers: [
    // After the cluster and so the database: a start that fails there then connects to no host.
    { provide: Hosts, inject: [SETTINGS, LOGGER, Cluster], useFactory: openHosts },
    {
      provide: Sandboxes,
      inject: [SETTINGS, LOGGER, Hosts, Cluster, MemoryBudget, TenantImages],
      useFactory: createSandboxes,
    },
    StartupCheck,
    HostsMetrics,
  ],
  exports: [Hosts, Sandboxes],
})
export class HostsModule {}
