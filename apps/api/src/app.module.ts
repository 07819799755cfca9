import { type DynamicModule, Module } from '@nestjs/common';
import type { Logger } from 'pino';
import { CallsModule } from './calls/calls.module.js';
import { CheckpointsModule } from './checkpoints/checkpoints.module.js';
import { CommandsModule } from './commands/commands.module.js';
import { ConfigModule } from './config/config.module.js';
import type { Settings } from './config/settings.js';
import { ConsoleModule } from './console/console.module.js';
import { FilesModule } from './files/files.module.js';
import { GradingModule } from './grading/grading.module.js';
import { GraphqlModule } from './graphql/graphql.module.js';
import { HealthModule } from './health/health.module.js';
import { HttpModule } from './http/http.module.js';
import { ImagesModule } from './images/images.module.js';
import { InspectionModule } from './inspection/inspection.module.js';
import { LifecycleModule } from './lifecycle/lifecycle.module.js';
import { LoggingModule } from './logging/logging.module.js';
import { MemoryModule } from './memory/memory.module.js';
import { MetricsModule } from './metrics/metrics.module.js';
import { NetworkModule } from './network/network.module.js';
import { PreviewsModule } from './previews/previews.module.js';
import { SandboxesModule } from './sandboxes/sandboxes.module.js';
import { StudentsModule } from './students/students.module.js';
import { TenantsModule } from './tenants/tenants.module.js';

@Module({
  imports: [
    HttpModule,
    GraphqlModule,
    LifecycleModule,
    MemoryModule,
    MetricsModule,
    HealthModule,
    ConsoleModule,
    SandboxesModule,
    CallsModule,
    CommandsModule,
    FilesModule,
    InspectionModule,
    ImagesModule,
    CheckpointsModule,
    PreviewsModule,
    NetworkModule,
    GradingModule,
    StudentsModule,
    TenantsModule,
  ],
})
export class AppModule {
  static forRoot(settings: Settings, log: Logger): DynamicModule {
    return {
      module: AppModule,
      imports: [ConfigModule.forRoot(settings), LoggingModule.forRoot(log)],
    };
  }
}
