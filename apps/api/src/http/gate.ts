import { HttpStatus } from '@nestjs/common';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { GRAPHQL_PATH } from '../graphql/options.js';
import { RequestScope } from '../graphql/request-scope.js';
import type { Services } from '../services.js';
import { sendGraphiql } from './graphiql.js';
import { refuse } from './refusals.js';
import { attachScope } from './scope.js';

/** Every other route needs the key, so a new one is closed until it is listed here. */
const OPEN_ROUTES: readonly unknown[] = ['/healthz', '/graphiql/:name'];

function wantsGraphiql({ method, routeOptions, headers, query }: FastifyRequest): boolean {
  return (
    method === 'GET' &&
    routeOptions.url === GRAPHQL_PATH &&
    (headers.accept?.includes('text/html') ?? false) &&
    !Object.hasOwn(query as object, 'query')
  );
}

/** Checks the key before a body is read. */
export function installGate(server: FastifyInstance, { authenticator, sandboxes }: Services): void {
  server.addHook('onRequest', (request, reply, done) => {
    if (wantsGraphiql(request)) {
      sendGraphiql(reply);
      return;
    }

    const isOpen = request.is404 || OPEN_ROUTES.includes(request.routeOptions.url);
    const refusal = isOpen ? undefined : authenticator.refusalOf(request.headers.authorization);
    if (refusal) {
      void refuse(reply.header('www-authenticate', 'Bearer'), HttpStatus.UNAUTHORIZED, refusal);
    } else {
      attachScope(request, reply, new RequestScope(sandboxes));
      done();
    }
  });
}
