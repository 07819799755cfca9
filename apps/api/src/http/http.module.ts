import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { AuthModule } from '../auth/auth.module.js';
import { ClusterModule } from '../cluster/cluster.module.js';
import { ForwardingModule } from '../cluster/forwarding/forwarding.module.js';
import { GraphqlModule } from '../graphql/graphql.module.js';
import { PreviewsModule } from '../previews/previews.module.js';
import { RequestsModule } from '../requests/requests.module.js';
import { AuthenticationHook } from './authentication.hook.js';
import { ErrorFilter } from './error.filter.js';
import { RequestPipeline } from './request-pipeline.js';

@Module({
  imports: [
    AuthModule,
    ClusterModule,
    ForwardingModule,
    GraphqlModule,
    PreviewsModule,
    RequestsModule,
  ],
  providers: [RequestPipeline, AuthenticationHook, { provide: APP_FILTER, useClass: ErrorFilter }],
})
export class HttpModule {}
