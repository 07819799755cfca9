import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module.js';
import { Authenticator } from './authenticator.js';
import { KeysModule } from './keys.module.js';

@Module({
  imports: [KeysModule, ClusterModule],
  providers: [Authenticator],
  exports: [Authenticator],
})
export class AuthModule {}
