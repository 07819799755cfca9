import { Inject, Module, type OnModuleInit } from '@nestjs/common';
import type { Logger } from 'pino';
import { Router } from '#cluster';
import { Grading, type GradingQueue, openQueue } from '#grading-worker';
import { Sandboxes } from '#sandbox';
import { Store } from '#store';
import { Keyring } from '../auth/keyring.js';
import { KeysModule } from '../auth/keys.module.js';
import { RoutingModule } from '../cluster/routing.module.js';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { HostsModule } from '../hosts/hosts.module.js';
import { LOGGER } from '../logging/logging.module.js';
import { Metrics } from '../metrics/metrics.js';
import { StoreModule } from '../store/store.module.js';
import { GradingController } from './grading.controller.js';
import { GradingResolver } from './grading.resolver.js';
import { PublicationsResolver } from './publications.resolver.js';

const QUEUE = Symbol('grading queue');

function createGrading(
  settings: Settings,
  store: Store,
  queue: GradingQueue,
  sandboxes: Sandboxes,
  router: Router | null,
  keyring: Keyring,
  log: Logger,
): Grading {
  const placement = router?.placement;
  return new Grading({ settings, store, queue, sandboxes, placement, keyring, log });
}

@Module({
  imports: [StoreModule, KeysModule, HostsModule, RoutingModule],
  controllers: [GradingController],
  providers: [
    GradingResolver,
    PublicationsResolver,
    { provide: QUEUE, inject: [SETTINGS, Store, LOGGER], useFactory: openQueue },
    {
      provide: Grading,
      inject: [SETTINGS, Store, QUEUE, Sandboxes, Router, Keyring, LOGGER],
      useFactory: createGrading,
    },
  ],
  exports: [Grading],
})
export class GradingModule implements OnModuleInit {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(QUEUE) private readonly queue: GradingQueue,
    private readonly grading: Grading,
    private readonly store: Store,
    private readonly metrics: Metrics,
  ) {}

  onModuleInit(): void {
    const { metrics, grading, store, queue } = this;
    metrics.sampled(
      'grading_jobs',
      'Submissions that this server has in hand.',
      () => grading.jobsInHand,
    );
    metrics.sampled('submissions_queued', 'Submissions that wait for any server.', () =>
      store.backlog.length().catch(() => NaN),
    );
    if (this.settings.redisUrl !== undefined) {
      metrics.sampled('redis_up', '1 while Redis takes jobs, else 0.', () =>
        queue.checkReachable().then(
          () => 1,
          () => 0,
        ),
      );
    }
  }
}
