import { Module, type OnApplicationBootstrap } from '@nestjs/common';
import type { Logger } from 'pino';
import { Checkpoints, TenantImages } from '#checkpoints';
import { Store } from '#store';
import { LOGGER } from '../logging/logging.module.js';
import { StoreModule } from '../store/store.module.js';
import { CheckpointsController } from './checkpoints.controller.js';
import { CheckpointsResolver } from './checkpoints.resolver.js';

@Module({
  imports: [StoreModule],
  controllers: [CheckpointsController],
  providers: [
    CheckpointsResolver,
    {
      provide: Checkpoints,
      inject: [Store, LOGGER],
      useFactory: (store: Store, log: Logger) => new Checkpoints(store.checkpoints, log),
    },
    {
      provide: TenantImages,
      inject: [Store, Checkpoints],
      useFactory: (store: Store, checkpoints: Checkpoints) => new TenantImages(store, checkpoints),
    },
  ],
  exports: [Checkpoints, TenantImages],
})
export class CheckpointsModule implements OnApplicationBootstrap {
  constructor(private readonly checkpoints: Checkpoints) {}

  onApplicationBootstrap(): void {
    this.checkpoints.start();
  }
}
