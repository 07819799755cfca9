// Each operation on a WebSocket is a request like any other: it has its own scope and id, and counts
// against the same limits. graphql-ws keeps the protocol's state. Results are sent from here, since it
// would make one string of each.
import type { ExecutionResult, GraphQLError, GraphQLFormattedError, GraphQLSchema } from 'graphql';
import { CloseCode, type SubscribePayload } from 'graphql-ws';
import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import type { PeerToken } from '#cluster';
import { CallboxError, limitExceeded } from '#errors';
import type { Access, Holder } from '../../auth/access.js';
import type { ForwardingPlugin } from '../../cluster/forwarding/forwarding.plugin.js';
import type { SocketForwarder } from '../../cluster/forwarding/socket-forwarder.js';
import { newRequestId } from '../../logging/log.js';
import type { InFlight } from '../../requests/in-flight.js';
import type { RequestScope } from '../../requests/request-scope.js';
import type { RequestScopes } from '../../requests/request-scopes.js';
import type { ErrorFormatter } from '../error-formatter.js';
import { toGraphQL } from '../errors.js';
import {
  asRefusal,
  type Execution,
  formatFailure,
  isSubscription,
  prepareExecution,
  sendResults,
  startExecution,
} from '../execution.js';
import type { Outbox } from '../outbox.js';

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

export interface OperationArgs extends Execution {
  readonly id: string;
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
      const execution = await prepareExecution(schema, payload, scope);
      if (!('operation' in execution)) {
        return execution;
      }

      if (isSubscription(execution)) {
        this.checkRoomForSubscription();
        scope.isSubscription = true;
      } else {
        this.services.inFlight.begin();
        scope.whenOver(this.services.inFlight.end);
      }
      return { ...execution, id };
    } catch (error) {
      return [asRefusal(error)];
    }
  }

  /** Gives graphql-ws a stream with no results, which ends when all of them have been sent. */
  async run(args: OperationArgs): Promise<AsyncIterableIterator<ExecutionResult>> {
    const { id, contextValue: context } = args;
    const { scope } = context;
    const results = await startExecution(args, this.forwarder);
    const send = (payload: object): Promise<void> =>
      this.channel.outbox.sendResult(scope, { id, type: 'next', payload });

    const done = { done: true, value: undefined } as const;
    const stream: AsyncIterableIterator<ExecutionResult> = {
      [Symbol.asyncIterator]: () => stream,
      next: () => sendResults(this.services.formatter, context, results, send).then(() => done),
      return: () => Promise.resolve(scope.abandon()).then(() => done),
    };
    return stream;
  }

  /** For errors that end an operation. */
  format(payload: SubscribePayload, errors: readonly GraphQLError[]): GraphQLFormattedError[] {
    return formatFailure(this.services.formatter, this.scopes.get(payload), errors);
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
      [...this.scopes.values()].filter((scope) => scope.isSubscription).length >= MAX_SUBSCRIPTIONS
    ) {
      throw limitExceeded(
        `A WebSocket may have ${MAX_SUBSCRIPTIONS} subscriptions. End one, or open another socket.`,
      );
    }
  }
}
