import { Module } from '@nestjs/common';
import { CallsResolver } from './calls.resolver.js';

@Module({ providers: [CallsResolver] })
export class CallsModule {}
