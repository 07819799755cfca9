// GraphQL over WebSockets, by the graphql-ws protocol. Nest's own support for it would parse and write
// each message whole, with no way to charge it to the budget first.
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Inject, Injectable } from '@nestjs/common';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { handleProtocols } from 'graphql-ws';
import type { Logger } from 'pino';
import type { Counter, Gauge } from 'prom-client';
import { type WebSocket, WebSocketServer } from 'ws';
import { Authenticator } from '../../auth/authenticator.js';
import { ForwardingPlugin } from '../../cluster/forwarding/forwarding.plugin.js';
import { addNodeHeader } from '../../cluster/peer-authentication.js';
import { SETTINGS } from '../../config/config.module.js';
import type { Settings } from '../../config/settings.js';
import { isOriginAllowed } from '../../http/cors.js';
import { LOGGER } from '../../logging/logging.module.js';
import { Metrics } from '../../metrics/metrics.js';
import { InFlight } from '../../requests/in-flight.js';
import { RequestScopes } from '../../requests/request-scopes.js';
import { ErrorFormatter } from '../error-formatter.js';
import { KEEP_ALIVE_MS } from '../outbox.js';
import { GRAPHQL_PATH } from '../path.js';
import { SocketProtocol } from './socket-protocol.js';

const CLOSE_GOING_AWAY = 1001;

/** Ends a socket whose client no longer answers pings, and answers the client's own. */
function keepAlive(socket: WebSocket): void {
  let hasAnswered = true;
  const timer = setInterval(() => {
    // While it is not read, its answer cannot be seen.
    if (!hasAnswered && !socket.isPaused) {
      socket.terminate();
    }
    hasAnswered = false;
    socket.ping();
  }, KEEP_ALIVE_MS);
  socket.on('pong', () => (hasAnswered = true)).on('close', () => clearInterval(timer));

  // One at a time, or a client that pings and never reads would fill the memory with pongs.
  let isPonging = false;
  socket.on('ping', (data) => {
    if (!isPonging) {
      isPonging = true;
      socket.pong(data, undefined, () => (isPonging = false));
    }
  });
}

@Injectable()
export class SocketTransport {
  readonly operations: Counter;
  private readonly open: Gauge;
  private readonly server: WebSocketServer;

  constructor(
    @Inject(SETTINGS) settings: Settings,
    @Inject(LOGGER) readonly log: Logger,
    readonly metrics: Metrics,
    readonly authenticator: Authenticator,
    readonly schemaHost: GraphQLSchemaHost,
    readonly scopes: RequestScopes,
    readonly inFlight: InFlight,
    readonly formatter: ErrorFormatter,
    readonly forwarding: ForwardingPlugin,
  ) {
    this.operations = metrics.counter('websocket_operations_total', 'Operations begun.');
    this.open = metrics.gauge('websockets', 'Open WebSockets.');
    this.server = addNodeHeader(
      new WebSocketServer({
        noServer: true,
        path: GRAPHQL_PATH,
        handleProtocols,
        autoPong: false,
        maxPayload: settings.maxBodyMb << 20,
        verifyClient: ({ req }, answer) => answer(isOriginAllowed(req, settings.corsOrigins), 403),
      }),
    );
  }

  /** Refuses an upgrade to any other path. */
  takeUpgrade(request: IncomingMessage, stream: Socket, head: Buffer): void {
    this.server.handleUpgrade(request, stream, head, (socket) => {
      this.open.inc();
      socket.on('close', () => this.open.dec());
      socket.on('error', ({ message }) => this.log.debug({ reason: message }, 'WebSocket failed'));
      keepAlive(socket);
      new SocketProtocol(this, socket, request).start();
    });
  }

  close(): void {
    this.server.close();
    // After the errors of the operations that the stop has just ended.
    setImmediate(() =>
      this.server.clients.forEach((socket) => socket.close(CLOSE_GOING_AWAY, 'Going away')),
    );
  }
}
