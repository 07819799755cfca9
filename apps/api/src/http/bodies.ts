// Only GraphQL's bodies are parsed. Every other route reads its body as a stream, whatever its type.
import { PayloadTooLargeException, UnsupportedMediaTypeException } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { GRAPHQL_PATH } from '../graphql/path.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The JSON body as it was sent, for a node that forwards it. */
    callboxBody?: string;
  }
}

async function readText({ raw, headers, routeOptions }: FastifyRequest): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  // Left open on failure, so that the refusal can still be sent.
  for await (const chunk of raw.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (Math.max(bytes, Number(headers['content-length'] ?? 0)) > routeOptions.bodyLimit) {
      throw new PayloadTooLargeException();
    }
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

export function installBodyParser(server: FastifyInstance): void {
  const parseJson = server.getDefaultJsonParser('error', 'error');
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', (request, _stream, done) => {
    if (request.routeOptions.url !== GRAPHQL_PATH) {
      done(null);
    } else if (request.mediaType === 'application/json') {
      readText(request).then(
        (text) => parseJson(request, (request.callboxBody = text), done),
        done,
      );
    } else {
      done(new UnsupportedMediaTypeException());
    }
  });
}
