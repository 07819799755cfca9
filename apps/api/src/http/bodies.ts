// Only GraphQL's bodies are parsed. Every other route reads its body as a stream, whatever its type.
import { PayloadTooLargeException, UnsupportedMediaTypeException } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { GRAPHQL_PATH } from '../graphql/path.js';
import { admitJson } from '../json/read-json.js';
import { requestScopeOf } from './scope.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The JSON body as it was sent, for a node that forwards it. */
    callboxBody?: Buffer;
  }
}

/** Into one buffer, since a client can make each chunk a single byte, and a chunk is an object. */
async function readBody(request: FastifyRequest): Promise<Buffer> {
  const { memory, pacer } = requestScopeOf(request);
  const { bodyLimit } = request.routeOptions;
  let body = Buffer.alloc(0);
  let length = 0;
  const makeRoomFor = async (needed: number): Promise<void> => {
    if (needed > bodyLimit) {
      throw new PayloadTooLargeException();
    }
    const size = Math.min(Math.max(needed, 2 * body.length), bodyLimit);
    await memory.growWhenFree(size - body.length);
    const larger = Buffer.allocUnsafe(size);
    body.copy(larger);
    body = larger;
  };

  await makeRoomFor(Number(request.headers['content-length'] ?? 0));
  // Left open on failure, so that the refusal can still be sent.
  for await (const chunk of request.raw.iterator({
    destroyOnReturn: false,
  }) as AsyncIterable<Buffer>) {
    if (length + chunk.length > body.length) {
      await makeRoomFor(length + chunk.length);
    }
    length += chunk.copy(body, length);
    await pacer.before(chunk.length / 16);
  }
  return body.subarray(0, length);
}

async function readJson(request: FastifyRequest): Promise<string> {
  const scope = requestScopeOf(request);
  request.callboxBody = await readBody(request);
  scope.inputBytes = request.callboxBody.length;
  return admitJson(request.callboxBody, scope.memory, scope.pacer);
}

export function installBodyParser(server: FastifyInstance): void {
  const parseJson = server.getDefaultJsonParser('error', 'error');
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', (request, _stream, done) => {
    if (request.routeOptions.url !== GRAPHQL_PATH) {
      done(null);
    } else if (request.mediaType === 'application/json') {
      readJson(request).then((text) => parseJson(request, text, done), done);
    } else {
      done(new UnsupportedMediaTypeException());
    }
  });
}
