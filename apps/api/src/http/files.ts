// Files and folders in and out of a sandbox, as streams. These are Fastify's routes and not Nest's,
// because only a plugin can keep the body parsers away from its own routes.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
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
import { type Handler, passTransfer } from '../passing/files.js';
import type { Services } from '../services.js';
import { addCheckpointRoutes } from './checkpoints.js';
import { addGradingRoutes } from './grading.js';
import { refuse } from './refusals.js';
import { requestScopeOf } from './scope.js';
import { bodyOf, parametersOf, sendDownload } from './streams.js';

export const FILE_ROUTE = '/sandboxes/:id/file';
export const ARCHIVE_ROUTE = '/sandboxes/:id/archive';

type Request = FastifyRequest<{ Params: { id: string } }>;

interface Order {
  readonly sandbox: Sandbox;
  readonly path: BytesValue;
  readonly signal: AbortSignal;
  readonly option: (name: string) => string | undefined;
}

function orderOf(request: Request, options: readonly string[] = []): Order {
  const scope = requestScopeOf(request);
  const sandbox = scope.get(request.params.id);
  const parameters = parametersOf(request.url, ['path', ...options]);
  const path = parameters.get('path');
  if (!path?.length && request.routeOptions.url === FILE_ROUTE) {
    throw badInput('Name the file with ?path=, absolute or from /work.');
  }
  return {
    sandbox,
    path: asBytesValue(path ?? Buffer.alloc(0)),
    signal: scope.signal,
    option: (name) => parameters.get(name)?.toString(),
  };
}

function summaryOf({ files, bytes }: Upload): { files: number; bytes: number } {
  return { files, bytes };
}

async function getFile(request: Request, reply: FastifyReply): Promise<FastifyReply> {
  const { sandbox, path, signal } = orderOf(request);
  const { item, content } = await downloadFile(sandbox, path, { signal });
  void reply.headers({ 'content-length': item.size, 'callbox-mode': formatMode(item.mode) });
  return sendDownload(reply, 'application/octet-stream', content);
}

async function putFile(request: Request): Promise<object> {
  const { sandbox, path, signal, option } = orderOf(request, ['mode']);
  const given = option('mode');
  const mode = given === undefined ? undefined : parseMode(given);
  const size = Number(request.headers['content-length'] ?? 0);
  return summaryOf(await uploadFile(sandbox, path, bodyOf(request), { mode, size, signal }));
}

async function getArchive(request: Request, reply: FastifyReply): Promise<FastifyReply> {
  const { sandbox, path, signal } = orderOf(request);
  return sendDownload(reply, 'application/x-tar', await downloadTar(sandbox, path, { signal }));
}

async function putArchive(request: Request): Promise<object> {
  const { sandbox, path, signal, option } = orderOf(request, ['keepOwners']);
  const keepOwners = option('keepOwners') ?? 'false';
  if (keepOwners !== 'true' && keepOwners !== 'false') {
    throw badInput('keepOwners is true or false.');
  }
  return summaryOf(
    await uploadTar(sandbox, path, bodyOf(request), { keepsOwners: keepOwners === 'true', signal }),
  );
}

export async function installFileRoutes(
  server: FastifyInstance,
  services: Services,
): Promise<void> {
  await server.register((routes, _options, done) => {
    routes.removeAllContentTypeParsers();
    routes.addContentTypeParser('*', (_request, _body, parsed) => parsed(null));
    routes.setErrorHandler((error, _request, reply) => {
      ['content-type', 'content-length', 'content-disposition'].forEach(
        (name) => void reply.removeHeader(name),
      );
      return refuse(services, reply, error);
    });

    const { router } = services;
    const routed = (handle: Handler): Handler =>
      router ? (request, reply) => passTransfer(router, request, reply, handle) : handle;
    const noHead = { exposeHeadRoute: false };
    routes.get(FILE_ROUTE, noHead, routed(getFile)).put(FILE_ROUTE, routed(putFile));
    routes.get(ARCHIVE_ROUTE, noHead, routed(getArchive)).put(ARCHIVE_ROUTE, routed(putArchive));
    addCheckpointRoutes(routes, services.checkpoints);
    addGradingRoutes(routes, services.grading);
    done();
  });
}
