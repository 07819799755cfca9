// Forwards operations that arrive over HTTP. Apollo has parsed and validated them by then, so what
// is malformed is refused here, and a request for this node's own sandboxes pays only for the plan.
import type {
  ApolloServerPlugin,
  GraphQLRequestContext,
  GraphQLRequestListener,
  GraphQLResponse,
} from '@apollo/server';
import { Inject, Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { type Node, Router } from '#cluster';
import { CallboxError } from '#errors';
import type { RequestContext } from '../../graphql/context.js';
import { ErrorFormatter } from '../../graphql/error-formatter.js';
import { toGraphQL } from '../../graphql/errors.js';
import { responseOf } from '../../graphql/response.js';
import { statusOf } from '../../http/error.filter.js';
import { RawJson } from '../../json/write-json.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { planFor } from './plan.js';
import { cutOffIfRevoked } from './revocation.js';
import { SocketForwarder } from './socket-forwarder.js';
import { SplitOperation } from './split-operation.js';

/** Null if the node did not answer. */
async function forwardWhole(
  router: Router,
  node: Node,
  scope: RequestScope,
  { method, url, callboxBody: body = Buffer.alloc(0) }: FastifyRequest,
): Promise<GraphQLResponse | null> {
  const authorization = `Bearer ${scope.access.bearer}`;
  const search = url.includes('?') ? url.slice(url.indexOf('?')) : '';
  try {
    const head = { authorization, request: scope.requestId, method, search };
    const answer = await router.connections.ask(node, head, body, scope);
    await scope.size.spendOnBuffer(answer.body);
    scope.largeResult = new RawJson([answer.body]);
    return responseOf({}, answer.status);
  } catch (error) {
    cutOffIfRevoked(scope, error);
    await router.settle(node, error, scope.signal);
    return null;
  }
}

@Injectable()
export class ForwardingPlugin implements ApolloServerPlugin<RequestContext> {
  constructor(
    @Inject(Router) private readonly router: Router | null,
    private readonly formatter: ErrorFormatter,
  ) {}

  requestDidStart(): Promise<GraphQLRequestListener<RequestContext> | undefined> {
    const { router } = this;
    return Promise.resolve(
      router ? { responseForOperation: (context) => this.forward(router, context) } : undefined,
    );
  }

  /** Makes the forwarder for one client's WebSocket or event stream. Undefined outside a cluster. */
  forwarderForSocket(): SocketForwarder | undefined {
    return this.router ? new SocketForwarder(this.formatter, this.router) : undefined;
  }

  /** Null for an operation that this node is to execute. */
  private async forward(
    router: Router,
    context: GraphQLRequestContext<RequestContext>,
  ): Promise<GraphQLResponse | null> {
    const { schema, document, operation: definition, source: query = '', contextValue } = context;
    const { scope, request } = contextValue;
    if (!document || !definition || !request) {
      return null;
    }

    try {
      const { operationName, variables } = context.request;
      const operation = {
        schema,
        document,
        definition,
        payload: { query, operationName, variables },
      };
      const plan = await planFor(router, scope, operation);
      if (plan === 'split') {
        const result = await new SplitOperation(
          this.formatter,
          router,
          contextValue,
          operation,
        ).run();
        return result ? responseOf(result) : null;
      }
      return plan === 'here' ? null : await forwardWhole(router, plan, scope, request);
    } catch (error) {
      if (error instanceof CallboxError) {
        return responseOf({ errors: [toGraphQL(error)] }, statusOf(error));
      }
      throw error;
    }
  }
}
