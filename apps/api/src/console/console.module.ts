import { Module } from '@nestjs/common';
import { ConsoleController } from './console.controller.js';
import { GraphiqlController } from './graphiql.controller.js';

@Module({ controllers: [ConsoleController, GraphiqlController] })
export class ConsoleModule {}
