import { type DynamicModule, Module } from '@nestjs/common';
import type { Settings } from './settings.js';

export const SETTINGS = Symbol('settings');

@Module({})
export class ConfigModule {
  static forRoot(settings: Settings): DynamicModule {
    const providers = [{ provide: SETTINGS, useValue: settings }];
    return { module: ConfigModule, global: true, providers, exports: providers };
  }
}
