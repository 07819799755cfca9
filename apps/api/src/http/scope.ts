import { createParamDecorator } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { CallboxError } from '#errors';
import type { Access } from '../auth/access.js';
import type { StudentAccess } from '../auth/student-authenticator.js';
import { toGraphQL } from '../graphql/errors.js';
import type { RequestScope } from '../requests/request-scope.js';
import type { RequestScopes } from '../requests/request-scopes.js';

declare module 'fastify' {
  interface FastifyRequest {
    callboxScope?: RequestScope;
    /** In place of a scope, on the students' routes. */
    callboxStudent?: StudentAccess;
    /** Set by a response that can still tell of an error after its head has been sent. */
    callboxCutOff?: (reason: CallboxError) => void;
  }
}

/** Ends a request whose access has ended, whatever its route is doing. */
function cutOff(reply: FastifyReply, reason: CallboxError): void {
  const { raw, request } = reply;
  if (raw.headersSent) {
    raw.destroy();
    return;
  }
  // Written past Fastify, which would go on to send the route's own answer.
  reply.hijack();
  const origin = reply.getHeader('access-control-allow-origin');
  raw.writeHead(401, {
    'content-type': 'application/json; charset=utf-8',
    'www-authenticate': 'Bearer',
    connection: 'close',
    ...(origin !== undefined && { 'access-control-allow-origin': String(origin) }),
  });
  raw.end(JSON.stringify({ errors: [toGraphQL(reason)] }), () => request.raw.destroy(reason));
}

/** The scope ends with the reply. */
export function openScope(scopes: RequestScopes, access: Access, reply: FastifyReply): void {
  const { raw, request } = reply;
  const { peerToken } = request.raw;
  const onCutOff = (reason: CallboxError): void =>
    request.callboxCutOff ? request.callboxCutOff(reason) : cutOff(reply, reason);
  const scope = scopes.open({ access, requestId: request.id, peerToken, onCutOff });
  request.callboxScope = scope;
  onReplyEnd(reply, () => (raw.writableFinished ? scope.close() : scope.abandon()));
}

/** Calls `end`, perhaps more than once, when the reply has been sent or the client has left. */
export function onReplyEnd({ raw, request }: FastifyReply, end: () => void): void {
  const { socket } = request.raw;
  // A download, with its pipe and Nest's and Fastify's own listeners, has more than Node's ten.
  raw.setMaxListeners(0).on('close', end);
  if (socket.destroyed) {
    end();
  } else if (!raw.socket) {
    // A pipelined reply that still waits for its turn is not told that the connection has closed.
    socket.setMaxListeners(0).on('close', end);
    raw.on('close', () => socket.off('close', end));
  }
}

export function requestScopeOf({ callboxScope, routeOptions }: FastifyRequest): RequestScope {
  if (!callboxScope) {
    throw new Error(`The route ${routeOptions.url} takes no key, so it has no scope.`);
  }
  return callboxScope;
}

/** Gives a controller the request's scope, its only way to sandboxes. */
export const Scope = createParamDecorator((_data, context) =>
  requestScopeOf(context.switchToHttp().getRequest()),
);
