import type { ApolloServerPlugin } from '@apollo/server';
import { GraphQLError, OperationTypeNode } from 'graphql';
import { badInput, CallboxError } from '#errors';
import { beforeExecuting, beforeParsing, beforeValidating } from './admission.js';
import type { RequestContext } from './context.js';

/** Apollo takes the status from the error. */
function refuse(error: unknown): never {
  if (!(error instanceof CallboxError)) {
    throw error;
  }
  const status = 'retryAfterMs' in error.details ? 429 : 400;
  throw new GraphQLError(error.message, { originalError: error, extensions: { http: { status } } });
}

/** For Apollo's `context` function, the only place before parsing where a request can be refused. */
export async function admitQuery(context: RequestContext, body: unknown): Promise<RequestContext> {
  const { query } = (body ?? {}) as { query?: unknown };
  await beforeParsing(context.scope, typeof query === 'string' ? query : '').catch(refuse);
  return context;
}

export const admissionPlugin: ApolloServerPlugin<RequestContext> = {
  requestDidStart: () =>
    Promise.resolve({
      validationDidStart: ({ contextValue, document }) =>
        beforeValidating(contextValue.scope, document),
      async didResolveOperation({ contextValue, schema, document, operation, source, request }) {
        if (operation?.operation === OperationTypeNode.SUBSCRIPTION) {
          refuse(
            badInput(
              'A subscription needs a stream. Send it with "Accept: text/event-stream", or over a WebSocket.',
            ),
          );
        }
        if (operation) {
          const { variables = {} } = request;
          const given = { schema, document, definition: operation, query: source, variables };
          await beforeExecuting(contextValue, given).catch(refuse);
        }
      },
    }),
};
