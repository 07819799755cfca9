import { ApolloDriver } from '@nestjs/apollo';
import { type DynamicModule, Module } from '@nestjs/common';
import { GraphQLModule } from '@nestjs/graphql';
import { Grading } from '#grading-worker';
import { Checkpoints } from '#checkpoints';
import { Store } from '#store';
import { Cluster } from './cluster/cluster.js';
import type { LoneMutations } from './graphql/lone-mutation.js';
import { graphqlOptions } from './graphql/options.js';
import { ConsoleController } from './http/console.js';
import { GraphiqlAssetController } from './http/graphiql.js';
import { HealthController } from './http/health.controller.js';
import { MetricsController } from './http/metrics.controller.js';
import { Metrics } from './metrics.js';
import { Previews } from './previews/previews.js';
import { CallResolver } from './resolvers/call.resolver.js';
import { CheckpointResolver } from './resolvers/checkpoint.resolver.js';
import { CommandResolver, CommandResultResolver } from './resolvers/command.resolver.js';
import { EventResolver } from './resolvers/event.resolver.js';
import { GradingResolver } from './resolvers/grading.resolver.js';
import { ImageResolver } from './resolvers/image.resolver.js';
import { IpcResolver } from './resolvers/ipc.resolver.js';
import { NodeResolver } from './resolvers/node.resolver.js';
import { PreviewResolver, PreviewUrlResolver } from './resolvers/preview.resolver.js';
import { ProcessResolver } from './resolvers/process.resolver.js';
import { SandboxResolver } from './resolvers/sandbox.resolver.js';
import { SocketResolver } from './resolvers/socket.resolver.js';
import { TenantResolver } from './resolvers/tenant.resolver.js';
import type { Services } from './services.js';

@Module({
  controllers: [HealthController, MetricsController, GraphiqlAssetController, ConsoleController],
  providers: [
    SandboxResolver,
    CallResolver,
    CheckpointResolver,
    ImageResolver,
    CommandResolver,
    CommandResultResolver,
    EventResolver,
    PreviewResolver,
    PreviewUrlResolver,
    ProcessResolver,
    IpcResolver,
    SocketResolver,
    TenantResolver,
    NodeResolver,
    GradingResolver,
  ],
})
export class AppModule {
  static with(services: Services, loneMutations: LoneMutations): DynamicModule {
    return {
      module: AppModule,
      imports: [
        GraphQLModule.forRoot({ driver: ApolloDriver, ...graphqlOptions(services, loneMutations) }),
      ],
      // Never `Sandboxes`: resolvers and routes reach those through the request's scope.
      providers: [
        { provide: Store, useValue: services.store },
        { provide: Checkpoints, useValue: services.checkpoints },
        { provide: Previews, useValue: services.previews },
        { provide: Metrics, useValue: services.metrics },
        { provide: Grading, useValue: services.grading },
        { provide: Cluster, useValue: services.cluster ?? null },
      ],
    };
  }
}
