import { type DynamicModule, Module } from '@nestjs/common';
import type { Logger } from 'pino';

export const LOGGER = Symbol('logger');

@Module({})
export class LoggingModule {
  /** The logger is made before the application, since Nest itself logs to it. */
  static forRoot(log: Logger): DynamicModule {
    const providers = [{ provide: LOGGER, useValue: log }];
    return { module: LoggingModule, global: true, providers, exports: providers };
  }
}
