// Parts previews from the API by the Host header, before anything else looks at a request.
import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { FastifyInstance } from 'fastify';
import { NODE_HEADER } from '../cluster/marks.js';
import { record } from '../http/gate.js';
import { interceptUpgrades } from '../http/upgrades.js';
import type { Services } from '../services.js';
import { passVisit } from './passing.js';
import { carry, type Visit } from './proxy.js';

async function serve(services: Services, visit: Visit): Promise<void> {
  if (!services.router || !(await passVisit(services.router, visit))) {
    await carry(services, visit);
  }
}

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
    void serve(services, { secret, target, request, response: reply.raw, wantsUpgrade: false });
  });
}

/** Node has let go of the socket, and this gives it a way to answer with anything but an upgrade. */
function responseOn(socket: Socket, request: IncomingMessage): ServerResponse {
  const response = new ServerResponse(request);
  response.shouldKeepAlive = false;
  if (request.callboxMark) {
    response.setHeader(NODE_HEADER, request.callboxMark.to);
  }
  response.assignSocket(socket);
  response.on('finish', () => socket.destroySoon());
  socket.on('drain', () => response.emit('drain'));
  socket.on('error', () => socket.destroy()).on('timeout', () => socket.destroy());
  return response;
}

/** After GraphQL has added its own listener, which would take /graphql on any host. */
export function installPreviewUpgrades(server: Server, services: Services): void {
  interceptUpgrades(server, (request, socket, head) => {
    const secret = services.previews.origins.secretIn(request.headers.host);
    if (secret === undefined) {
      return false;
    }
    socket.unshift(head);
    const response = responseOn(socket, request);
    const target = request.url ?? '/';
    void serve(services, { secret, target, request, response, wantsUpgrade: true });
    return true;
  });
}
