import { Module } from '@nestjs/common';
import { AuthModule } from '../../auth/auth.module.js';
import { ErrorsModule } from '../../graphql/errors.module.js';
import { RequestsModule } from '../../requests/requests.module.js';
import { RoutingModule } from '../routing.module.js';
import { ForwardingPlugin } from './forwarding.plugin.js';
import { PeerUpgrades } from './peer-upgrades.js';

@Module({
  imports: [AuthModule, ErrorsModule, RequestsModule, RoutingModule],
  providers: [ForwardingPlugin, PeerUpgrades],
  exports: [ForwardingPlugin, PeerUpgrades],
})
export class ForwardingModule {}
