// Each operation on a WebSocket is a request like any other: it has its own scope and id, and counts
// against the same limits. graphql-ws keeps the protocol's state. Results are sent from here, since it
// would make one string of each.
import { addAbortListener } from 'node:events';
import {
  execute,
  type ExecutionArgs,
  type ExecutionResult,
  GraphQLError,
  type GraphQLFormattedError,
  type GraphQLSchema,
  OperationTypeNode,
  subscribe,
} from 'graphql';
import { CloseCode, type SubscribePayload } from 'graphql-ws';
import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import type { PeerToken } from '#cluster';
import { CallboxError, limitExceeded, messageOf } from '#errors';
import type { Access, Holder } from '../../auth/access.js';
import type { ForwardingPlugin } from '../../cluster/forwarding/forwarding.plugin.js';
import type { Results, SocketForwarder } from '../../cluster/forwarding/socket-forwarder.js';
import { newRequestId } from '../../logging/log.js';
import type { InFlight } from '../../requests/in-flight.js';
import type { RequestScope } from '../../requests/request-scope.js';
import type { RequestScopes } from '../../requests/request-scopes.js';
import { contextOf, type RequestContext } from '../context.js';
import type { ErrorFormatter } from '../error-formatter.js';
import { toGraphQL } from '../errors.js';
import { type Operation, prepare } from '../operation.js';
import { EXECUTION_OPTIONS } from '../query-limits.js';
import type { Outbox } from './outbox.js';

const MAX_SUBSCRIPTIONS = 256;

export interface ConnectionServices {
  readonly log: Logger;
  readonly scopes: RequestScopes;
  readonly inFlight: InFlight;
  readonly formatter: ErrorFormatter;
  readonly forwarding: ForwardingPlugin;
}

interface Channel {
  readonly socket: WebSocket;
  readonly outbox: Outbox;
  readonly peerToken: PeerToken | undefined;
  /** graphql-ws's own record. */
  readonly activeIds: () => string[];
}

export interface OperationArgs extends ExecutionArgs {
  readonly contextValue: RequestContext;
  readonly id: string;
  readonly operation: Operation;
}

function asGraphQLError(error: unknown): GraphQLError {
  return error instanceof CallboxError
    ? new GraphQLError(error.message, { originalError: error })
    : new GraphQLError(messageOf(error));
}

/** One socket that has shown a valid key. Operations are known by their payloads, since ids are reused. */
export class SocketConnection implements Holder {
  private readonly scopes = new Map<SubscribePayload, RequestScope>();
  private readonly forwarder: SocketForwarder | undefined;
  private release: (() => void) | undefined;

  constructor(
    private readonly services: ConnectionServices,
    private readonly access: Access,
    private readonly channel: Channel,
  ) {
    const isForwarded = channel.peerToken !== undefined;
    this.release = access.hold(this, isForwarded);
    this.forwarder = isForwarded ? undefined : services.forwarding.forwarderForSocket();
  }

  /** It gives errors and never throws, since that would close the socket on every other operation. */
  async prepare(
    schema: GraphQLSchema,
    { id, payload }: { id: string; payload: SubscribePayload },
    input: { readonly bytes: number; readonly memoryBytes: number },
  ): Promise<OperationArgs | readonly GraphQLError[]> {
    try {
      const scope = this.openScope(payload);
      scope.inputBytes = input.bytes;
      scope.memory.grow(input.memoryBytes);
      const contextValue = contextOf(scope);
      const operation = await prepare(schema, payload, contextValue);
      if (!('document' in operation)) {
        return operation;
      }

      if (operation.definition.operation === OperationTypeNode.SUBSCRIPTION) {
        this.checkRoomForSubscription();
        scope.isSubscription = true;
      } else {
        this.services.inFlight.begin();
        scope.whenOver(this.services.inFlight.end);
      }
      return {
        ...{ id, operation, schema, contextValue, options: EXECUTION_OPTIONS },
        document: operation.document,
        operationName: payload.operationName,
        variableValues: contextValue.callVariables.without(payload.variables),
      };
    } catch (error) {
      return [asGraphQLError(error)];
    }
  }

  /** Gives graphql-ws a stream with no results, which ends when all of them have been sent. */
  async run(args: OperationArgs): Promise<AsyncIterableIterator<ExecutionResult>> {
    const { contextValue: context, operation } = args;
    const { scope } = context;
    const runHere = (): Results | Promise<Results> =>
      (scope.isSubscription ? subscribe : execute)(args);
    const results = await (this.forwarder?.run(context, operation, runHere) ?? runHere());
    if (Symbol.asyncIterator in results) {
      addAbortListener(scope.signal, () => void results.return?.().catch(() => undefined));
    }

    const done = { done: true, value: undefined } as const;
    const stream: AsyncIterableIterator<ExecutionResult> = {
      [Symbol.asyncIterator]: () => stream,
      next: () => this.sendAll(args, results).then(() => done),
      return: () => Promise.resolve(scope.abandon()).then(() => done),
    };
    return stream;
  }

  /** `code` is for an error that has no cause: one of parsing or validation, or a fault of ours. */
  format(
    payload: SubscribePayload,
    errors: readonly GraphQLError[],
    code?: string,
  ): GraphQLFormattedError[] {
    const { formatter } = this.services;
    formatter.noteRequest(errors, this.scopes.get(payload));
    return errors.map((error) =>
      formatter.format(
        { ...error.toJSON(), extensions: { code: error.originalError ? undefined : code } },
        error,
      ),
    );
  }

  finish(payload: SubscribePayload, isAnswered: boolean): void {
    const scope = this.scopes.get(payload);
    this.scopes.delete(payload);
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
    const { socket, outbox, activeIds } = this.channel;
    for (const id of outbox.isInMessage ? [] : activeIds()) {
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

  private openScope(payload: SubscribePayload): RequestScope {
    if (!this.release) {
      throw new CallboxError('UNAVAILABLE', 'The WebSocket has closed.');
    }
    const { peerToken } = this.channel;
    const scope = this.services.scopes.open({
      access: this.access,
      requestId: peerToken ? String(payload.extensions?.request) : newRequestId(),
      peerToken,
      onCutOff: (reason) => this.cutOff(reason),
    });
    this.scopes.set(payload, scope);
    return scope;
  }

  private checkRoomForSubscription(): void {
    if (
      [...this.scopes.values()].filter(({ isSubscription }) => isSubscription).length >=
      MAX_SUBSCRIPTIONS
    ) {
      throw limitExceeded(
        `A WebSocket may have ${MAX_SUBSCRIPTIONS} subscriptions. End one, or open another socket.`,
      );
    }
  }

  private async sendAll(
    { id, operation, contextValue }: OperationArgs,
    results: Results,
  ): Promise<void> {
    const { scope, largeValues } = contextValue;
    for await (const result of Symbol.asyncIterator in results ? results : [results]) {
      // To go on after an event that was refused would leave a gap.
      if (scope.isSubscription && scope.size.refusal) {
        throw scope.size.refusal;
      }
      if (scope.signal.aborted) {
        return;
      }
      largeValues?.putInto(result.data);
      const errors = result.errors && this.format(operation.payload, result.errors);
      const payload = errors ? { ...result, errors } : result;
      await this.channel.outbox.sendResult(scope, { id, type: 'next', payload });
      scope.size.reset();
    }
  }
}
