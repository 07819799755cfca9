import type { FastifyRequest } from 'fastify';
import type { RequestScope } from '../requests/request-scope.js';
import { CallVariables } from './large-payloads/call-variables.js';
import { LongLists } from './large-payloads/long-lists.js';

export interface RequestContext {
  readonly scope: RequestScope;
  /** Only for a client's own request over HTTP. */
  readonly request?: FastifyRequest | undefined;
  /** These two are absent over a client's WebSocket. */
  readonly longLists?: LongLists;
  readonly callVariables?: CallVariables;
}

export function contextOf(scope: RequestScope, request?: FastifyRequest): RequestContext {
  const longLists = new LongLists(scope.size);
  return { scope, request, longLists, callVariables: new CallVariables() };
}
