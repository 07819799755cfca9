import { Module, type OnApplicationShutdown } from '@nestjs/common';
import type { Logger } from 'pino';
import { Store } from '#store';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { LOGGER } from '../logging/logging.module.js';

@Module({
  providers: [
    {
      provide: Store,
      inject: [SETTINGS, LOGGER],
      useFactory: (settings: Settings, log: Logger) => Store.open(settings, log),
    },
  ],
  exports: [Store],
})
export class StoreModule implements OnApplicationShutdown {
  constructor(private readonly store: Store) {}

  onApplicationShutdown(): Promise<void> {
    return this.store.close();
  }
}
