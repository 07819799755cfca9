// Which web pages may use the API. With no origin listed, only those that this server serves.
import type { IncomingMessage } from 'node:http';
import cors from '@fastify/cors';
import type { FastifyInstance } from 'fastify';

const PREFLIGHT_CACHE_SECONDS = 600;

/** Before authentication, since a preflight has no key, and a page must be able to read a refusal. */
export async function installCors(server: FastifyInstance, origins: string[]): Promise<void> {
  if (origins.length > 0) {
    await server.register(cors, {
      origin: origins.includes('*') ? '*' : origins,
      methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
      exposedHeaders: [
        'x-request-id',
        'retry-after',
        'content-disposition',
        'content-range',
        'callbox-mode',
      ],
      maxAge: PREFLIGHT_CACHE_SECONDS,
    });
  }
}

/** Browsers apply no CORS to a WebSocket, so the server has to. Other clients send no origin. */
export function isOriginAllowed({ headers }: IncomingMessage, origins: readonly string[]): boolean {
  const { origin, host } = headers;
  return (
    origin === undefined ||
    origins.includes('*') ||
    [...origins, `http://${host}`, `https://${host}`].includes(origin)
  );
}
