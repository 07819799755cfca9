import { Module } from '@nestjs/common';
import { Sealer } from '#persistence';
import { Store } from '#store';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { StoreModule } from '../store/store.module.js';
import { loadAdminKey } from './admin-key.js';
import { Keyring } from './keyring.js';
import { loadSealingKeys } from './sealing-keys.js';

export const ADMIN_KEY = Symbol("administrator's key");

/** Apart from AuthModule, because the cluster needs the keys and AuthModule needs the cluster. */
@Module({
  imports: [StoreModule],
  providers: [
    Keyring,
    {
      provide: ADMIN_KEY,
      inject: [SETTINGS, Store],
      useFactory: (settings: Settings, store: Store) =>
        settings.apiKey ?? loadAdminKey(settings, store),
    },
    {
      provide: Sealer,
      inject: [SETTINGS, Store],
      useFactory: (settings: Settings, store: Store) =>
        Sealer.open(() => loadSealingKeys(settings, store)),
    },
  ],
  exports: [Keyring, ADMIN_KEY, Sealer],
})
export class KeysModule {}
