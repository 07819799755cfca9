import { Module } from '@nestjs/common';
import { ClusterModule } from '../cluster/cluster.module.js';
import { StoreModule } from '../store/store.module.js';
import { Authenticator } from './authenticator.js';
import { KeysModule } from './keys.module.js';
import { StudentAuthenticator } from './student-authenticator.js';

@Module({
  imports: [KeysModule, ClusterModule, StoreModule],
  providers: [Authenticator, StudentAuthenticator],
  exports: [Authenticator, StudentAuthenticator],
})
export class AuthModule {}
