// Reads a request of the graphql-sse protocol.
import type { FastifyRequest } from 'fastify';
import { badInput } from '#errors';
import type { Payload } from '../operation.js';
import { GRAPHQL_PATH } from '../path.js';

/** Some clients list the type in every request, after JSON, and are answered with JSON. */
export function asksForStream({ routeOptions, method, headers }: FastifyRequest): boolean {
  return (
    /^\s*text\/event-stream\b/i.test(headers.accept ?? '') &&
    routeOptions.url === GRAPHQL_PATH &&
    (method === 'POST' || method === 'GET')
  );
}

function parseVariables(text: unknown): unknown {
  try {
    return typeof text === 'string' && text !== '' ? JSON.parse(text) : undefined;
  } catch {
    throw badInput('The parameter variables is not JSON.');
  }
}

export function payloadOf({ method, body, query: parameters }: FastifyRequest): Payload {
  const given = ((method === 'GET' ? parameters : body) ?? {}) as Record<string, unknown>;
  const { query, operationName = null } = given;
  const variables = (method === 'GET' ? parseVariables(given.variables) : given.variables) ?? {};
  if (typeof query !== 'string') {
    throw badInput('Give the operation as query, such as {"query": "subscription { ... }"}.');
  }
  if (operationName !== null && typeof operationName !== 'string') {
    throw badInput('operationName must be a string.');
  }
  if (typeof variables !== 'object' || Array.isArray(variables)) {
    throw badInput('variables must be an object.');
  }
  return { query, operationName, variables: variables as Payload['variables'] };
}
