import { Module } from '@nestjs/common';
import { RoutingModule } from '../cluster/routing.module.js';
import { HostsModule } from '../hosts/hosts.module.js';
import { PersistenceModule } from '../persistence/persistence.module.js';
import { PreviewsResolver, PreviewUrlResolver } from './previews.resolver.js';
import { Previews } from './previews.service.js';
import { PreviewProxy } from './proxy.js';
import { PreviewRouting } from './routing.js';

@Module({
  imports: [HostsModule, PersistenceModule, RoutingModule],
  providers: [PreviewsResolver, PreviewUrlResolver, Previews, PreviewProxy, PreviewRouting],
  exports: [Previews, PreviewRouting],
})
export class PreviewsModule {}
