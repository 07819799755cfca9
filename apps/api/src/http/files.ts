// Files and folders in and out of a sandbox, as streams. These are Fastify's routes and not Nest's,
// because only a plugin can keep the body parsers away from its own routes.
import { Readable } from 'node:stream';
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
import type { Services } from '../services.js';
import { refuse } from './refusals.js';
import { requestScopeOf } from './scope.js';

export const FILE_ROUTE = '/sandboxes/:id/file';
export const ARCHIVE_ROUTE = '/sandboxes/:id/archive';

type Request = FastifyRequest<{ Params: { id: string } }>;

interface Order {
  readonly sandbox: Sandbox;
  readonly path: BytesValue;
  readonly signal: AbortSignal;
  readonly option: (name: string) => string | undefined;
}

/** Parsed here, since a path is bytes and Fastify would take it for UTF-8. */
function parametersOf(url: string, known: readonly string[]): Map<string, Buffer> {
  const query = url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
  const parameters = new Map<string, Buffer>();
  for (const pair of query.split('&').filter(Boolean)) {
    const [, name = '', value = ''] = /^([^=]*)=?(.*)$/s.exec(pair) ?? [];
    if (!known.includes(name) || parameters.has(name)) {
      throw badInput(
        `The parameter ${JSON.stringify(name.slice(0, 80))} is unknown or repeated. This route takes ${known.join(' and ')}.`,
      );
    }
    const latin1 = value.replace(/\+|%[\da-f]{2}/gi, (code) =>
      code === '+' ? ' ' : String.fromCharCode(parseInt(code.slice(1), 16)),
    );
    parameters.set(name, Buffer.from(latin1, 'latin1'));
  }
  return parameters;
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

/** Left open when the upload fails, so that the refusal can still be sent. */
function bodyOf({ raw, headers }: Request): AsyncIterable<Buffer> {
  if (
    headers['content-type']?.startsWith('multipart/') ||
    (headers['content-encoding'] ?? 'identity') !== 'identity'
  ) {
    throw badInput(
      'Send the bytes themselves as the body, as curl -T does, with no form or Content-Encoding around them.',
    );
  }
  return raw.iterator({ destroyOnReturn: false });
}

/** What a guest wrote is never to be shown as a page of this origin. */
function sendDownload(
  reply: FastifyReply,
  type: string,
  content: AsyncIterable<Buffer>,
): FastifyReply {
  return reply
    .headers({
      'content-type': type,
      'content-disposition': 'attachment',
      'x-content-type-options': 'nosniff',
      'cache-control': 'no-store',
    })
    .send(Readable.from(content, { objectMode: false }));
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
  const mode = parseMode(option('mode') ?? '0644');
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

    const noHead = { exposeHeadRoute: false };
    routes.get(FILE_ROUTE, noHead, getFile).put(FILE_ROUTE, putFile);
    routes.get(ARCHIVE_ROUTE, noHead, getArchive).put(ARCHIVE_ROUTE, putArchive);
    done();
  });
}
