// Each operation on a WebSocket is a request like any other: it has its own scope and id, and counts
// against the same limits.
import type { IncomingMessage } from 'node:http';
import { type ExecutionArgs, GraphQLError, type GraphQLSchema, OperationTypeNode } from 'graphql';
import { CloseCode, type Context, type SubscribePayload } from 'graphql-ws';
import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import { CallboxError, limitExceeded, messageOf } from '#errors';
import type { Access, Holder } from '../auth/access.js';
import type { ForwardingPlugin } from '../cluster/forwarding/forwarding.plugin.js';
import type { SocketForwarder } from '../cluster/forwarding/socket-forwarder.js';
import { newRequestId } from '../logging/log.js';
import type { InFlight } from '../requests/in-flight.js';
import type { RequestScope } from '../requests/request-scope.js';
import type { RequestScopes } from '../requests/request-scopes.js';
import type { RequestContext } from './context.js';
import type { ErrorFormatter } from './error-formatter.js';
import { toGraphQL } from './errors.js';
import { type Operation, prepare } from './operation.js';
import { EXECUTION_OPTIONS } from './query-limits.js';

const MAX_SUBSCRIPTIONS = 256;

interface ConnectionServices {
  readonly log: Logger;
  readonly scopes: RequestScopes;
  readonly inFlight: InFlight;
  readonly formatter: ErrorFormatter;
  readonly forwarding: ForwardingPlugin;
}

export interface OperationContext extends RequestContext {
  readonly operation: Operation;
  readonly forwarder: SocketForwarder | undefined;
}

export interface Extra {
  readonly socket: WebSocket;
  readonly request: IncomingMessage;
  connection?: SocketConnection;
}

export type SocketContext = Context<Record<string, unknown> | undefined, Extra>;

function asGraphQLError(error: unknown): GraphQLError {
  return error instanceof CallboxError
    ? new GraphQLError(error.message, { originalError: error })
    : new GraphQLError(messageOf(error), { extensions: { code: 'GRAPHQL_PARSE_FAILED' } });
}

/** One socket that has shown a valid key. Operations are known by their payloads, since ids are reused. */
export class SocketConnection implements Holder {
  private readonly scopes = new Map<SubscribePayload, RequestScope>();
  private readonly subscriptions = new Set<SubscribePayload>();
  private readonly forwarder: SocketForwarder | undefined;
  private release: (() => void) | undefined;

  constructor(
    private readonly services: ConnectionServices,
    private readonly access: Access,
    private readonly context: SocketContext,
  ) {
    const isForwarded = context.extra.request.peerToken !== undefined;
    this.release = access.hold(this, isForwarded);
    this.forwarder = isForwarded ? undefined : services.forwarding.forwarderForSocket();
  }

  /** It gives errors and never throws, since that would close the socket on every other operation. */
  begin(schema: GraphQLSchema, payload: SubscribePayload): ExecutionArgs | readonly GraphQLError[] {
    const { operationName, variables: variableValues, extensions } = payload;
    try {
      const { peerToken } = this.context.extra.request;
      const scope = this.services.scopes.open({
        access: this.access,
        requestId: peerToken ? String(extensions?.request) : newRequestId(),
        peerToken,
        onCutOff: (reason) => this.cutOff(reason),
      });
      this.scopes.set(payload, scope);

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
      const contextValue: OperationContext = { scope, operation, forwarder: this.forwarder };
      return { ...args, contextValue, options: EXECUTION_OPTIONS };
    } catch (error) {
      return [asGraphQLError(error)];
    }
  }

  note(payload: SubscribePayload, errors: readonly GraphQLError[] | undefined): void {
    this.services.formatter.noteRequest(errors, this.scopes.get(payload));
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

  /** Fails all the socket's operations together, so that none appears to complete normally. */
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
    this.forwarder?.close();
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
