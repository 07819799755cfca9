// Parts previews from the API by the Host header, before anything else looks at a request.
import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { record } from '../http/gate.js';
import type { Services } from '../services.js';
import { carry } from './proxy.js';

type UpgradeListener = (request: IncomingMessage, socket: Socket, head: Buffer) => void;

/** For Fastify's `rewriteUrl`. Its router must neither match a preview's path nor refuse it. */
export function urlToRoute({ previews }: Services, { headers, url }: IncomingMessage): string {
  return previews.origins.secretIn(headers.host) === undefined ? (url ?? '/') : '/-';
}

/** Before any other hook. */
export function installPreviews(server: FastifyInstance, services: Services): void {
  server.addHook('onRequest', ({ raw: request, originalUrl: target }, reply, done) => {
    const secret = services.previews.origins.secretIn(request.headers.host);
    if (secret === undefined) {
      done();
      return;
    }
    record(services, reply.hijack(), 'preview');
    void carry(services, { secret, target, request, response: reply.raw, wantsUpgrade: false });
  });
}

/** Node has let go of the socket, and this gives it a way to answer with anything but an upgrade. */
function responseOn(socket: Socket, request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request);
  response.shouldKeepAlive = false;
  response.assignSocket(socket);
  response.on('finish', () => socket.destroySoon());
  socket.on('drain', () => response.emit('drain'));
  socket.on('error', () => socket.destroy()).on('timeout', () => socket.destroy());
  return response;
}

/** After GraphQL has added its own listener, which would take /graphql on any host. */
export function installPreviewUpgrades(server: Server, services: Services): void {
  const others = server.listeners('upgrade') as UpgradeListener[];
  const onUpgrade: UpgradeListener = (request, socket, head) => {
    const secret = services.previews.origins.secretIn(request.headers.host);
    if (secret === undefined) {
      others.forEach((listener) => listener(request, socket, head));
      return;
    }
    socket.unshift(head);
    const response = responseOn(socket, request);
    const target = request.url ?? '/';
    void carry(services, { secret, target, request, response, wantsUpgrade: true });
  };
  server.removeAllListeners('upgrade').on('upgrade', onUpgrade);
}
