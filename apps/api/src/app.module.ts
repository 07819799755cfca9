import { ApolloDriver } from '@nestjs/apollo';
import { type DynamicModule, Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { Sandboxes } from '#sandbox';
import { graphqlOptions } from './graphql/options.js';
import { GraphiqlAssetController } from './http/graphiql.js';
import { HealthController } from './http/health.controller.js';
import { CallResolver } from './resolvers/call.resolver.js';
import { ImageResolver } from './resolvers/image.resolver.js';
import { IpcResolver } from './resolvers/ipc.resolver.js';
import { ProcessResolver } from './resolvers/process.resolver.js';
import { SandboxResolver } from './resolvers/sandbox.resolver.js';
import { SocketResolver } from './resolvers/socket.resolver.js';
import type { Services } from './services.js';

@Module({
  controllers: [HealthController, GraphiqlAssetController],
  providers: [
    SandboxResolver,
    CallResolver,
    ProcessResolver,
    ImageResolver,
    IpcResolver,
    SocketResolver,
  ],
})
export class AppModule {
  static with(services: Services): DynamicModule {
    return {
      module: AppModule,
      imports: [GraphQLModule.forRoot({ driver: ApolloDriver, ...graphqlOptions(services) })],
      providers: [{ provide: Sandboxes, useValue: services.sandboxes }],
    };
  }
}
