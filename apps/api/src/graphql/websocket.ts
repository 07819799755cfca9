// GraphQL over WebSockets. A socket is identified once, and then each operation on it is a request
// like any other: it has its own scope and id, and counts against the same limits.
import type { IncomingMessage } from 'node:http';
import {
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  GraphQLError,
  type GraphQLSchema,
  OperationTypeNode,
  subscribe,
} from 'graphql';
import { CloseCode, type Context, type ServerOptions, type SubscribePayload } from 'graphql-ws';
import { type WebSocket, WebSocketServer } from 'ws';
import { CallboxError, limitExceeded, messageOf } from '#errors';
import type { Access, Holder } from '../auth/access.js';
import { nameSelfOn } from '../cluster/arrivals.js';
import { isOriginAllowed } from '../http/cors.js';
import { newRequestId } from '../log.js';
import { type Results, SocketPassing } from '../passing/over-socket.js';
import type { Operation } from '../passing/plan.js';
import type { Services } from '../services.js';
import { noteRequest, toGraphQL } from './errors.js';
import { prepare } from './prepare.js';
import { EXECUTION_OPTIONS } from './query-limits.js';
import { type RequestContext, RequestScope } from './request-scope.js';

const MAX_SUBSCRIPTIONS = 256;

/** With this much unsent, the client's messages are not read until it has caught up. */
const MAX_UNSENT_BYTES = 1 << 20;

/** What a stranger may send before it has shown a key. */
const MAX_UNIDENTIFIED_BYTES = 64 << 10;

/** The standard's "try again later". */
const CLOSE_OVER_LIMIT = 1013;

const identified = new WeakSet<WebSocket>();

interface OperationContext extends RequestContext {
  readonly operation: Operation;
  readonly passing: SocketPassing | undefined;
}

interface Extra {
  readonly socket: WebSocket;
  readonly request: IncomingMessage;
  connection?: Connection;
}

type SocketContext = Context<Record<string, unknown> | undefined, Extra>;

function asGraphQLError(error: unknown): GraphQLError {
  return error instanceof CallboxError
    ? new GraphQLError(error.message, { originalError: error })
    : new GraphQLError(messageOf(error), { extensions: { code: 'GRAPHQL_PARSE_FAILED' } });
}

/** One socket that has been let in. Operations are known by their payloads, since ids are reused. */
class Connection implements Holder {
  private readonly scopes = new Map<SubscribePayload, RequestScope>();
  private readonly subscriptions = new Set<SubscribePayload>();
  private readonly passing: SocketPassing | undefined;
  private release: (() => void) | undefined;

  constructor(
    private readonly services: Services,
    private readonly access: Access,
    private readonly context: SocketContext,
  ) {
    const isPassed = context.extra.request.callboxMark !== undefined;
    this.release = access.hold(this, isPassed);
    this.passing =
      services.router && !isPassed ? new SocketPassing(services, services.router) : undefined;
  }

  /** It gives errors and never throws, since that would close the socket on every other operation. */
  begin(schema: GraphQLSchema, payload: SubscribePayload): ExecutionArgs | readonly GraphQLError[] {
    const { operationName, variables: variableValues, extensions } = payload;
    try {
      const mark = this.context.extra.request.callboxMark;
      const id = mark ? String(extensions?.request) : newRequestId();
      const cutOff = (reason: CallboxError): void => this.cutOff(reason);
      const scope = new RequestScope(this.services, this.access, id, cutOff, mark);
      this.scopes.set(payload, scope);
      this.services.metrics.socketOperations.inc();

      const operation = prepare(schema, payload);
      if (!('document' in operation)) {
        return operation;
      }
      if (operation.definition.operation === OperationTypeNode.SUBSCRIPTION) {
        this.addSubscription(payload);
      } else {
        this.services.inFlight.begin();
        scope.whenOver(this.services.inFlight.end);
      }
      const args = { schema, document: operation.document, operationName, variableValues };
      const contextValue: OperationContext = { scope, operation, passing: this.passing };
      return { ...args, contextValue, options: EXECUTION_OPTIONS };
    } catch (error) {
      return [asGraphQLError(error)];
    }
  }

  note(payload: SubscribePayload, errors: readonly GraphQLError[] | undefined): void {
    noteRequest(errors, this.scopes.get(payload));
  }

  finish(payload: SubscribePayload, isAnswered: boolean): void {
    const scope = this.scopes.get(payload);
    this.scopes.delete(payload);
    this.subscriptions.delete(payload);
    if (!scope) {
      return;
    }
    if (isAnswered) {
      scope.close();
    } else {
      scope.abandon();
    }
    const { tenant, key } = this.access;
    this.services.log.debug(
      { request: scope.requestId, tenant: tenant.name, keyId: key.id },
      'operation ended',
    );
  }

  /** Whichever operation hears first, none may seem to have completed. */
  cutOff(reason: CallboxError): void {
    const { socket } = this.context.extra;
    for (const id of Object.keys(this.context.subscriptions)) {
      socket.send(JSON.stringify({ id, type: 'error', payload: [toGraphQL(reason)] }));
    }
    socket.close(CloseCode.Forbidden, reason.message);
    this.close();
  }

  close(): void {
    this.release?.();
    this.release = undefined;
    [...this.scopes.keys()].forEach((payload) => this.finish(payload, false));
    this.passing?.close();
  }

  private addSubscription(payload: SubscribePayload): void {
    if (this.subscriptions.size >= MAX_SUBSCRIPTIONS) {
      throw limitExceeded(
        `A WebSocket may have ${MAX_SUBSCRIPTIONS} subscriptions. End one, or open another socket.`,
      );
    }
    this.subscriptions.add(payload);
  }
}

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
    const { scope, operation, passing } = args.contextValue as OperationContext;
    return passing ? passing.run(scope, operation, () => run(args)) : run(args);
  };
}

/** A browser cannot set headers on a WebSocket, so the key may be in the connection's parameters. */
async function letIn(services: Services, context: SocketContext): Promise<boolean> {
  const { connectionParams: given, extra } = context;
  const { socket, request } = extra;
  try {
    const access = await services.authenticator.identify(
      given?.authorization ?? given?.Authorization ?? request.headers.authorization,
    );
    if (socket.readyState === socket.OPEN) {
      extra.connection = new Connection(services, access, context);
      identified.add(socket);
    }
  } catch (error) {
    const { code, message } = error as CallboxError;
    services.metrics.errors.inc({ code });
    services.log.info({ request: newRequestId(), code }, 'WebSocket refused');
    // The reason for a close has room for a sentence.
    const closeCode = code === 'UNAUTHENTICATED' ? CloseCode.Forbidden : CLOSE_OVER_LIMIT;
    socket.close(closeCode, message.split('. ', 1)[0]);
  }
  return extra.connection !== undefined;
}

function listen({ settings, log, metrics }: Services, path: string): WebSocketServer {
  const server = new WebSocketServer({
    noServer: true,
    path,
    maxPayload: settings.maxBodyMb << 20,
    verifyClient: ({ req }, answer) => answer(isOriginAllowed(req, settings.corsOrigins), 403),
  });

  return nameSelfOn(server).on('connection', (socket, { socket: stream }) => {
    metrics.sockets.inc();
    socket.on('close', () => metrics.sockets.dec());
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

export function socketOptions(
  services: Services,
  path: string,
  schema: () => GraphQLSchema,
): object {
  const hooks: ServerOptions<Record<string, unknown> | undefined, Extra> = {
    onConnect: (context) => letIn(services, context),
    onSubscribe: ({ extra }, _id, payload) => extra.connection?.begin(schema(), payload),
    // `begin` has validated. With this given, Nest does not do it again.
    validate: () => [],
    execute: routed(execute),
    subscribe: routed(subscribeInScope),
    onNext: ({ extra }, _id, payload, _args, { errors }) => extra.connection?.note(payload, errors),
    onError({ extra }, _id, payload, errors) {
      extra.connection?.note(payload, errors);
      extra.connection?.finish(payload, false);
    },
    onComplete: ({ extra, subscriptions }, id, payload) =>
      extra.connection?.finish(payload, id in subscriptions),
    onClose: ({ extra }) => extra.connection?.close(),
  };
  return { ...hooks, server: listen(services, path) };
}
