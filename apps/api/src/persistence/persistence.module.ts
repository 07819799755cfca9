import { Module, type OnApplicationBootstrap } from '@nestjs/common';
import type { Logger } from 'pino';
import { TotalsRecorder } from '#persistence';
import { Sandboxes } from '#sandbox';
import { Store } from '#store';
import { HostsModule } from '../hosts/hosts.module.js';
import { LOGGER } from '../logging/logging.module.js';
import { StoreModule } from '../store/store.module.js';

@Module({
  imports: [HostsModule, StoreModule],
  providers: [
    {
      provide: TotalsRecorder,
      inject: [Sandboxes, Store, LOGGER],
      useFactory: ({ meter }: Sandboxes, { totals }: Store, log: Logger) =>
        new TotalsRecorder(meter, totals, log),
    },
  ],
  exports: [TotalsRecorder],
})
export class PersistenceModule implements OnApplicationBootstrap {
  constructor(private readonly totals: TotalsRecorder) {}

  onApplicationBootstrap(): void {
    this.totals.start();
  }
}
