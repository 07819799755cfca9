// What the routes that carry streams have in common.
import { Readable } from 'node:stream';
import { type CanActivate, type ExecutionContext, NotFoundException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { badInput } from '#errors';

/** Parsed here, since a path is bytes and Fastify would take it for UTF-8. */
export function parametersOf(url: string, known: readonly string[]): Map<string, Buffer> {
  const query = url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
  const parameters = new Map<string, Buffer>();
  for (const pair of query.split('&').filter(Boolean)) {
    const [, name = '', value = ''] = /^([^=]*)=?(.*)$/s.exec(pair) ?? [];
    if (!known.includes(name) || parameters.has(name)) {
      throw badInput(
        `The parameter ${JSON.stringify(name.slice(0, 80))} is unknown or repeated. This route takes ${known.join(' and ') || 'none'}.`,
      );
    }
    const latin1 = value.replace(/\+|%[\da-f]{2}/gi, (code) =>
      code === '+' ? ' ' : String.fromCharCode(parseInt(code.slice(1), 16)),
    );
    parameters.set(name, Buffer.from(latin1, 'latin1'));
  }
  return parameters;
}

/** Left open when the upload fails, so that the refusal can still be sent. */
export function bodyOf({ raw, headers }: FastifyRequest): AsyncIterable<Buffer> {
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

/** Fastify gives each GET route a HEAD, which would make the whole download only to drop it. */
export class RefuseHead implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    if (context.switchToHttp().getRequest<FastifyRequest>().method === 'HEAD') {
      throw new NotFoundException();
    }
    return true;
  }
}

/** The body for a controller to return. What a guest wrote is never shown as a page of this origin. */
export function download(
  reply: FastifyReply,
  type: string,
  content: AsyncIterable<Buffer>,
): Readable {
  void reply.headers({
    'content-type': type,
    'content-disposition': 'attachment',
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
  });
  return content instanceof Readable ? content : Readable.from(content, { objectMode: false });
}
