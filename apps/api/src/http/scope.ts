import type { FastifyReply, FastifyRequest } from 'fastify';
import type { RequestScope } from '../graphql/request-scope.js';

declare module 'fastify' {
  interface FastifyRequest {
    callboxScope?: RequestScope;
  }
}

/** The scope ends with the reply, which closes when it has been sent or when the client leaves. */
export function attachScope(
  request: FastifyRequest,
  { raw }: FastifyReply,
  scope: RequestScope,
): void {
  request.callboxScope = scope;
  raw.on('close', () => (raw.writableFinished ? scope.close() : scope.abandon()));
}

/** A route's only way to sandboxes. An open route has no scope. */
export function requestScopeOf({ callboxScope, routeOptions }: FastifyRequest): RequestScope {
  if (!callboxScope) {
    throw new Error(`The route ${routeOptions.url} takes no key, so it has no scope.`);
  }
  return callboxScope;
}
