import { Module } from '@nestjs/common';
import { CommandsResolver, CommandResultResolver } from './commands.resolver.js';

@Module({ providers: [CommandsResolver, CommandResultResolver] })
export class CommandsModule {}
