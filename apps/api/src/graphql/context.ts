// The context of an operation that arrives over HTTP.
import type { FastifyRequest } from 'fastify';
import type { GraphQLSchema, OperationDefinitionNode } from 'graphql';
import { callListsIn, CallVariables } from './call-variables.js';
import type { Variables } from './coercion.js';
import { LongLists } from './long-lists.js';
import type { RequestContext, RequestScope } from './request-scope.js';

export function contextOf(scope: RequestScope, request?: FastifyRequest): RequestContext {
  return { scope, request, longLists: new LongLists(), callVariables: new CallVariables() };
}

/** Moves the lists of calls into the context, and returns the variables that are left. */
export function takeCalls(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode | undefined,
  variables: Variables,
  { callVariables }: RequestContext,
): Variables {
  const lists = callListsIn(operation, variables);
  return lists.length > 0 && callVariables
    ? callVariables.take(schema, lists, variables)
    : variables;
}
