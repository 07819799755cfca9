import { Module } from '@nestjs/common';
import { RoutingModule } from '../cluster/routing.module.js';
import { FilesController } from './files.controller.js';
import { FilesResolver } from './files.resolver.js';

@Module({ imports: [RoutingModule], controllers: [FilesController], providers: [FilesResolver] })
export class FilesModule {}
