import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { AuthModule } from '../auth/auth.module.js';
import { ForwardingModule } from '../cluster/forwarding/forwarding.module.js';
import { RequestsModule } from '../requests/requests.module.js';
import { ApolloOptions } from './apollo-options.js';
import { ErrorsModule } from './errors.module.js';
import { StreamTransport } from './event-streams/stream-transport.js';
import { SocketTransport } from './sockets/socket-transport.js';

@Module({
  imports: [
    GraphQLModule.forRootAsync<ApolloDriverConfig>({
      driver: ApolloDriver,
      imports: [ErrorsModule, ForwardingModule],
      useClass: ApolloOptions,
    }),
    AuthModule,
    ErrorsModule,
    ForwardingModule,
    RequestsModule,
  ],
  providers: [SocketTransport, StreamTransport],
  exports: [SocketTransport, StreamTransport],
})
export class GraphqlModule {}
