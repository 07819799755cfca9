// Passes on operations that arrive over HTTP. Apollo has parsed and validated them by then, so what
// is malformed is refused here, and a request for this node's own sandboxes pays only for the plan.
import type { GraphQLRequestContext, GraphQLResponse } from '@apollo/server';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { CallboxError } from '#errors';
import type { Node } from '../cluster/directory.js';
import { toGraphQL } from '../graphql/errors.js';
import type { RequestContext, RequestScope } from '../graphql/request-scope.js';
import { responseOf, writtenResult } from '../graphql/response.js';
import { statusOf } from '../http/refusals.js';
import type { Services } from '../services.js';
import { MixedOperation } from './mixed.js';
import { planFor } from './plan.js';
import { cutOffIfUnwelcome, type Router } from './router.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The JSON body as it was sent. */
    callboxBody?: string;
  }
}

export function keepBodies(server: FastifyInstance): void {
  const parse = server.getDefaultJsonParser('error', 'error');
  server.removeContentTypeParser('application/json');
  server.addContentTypeParser<string>(
    'application/json',
    { parseAs: 'string' },
    (request, body, done) => {
      request.callboxBody = body;
      void parse(request, body, done);
    },
  );
}

/** Null if the node did not answer. */
async function passWhole(
  router: Router,
  node: Node,
  scope: RequestScope,
  { method, url, callboxBody: body }: FastifyRequest,
): Promise<GraphQLResponse | null> {
  const authorization = `Bearer ${scope.access.bearer}`;
  const search = url.includes('?') ? url.slice(url.indexOf('?')) : '';
  try {
    const head = { authorization, request: scope.requestId, method, search };
    const { status, text } = await router.lines.ask(node, scope, head, body);
    return responseOf(writtenResult(text), status);
  } catch (error) {
    cutOffIfUnwelcome(scope, error);
    await router.settle(node, error, scope.signal);
    return null;
  }
}

/** Null for an operation that this node is to execute. */
export async function passOverHttp(
  services: Services,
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
    if (plan === 'mixed') {
      const result = await new MixedOperation(services, router, scope, operation).run();
      return result ? responseOf(result) : null;
    }
    return plan === 'here' ? null : await passWhole(router, plan, scope, request);
  } catch (error) {
    if (error instanceof CallboxError) {
      return responseOf({ errors: [toGraphQL(error)] }, statusOf(error));
    }
    throw error;
  }
}
