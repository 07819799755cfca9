// Checkpoints in and out of the server, as tars.
import type { Readable } from 'node:stream';
import {
  Controller,
  Get,
  HttpCode,
  HttpStatus,
  Param,
  Post,
  Req,
  Res,
  UseGuards,
} from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Checkpoints, type CheckpointView, type ImportOptions } from '#checkpoints';
import { badInput } from '#errors';
import { absolutePath, checkRange, RANGES } from '#sandbox';
import { asBytesValue } from '#syscalls';
import { Scope } from '../http/scope.js';
import { bodyOf, download, parametersOf, RefuseHead } from '../http/streams.js';
import type { RequestScope } from '../requests/request-scope.js';

/** The pages, chunks and paths that each holds until its request ends. */
const IMPORT_BYTES = 8 << 20;
const EXPORT_BYTES = 3 << 20;

function importOptionsOf(parameters: ReadonlyMap<string, Buffer>): ImportOptions {
  const idOf = (name: string): number | undefined => {
    const text = parameters.get(name)?.toString();
    if (text !== undefined && !/^\d+$/.test(text)) {
      throw badInput(`${name} is a number, such as 1000.`);
    }
    return text === undefined ? undefined : checkRange(name, Number(text), RANGES.id);
  };
  const path = parameters.get('path');
  const folder = path?.length ? absolutePath(asBytesValue(path)) : '/';
  return { folder, uid: idOf('uid'), gid: idOf('gid') };
}

@Controller('checkpoints')
export class CheckpointsController {
  constructor(private readonly checkpoints: Checkpoints) {}

  @Post()
  @HttpCode(HttpStatus.OK)
  async import(
    @Req() request: FastifyRequest,
    @Scope() scope: RequestScope,
  ): Promise<CheckpointView> {
    const parameters = parametersOf(request.url, ['name', 'path', 'uid', 'gid']);
    const name = parameters.get('name')?.toString() || null;
    const options = importOptionsOf(parameters);
    await scope.memory.growWhenFree(IMPORT_BYTES);
    return this.checkpoints.import(scope, name, bodyOf(request), options);
  }

  @Get(':id/archive')
  @UseGuards(RefuseHead)
  async export(
    @Param('id') id: string,
    @Scope() scope: RequestScope,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    parametersOf(reply.request.url, []);
    await scope.memory.growWhenFree(EXPORT_BYTES);
    return download(reply, 'application/x-tar', await this.checkpoints.export(scope, id));
  }
}
