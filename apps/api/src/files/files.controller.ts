// Files and folders in and out of a sandbox, as streams.
import type { Readable } from 'node:stream';
import { Controller, Get, Put, Req, Res, UseGuards, UseInterceptors } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { badInput } from '#errors';
import {
  downloadFile,
  downloadTar,
  type Sandbox,
  type Upload,
  uploadFile,
  uploadTar,
} from '#sandbox';
import { asBytesValue, type BytesValue, formatMode, parseMode } from '#syscalls';
import { ForwardTransfers } from '../cluster/forwarding/transfers.interceptor.js';
import { requestScopeOf } from '../http/scope.js';
import { bodyOf, download, parametersOf, RefuseHead } from '../http/streams.js';

type Request = FastifyRequest<{ Params: { id: string } }>;
type Summary = Pick<Upload, 'files' | 'bytes'>;

interface Transfer {
  readonly sandbox: Sandbox;
  readonly path: BytesValue;
  readonly signal: AbortSignal;
  readonly option: (name: string) => string | undefined;
}

async function transferOf(request: Request, options: readonly string[] = []): Promise<Transfer> {
  const scope = requestScopeOf(request);
  const sandbox = await scope.get(request.params.id);
  const parameters = parametersOf(request.url, ['path', ...options]);
  const path = parameters.get('path');
  if (!path?.length && request.routeOptions.url?.endsWith('/file')) {
    throw badInput('Name the file with ?path=, absolute or from /work.');
  }
  return {
    sandbox,
    path: asBytesValue(path ?? Buffer.alloc(0)),
    signal: scope.signal,
    option: (name) => parameters.get(name)?.toString(),
  };
}

@Controller('sandboxes/:id')
@UseGuards(RefuseHead)
@UseInterceptors(ForwardTransfers)
export class FilesController {
  @Get('file')
  async getFile(
    @Req() request: Request,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    const { sandbox, path, signal } = await transferOf(request);
    const { item, content } = await downloadFile(sandbox, path, { signal });
    void reply.headers({ 'content-length': item.size, 'callbox-mode': formatMode(item.mode) });
    return download(reply, 'application/octet-stream', content);
  }

  @Put('file')
  async putFile(@Req() request: Request): Promise<Summary> {
    const { sandbox, path, signal, option } = await transferOf(request, ['mode']);
    const given = option('mode');
    const mode = given === undefined ? undefined : parseMode(given);
    const size = Number(request.headers['content-length'] ?? 0);
    const { files, bytes } = await uploadFile(sandbox, path, bodyOf(request), {
      mode,
      size,
      signal,
    });
    return { files, bytes };
  }

  @Get('archive')
  async getArchive(
    @Req() request: Request,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Readable> {
    const { sandbox, path, signal } = await transferOf(request);
    return download(reply, 'application/x-tar', await downloadTar(sandbox, path, { signal }));
  }

  @Put('archive')
  async putArchive(@Req() request: Request): Promise<Summary> {
    const { sandbox, path, signal, option } = await transferOf(request, ['keepOwners']);
    const keepOwners = option('keepOwners') ?? 'false';
    if (keepOwners !== 'true' && keepOwners !== 'false') {
      throw badInput('keepOwners is true or false.');
    }
    const options = { keepsOwners: keepOwners === 'true', signal };
    const { files, bytes } = await uploadTar(sandbox, path, bodyOf(request), options);
    return { files, bytes };
  }
}
