// Passes on operations that arrive over HTTP. Apollo has parsed and validated them by then, so what
// is malformed is refused here, and a request for this node's own sandboxes pays only for the plan.
import type { IncomingMessage } from 'node:http';
import { type GraphQLRequestContext, type GraphQLResponse, HeaderMap } from '@apollo/server';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { FormattedExecutionResult } from 'graphql';
import { CallboxError } from '#errors';
import type { Node } from './nodes.js';
import { toGraphQL } from '../graphql/errors.js';
import type { RequestContext } from '../graphql/request-scope.js';
import { statusOf } from '../http/refusals.js';
import type { Services } from '../services.js';
import { MixedOperation } from './mixed.js';
import { planFor } from './plan.js';
import type { Router } from './router.js';

const KEPT_HEADERS = ['www-authenticate', 'retry-after'];

declare module 'fastify' {
  interface FastifyRequest {
    /** The JSON body as it was sent. */
    callboxBody?: Buffer;
  }
}

export function keepBodies(server: FastifyInstance): void {
  const parse = server.getDefaultJsonParser('error', 'error');
  server.removeContentTypeParser('application/json');
  server.addContentTypeParser<Buffer>(
    'application/json',
    { parseAs: 'buffer' },
    (request, body, done) => {
      request.callboxBody = body;
      void parse(request, body.toString(), done);
    },
  );
}

/** Another node's response rides through Apollo as text, and is never parsed. */
export function stringifyResult(result: FormattedExecutionResult): string {
  return (result.extensions?.passed as string | undefined) ?? `${JSON.stringify(result)}\n`;
}

function responseOf(
  singleResult: FormattedExecutionResult,
  status = 200,
  headers = new HeaderMap(),
): GraphQLResponse {
  return { http: { status, headers }, body: { kind: 'single', singleResult } };
}

/** By events, which cost a short answer less than an iterator does. */
function textOf(answer: IncomingMessage): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    answer.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
    answer.on('end', () => resolve(Buffer.concat(chunks).toString()));
  });
}

/** Null if the node did not answer. The response is held, so that half of one is never sent. */
async function passWhole(
  router: Router,
  node: Node,
  { scope }: RequestContext,
  { method, url: path, callboxBody: body }: FastifyRequest,
): Promise<GraphQLResponse | null> {
  const { headers, entry, signal } = router.credentialsOf(scope);
  try {
    const all = [...headers, 'Content-Type', 'application/json'];
    const answer = await router.peers.send(node, {
      method,
      path,
      body,
      entry,
      signal,
      headers: all,
    });
    const passed = await textOf(answer);
    const kept = KEPT_HEADERS.filter((name) => name in answer.headers).map(
      (name) => [name, String(answer.headers[name])] as const,
    );
    return responseOf({ extensions: { passed } }, answer.statusCode, new HeaderMap(kept));
  } catch (error) {
    await router.settle(node, error, signal);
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
    return plan === 'here' ? null : await passWhole(router, plan, contextValue, request);
  } catch (error) {
    if (error instanceof CallboxError) {
      return responseOf({ errors: [toGraphQL(error)] }, statusOf(error));
    }
    throw error;
  }
}
