// What happens to an HTTP request before its controller or Apollo sees it, in order.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyInstance } from 'fastify';
import type { Logger } from 'pino';
import { Cluster } from '#cluster';
import { PeerUpgrades } from '../cluster/forwarding/peer-upgrades.js';
import { checkMembership } from '../cluster/membership-check.js';
import { checkPeerToken } from '../cluster/peer-authentication.js';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { serveGraphiql } from '../console/graphiql.controller.js';
import { asksForStream } from '../graphql/event-streams/stream-request.js';
import { StreamTransport } from '../graphql/event-streams/stream-transport.js';
import { SocketTransport } from '../graphql/sockets/socket-transport.js';
import { LOGGER } from '../logging/logging.module.js';
import { Metrics } from '../metrics/metrics.js';
import { PreviewRouting } from '../previews/routing.js';
import { IdleConnections } from '../requests/idle-connections.js';
import { recordRequest } from './access-log.js';
import { AuthenticationHook } from './authentication.hook.js';
import { installBodyParser } from './bodies.js';
import { installCors } from './cors.js';
import { sendResult } from './responses.js';

@Injectable()
export class RequestPipeline {
  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) private readonly log: Logger,
    @Inject(Cluster) private readonly cluster: Cluster | null,
    private readonly metrics: Metrics,
    private readonly idle: IdleConnections,
    private readonly previews: PreviewRouting,
    private readonly authentication: AuthenticationHook,
    private readonly peerUpgrades: PeerUpgrades,
    private readonly sockets: SocketTransport,
    private readonly streams: StreamTransport,
  ) {}

  /** Runs before Fastify picks a route, which must neither match a preview's path nor refuse it. */
  rewriteUrl(request: IncomingMessage): string {
    const { cluster } = this;
    cluster?.peers.tokens.authenticate(request, cluster.directory.self.id);
    return this.previews.isPreview(request) ? '/-' : (request.url ?? '/');
  }

  /** Call before Nest adds the routes. */
  async installHooks(server: FastifyInstance): Promise<void> {
    const { log, metrics, cluster, previews, authentication, idle } = this;
    server.server.on('connection', (socket: Socket) => idle.accept(socket));
    server.addHook('onRoute', ({ method, url }) =>
      log.debug({ method, route: url }, 'route added'),
    );
    // Node goes on with all the requests that it had read from a connection when that was closed.
    server.addHook('onRequest', (request, reply, done) =>
      request.raw.socket.destroyed ? void reply.hijack() : done(),
    );
    if (cluster) {
      server.addHook('onRequest', checkPeerToken).addHook('onRequest', checkMembership(cluster));
    }
    server.addHook('onRequest', (request, reply, done) => {
      if (previews.isPreview(request.raw)) {
        recordRequest(log, metrics, reply.hijack(), 'preview');
        idle.holdUntilAnswered(reply.raw);
        void previews.serve(request.raw, request.originalUrl, reply.raw);
      } else {
        done();
      }
    });
    await installCors(server, this.settings.corsOrigins);
    server.addHook('onRequest', (request, reply, done) => {
      // A stream may be open for hours, which says nothing of how fast /graphql answers.
      const route = asksForStream(request) ? 'event-stream' : request.routeOptions.url;
      recordRequest(log, metrics, reply, route ?? 'none');
      done();
    });
    server.addHook('onRequest', serveGraphiql);
    server.addHook('onRequest', async (request, reply) => {
      await authentication.onRequest(request, reply);
      if (request.callboxScope ?? request.callboxStudent) {
        idle.holdUntilAnswered(reply.raw);
      }
    });
    installBodyParser(server);
    server.addHook('preHandler', (request, reply, done) => {
      if (asksForStream(request)) {
        this.streams.serve(reply).catch(done);
      } else {
        done();
      }
    });
    server.addHook('onSend', sendResult);

    // Upgrades bypass Fastify.
    server.server.on('upgrade', (...upgrade: [IncomingMessage, Socket, Buffer]) => {
      idle.holdForGood(upgrade[1]);
      if (!this.peerUpgrades.take(...upgrade) && !previews.takeUpgrade(...upgrade)) {
        this.sockets.takeUpgrade(...upgrade);
      }
    });
  }
}
