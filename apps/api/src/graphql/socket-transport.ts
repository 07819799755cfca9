// GraphQL over WebSockets, by the graphql-ws protocol. A socket shows its key once.
import { Inject, Injectable } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import { type ExecutionArgs, type ExecutionResult, execute, subscribe } from 'graphql';
import { CloseCode, type ServerOptions } from 'graphql-ws';
import type { Logger } from 'pino';
import { type WebSocket, WebSocketServer } from 'ws';
import type { CallboxError } from '#errors';
import { Authenticator } from '../auth/authenticator.js';
import { ForwardingPlugin } from '../cluster/forwarding/forwarding.plugin.js';
import type { Results } from '../cluster/forwarding/socket-forwarder.js';
import { addNodeHeader } from '../cluster/peer-authentication.js';
import { SETTINGS } from '../config/config.module.js';
import type { Settings } from '../config/settings.js';
import { isOriginAllowed } from '../http/cors.js';
import { newRequestId } from '../logging/log.js';
import { LOGGER } from '../logging/logging.module.js';
import { Metrics } from '../metrics/metrics.js';
import { InFlight } from '../requests/in-flight.js';
import { RequestScopes } from '../requests/request-scopes.js';
import type { RequestContext } from './context.js';
import { ErrorFormatter } from './error-formatter.js';
import { GRAPHQL_PATH } from './path.js';
import {
  type Extra,
  type OperationContext,
  SocketConnection,
  type SocketContext,
} from './socket-connection.js';

/** With this much unsent, the client's messages are not read until it has caught up. */
const MAX_UNSENT_BYTES = 1 << 20;

/** What a stranger may send before it has shown a key. */
const MAX_UNIDENTIFIED_BYTES = 64 << 10;

/** The standard's "try again later". */
const CLOSE_OVER_LIMIT = 1013;

/** Ends the source with the scope, and the scope with the source, whichever is first. */
async function subscribeInScope(
  args: ExecutionArgs,
): Promise<AsyncGenerator<ExecutionResult, void, void> | ExecutionResult> {
  const { scope } = args.contextValue as RequestContext;
  scope.isSubscription = true;
  const result = await subscribe(args);
  if (Symbol.asyncIterator in result) {
    const endSource = result.return.bind(result);
    const stop = (): void => void endSource().catch(() => undefined);
    scope.signal.addEventListener('abort', stop);
    if (scope.signal.aborted) {
      stop();
    }
    result.return = () => {
      scope.abandon();
      return Promise.resolve({ done: true, value: undefined });
    };
  }
  return result;
}

/** In a cluster, the operation may be another node's to run. */
function routed(run: (args: ExecutionArgs) => Results | Promise<Results>): typeof run {
  return (args) => {
    const { scope, operation, forwarder } = args.contextValue as OperationContext;
    return forwarder ? forwarder.run(scope, operation, () => run(args)) : run(args);
  };
}

@Injectable()
export class SocketTransport {
  private readonly identified = new WeakSet<WebSocket>();

  constructor(
    @Inject(SETTINGS) private readonly settings: Settings,
    @Inject(LOGGER) readonly log: Logger,
    private readonly metrics: Metrics,
    private readonly authenticator: Authenticator,
    private readonly modules: ModuleRef,
    readonly scopes: RequestScopes,
    readonly inFlight: InFlight,
    readonly formatter: ErrorFormatter,
    readonly forwarding: ForwardingPlugin,
  ) {}

  /** For Nest's `subscriptions` option. */
  options(): object {
    const operations = this.metrics.counter('websocket_operations_total', 'Operations begun.');
    const hooks: ServerOptions<Record<string, unknown> | undefined, Extra> = {
      onConnect: (context) => this.authenticate(context),
      onSubscribe: ({ extra }, _id, payload) => {
        operations.inc();
        const { schema } = this.modules.get(GraphQLSchemaHost, { strict: false });
        return extra.connection?.begin(schema, payload);
      },
      // `begin` has validated. With this given, Nest does not do it again.
      validate: () => [],
      execute: routed(execute),
      subscribe: routed(subscribeInScope),
      onNext: ({ extra }, _id, payload, _args, { errors }) =>
        extra.connection?.note(payload, errors),
      onError({ extra }, _id, payload, errors) {
        extra.connection?.note(payload, errors);
        extra.connection?.finish(payload, false);
      },
      onComplete: ({ extra, subscriptions }, id, payload) =>
        extra.connection?.finish(payload, id in subscriptions),
      onClose: ({ extra }) => extra.connection?.close(),
    };
    return { ...hooks, server: this.createServer() };
  }

  /** A browser cannot set headers on a WebSocket, so the key may be in the connection's parameters. */
  private async authenticate(context: SocketContext): Promise<boolean> {
    const { connectionParams: given, extra } = context;
    const { socket, request } = extra;
    try {
      const access = await this.authenticator.identify(
        given?.authorization ?? given?.Authorization ?? request.headers.authorization,
      );
      if (socket.readyState === socket.OPEN) {
        extra.connection = new SocketConnection(this, access, context);
        this.identified.add(socket);
      }
    } catch (error) {
      const { code, message } = error as CallboxError;
      this.metrics.errors.inc({ code });
      this.log.info({ request: newRequestId(), code }, 'WebSocket refused');
      // The reason for a close has room for a sentence.
      const closeCode = code === 'UNAUTHENTICATED' ? CloseCode.Forbidden : CLOSE_OVER_LIMIT;
      socket.close(closeCode, message.split('. ', 1)[0]);
    }
    return extra.connection !== undefined;
  }

  private createServer(): WebSocketServer {
    const { settings, log, metrics, identified } = this;
    const open = metrics.gauge('websockets', 'Open WebSockets.');
    const server = new WebSocketServer({
      noServer: true,
      path: GRAPHQL_PATH,
      maxPayload: settings.maxBodyMb << 20,
      verifyClient: ({ req }, answer) => answer(isOriginAllowed(req, settings.corsOrigins), 403),
    });

    return addNodeHeader(server).on('connection', (socket, { socket: stream }) => {
      open.inc();
      socket.on('close', () => open.dec());
      socket.on('message', () => socket.bufferedAmount > MAX_UNSENT_BYTES && socket.pause());
      stream.on('drain', () => socket.isPaused && socket.resume());

      const most = stream.bytesRead + MAX_UNIDENTIFIED_BYTES;
      stream.on(
        'data',
        () => !identified.has(socket) && stream.bytesRead > most && socket.terminate(),
      );

      // graphql-ws is about to add a listener that prints a client's mistake as a fault of ours.
      process.nextTick(() =>
        socket
          .removeAllListeners('error')
          .on('error', ({ message }) => log.debug({ reason: message }, 'WebSocket failed')),
      );
    });
  }
}
