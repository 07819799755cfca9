// GraphQL as server-sent events, by the graphql-sse protocol with a connection for each operation. The
// request has passed the same hooks as any other, and its operation runs as one on a WebSocket does.
// The library's own handler would make one string of each result, and not wait for its reader.
import { Injectable } from '@nestjs/common';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import type { FastifyReply } from 'fastify';
import { type GraphQLError, locatedError, OperationTypeNode } from 'graphql';
import type { Gauge } from 'prom-client';
import { badInput } from '#errors';
import { ForwardingPlugin } from '../../cluster/forwarding/forwarding.plugin.js';
import { requestScopeOf } from '../../http/scope.js';
import { Metrics } from '../../metrics/metrics.js';
import { InFlight } from '../../requests/in-flight.js';
import { ErrorFormatter } from '../error-formatter.js';
import {
  type Execution,
  formatFailure,
  isSubscription,
  prepareExecution,
  sendResults,
  startExecution,
} from '../execution.js';
import { EventStream } from './event-stream.js';
import { payloadOf } from './stream-request.js';

@Injectable()
export class StreamTransport {
  private readonly open: Gauge;
  private readonly subscriptions = new Set<EventStream>();
  private isClosed = false;

  constructor(
    metrics: Metrics,
    private readonly schemaHost: GraphQLSchemaHost,
    private readonly inFlight: InFlight,
    private readonly formatter: ErrorFormatter,
    private readonly forwarding: ForwardingPlugin,
  ) {
    this.open = metrics.gauge('event_streams', 'Open responses of server-sent events.');
  }

  /** Throws only for what is no request of the protocol. Every other error is an event. */
  async serve(reply: FastifyReply): Promise<void> {
    const { request } = reply;
    const scope = requestScopeOf(request);
    const prepared = await prepareExecution(this.schemaHost.schema, payloadOf(request), scope);
    const kind = 'operation' in prepared && prepared.operation.definition.operation;
    if (request.method === 'GET' && kind === OperationTypeNode.MUTATION) {
      throw badInput('Send a mutation with POST, since a GET may be repeated on its way.');
    }
    if (scope.signal.aborted) {
      return;
    }

    const stream = new EventStream(reply, scope);
    request.callboxCutOff = (reason) => stream.cutOff(reason);
    this.open.inc();
    scope.whenOver(() => this.open.dec());

    const errors = 'operation' in prepared ? await this.run(prepared, stream, reply) : prepared;
    if (errors.length > 0 && !scope.signal.aborted) {
      await stream.next({ errors: formatFailure(this.formatter, scope, errors) });
    }
    stream.complete();
  }

  close(): void {
    this.isClosed = true;
    // After the errors of the subscriptions that the stop has just ended.
    setImmediate(() => this.subscriptions.forEach((stream) => stream.interrupt()));
  }

  /** Gives the error that ended it early, if one did. */
  private async run(
    execution: Execution,
    stream: EventStream,
    { raw }: FastifyReply,
  ): Promise<GraphQLError[]> {
    const { contextValue: context } = execution;
    const { scope } = context;
    const forwarder = this.forwarding.forwarderForSocket();
    scope.whenOver(() => forwarder?.close());
    if (isSubscription(execution)) {
      this.noteSubscription(stream, execution);
      this.inFlight.leaveOut(raw);
    }

    try {
      const results = await startExecution(execution, forwarder);
      if (scope.isSubscription) {
        // Clients take the response's head as proof that the subscription has begun.
        await forwarder?.catchUp();
        await stream.comment();
      }
      await sendResults(this.formatter, context, results, (result) => stream.next(result));
      return [];
    } catch (error) {
      return [locatedError(error, undefined)];
    }
  }

  private noteSubscription(stream: EventStream, { contextValue: { scope } }: Execution): void {
    scope.isSubscription = true;
    this.subscriptions.add(stream);
    scope.whenOver(() => this.subscriptions.delete(stream));
    if (this.isClosed) {
      stream.interrupt();
    }
  }
}
