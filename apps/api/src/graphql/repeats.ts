// A lone mutation that Apollo has accepted before is answered in front of it, since Apollo would only
// hash the query, find it again, and await hooks that have nothing to do. Nothing is refused here:
// whatever is not an everyday request, or does not succeed, goes on to Apollo.
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { requestScopeOf } from '../http/scope.js';
import type { Variables } from './coercion.js';
import { contextOf, takeCalls } from './context.js';
import type { LoneMutation, LoneMutations } from './lone-mutation.js';
import { checkVariables } from './query-limits.js';
import type { RequestContext } from './request-scope.js';
import { stringifyResult } from './response.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** For Apollo to go on with. Its mutation may have been made already. */
    callboxContext?: RequestContext;
  }
}

/** What Apollo answers in `JSON_TYPE`. */
const PLAIN_ACCEPTS: readonly unknown[] = [undefined, '*/*', 'application/json'];
const JSON_TYPE = 'application/json; charset=utf-8';

interface Body {
  readonly query?: unknown;
  readonly variables?: Variables | null;
  readonly operationName?: unknown;
  readonly extensions?: unknown;
}

function repeatedBy(request: FastifyRequest, known: LoneMutations): LoneMutation | undefined {
  const { query, variables, operationName, extensions } = (request.body ?? {}) as Body;
  const mutation = typeof query === 'string' ? known.findByText(query) : undefined;
  const name = mutation?.operation.name?.value;
  const isEveryday =
    request.method === 'POST' &&
    PLAIN_ACCEPTS.includes(request.headers.accept) &&
    extensions === undefined &&
    (operationName ?? name) === name &&
    typeof (variables ?? {}) === 'object' &&
    !Array.isArray(variables);
  return isEveryday ? mutation : undefined;
}

/** Undefined if it is left to Apollo. */
async function answer(mutation: LoneMutation, reply: FastifyReply): Promise<string | undefined> {
  const { request } = reply;
  const { schema, operation } = mutation;
  const { variables } = request.body as Body;
  try {
    checkVariables(operation, variables);
  } catch {
    return undefined;
  }

  const context = contextOf(requestScopeOf(request), request);
  const data = await mutation.run(takeCalls(schema, operation, variables ?? {}, context), context);
  if (!data) {
    request.callboxContext = context;
    return undefined;
  }
  const result = { data };
  void reply.type(JSON_TYPE);
  return stringifyResult(context.longLists?.putIn(result) ?? result);
}

/** Before the route is added. */
export function installRepeats(server: FastifyInstance, url: string, known: LoneMutations): void {
  server.addHook('onRoute', (route) => {
    if (route.url !== url) {
      return;
    }
    const apollo = route.handler.bind(server);
    route.handler = (request, reply): unknown => {
      const mutation = repeatedBy(request, known);
      return mutation
        ? answer(mutation, reply).then((text) => text ?? apollo(request, reply))
        : apollo(request, reply);
    };
  });
}
