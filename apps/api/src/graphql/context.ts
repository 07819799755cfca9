import type { FastifyRequest } from 'fastify';
import type { RequestScope } from '../requests/request-scope.js';
import { CallVariables } from './large-payloads/call-variables.js';
import { LargeValues } from './large-payloads/large-values.js';

export interface RequestContext {
  readonly scope: RequestScope;
  /** Only for a client's own request over HTTP. */
  readonly request?: FastifyRequest | undefined;
  readonly callVariables: CallVariables;
  /** Left out where the result must be plain objects. */
  readonly largeValues?: LargeValues | undefined;
}

export function contextOf(scope: RequestScope, request?: FastifyRequest): RequestContext {
  const largeValues = new LargeValues(scope.size);
  return { scope, request, largeValues, callVariables: new CallVariables() };
}
