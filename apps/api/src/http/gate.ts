import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { CallboxError } from '#errors';
import type { Access } from '../auth/access.js';
import { bearerOf, isSameKey } from '../auth/authenticator.js';
import { type Audience, audienceOf, notForTokens } from '../auth/rights.js';
import { GRAPHQL_PATH } from '../graphql/options.js';
import type { Services } from '../services.js';
import { sendGraphiql } from './graphiql.js';
import { refuse } from './refusals.js';
import { openScope } from './scope.js';

/** For GraphQL, and for whoever has shown no key. Only an upload may take longer. */
const RECEIVE_MS = 120_000;

function wantsGraphiql({ method, routeOptions, headers, query }: FastifyRequest): boolean {
  return (
    method === 'GET' &&
    routeOptions.url === GRAPHQL_PATH &&
    (headers.accept?.includes('text/html') ?? false) &&
    !Object.hasOwn(query as object, 'query')
  );
}

function hasMetricsKey({ headers }: FastifyRequest, { settings }: Services): boolean {
  const bearer = bearerOf(headers.authorization);
  return !!bearer && !!settings.metricsKey && isSameKey(bearer, settings.metricsKey);
}

function checkAudience(audience: Audience, access: Access): void {
  if (audience === 'the operator' && !access.isAdministrator) {
    throw new CallboxError(
      'FORBIDDEN',
      "This route is the operator's. Send CALLBOX_METRICS_KEY or the administrator's key.",
    );
  }
  if (audience === 'keys' && access.token) {
    throw notForTokens('this route');
  }
}

/** Counts and logs each request. The route is logged and never the address, which clients choose. */
export function record({ log, metrics }: Services, reply: FastifyReply, route: string): void {
  const began = performance.now();
  const { raw, request } = reply;
  raw.setHeader('x-request-id', request.id);

  raw.on('close', () => {
    const ms = performance.now() - began;
    // 499 is the custom for a client that left.
    const status = raw.writableFinished ? raw.statusCode : 499;
    metrics.requests.observe({ route, status }, ms / 1000);

    const level = status < 400 ? 'debug' : 'info';
    if (log.isLevelEnabled(level)) {
      const { id, method, callboxScope } = request;
      const { tenant, key } = callboxScope?.access ?? {};
      const who = { request: id, tenant: tenant?.name, keyId: key?.id };
      log[level]({ ...who, method, route, status, ms: Number(ms.toFixed(2)) }, 'request answered');
    }
  });
}

function limitReceiving({ raw, request }: FastifyReply): void {
  const timer = setTimeout(() => request.raw.complete || request.raw.destroy(), RECEIVE_MS);
  raw.on('close', () => clearTimeout(timer));
}

/** Checks the key and the rate before a body is read. */
export function installGate(server: FastifyInstance, services: Services): void {
  server.addHook('onRequest', (request, reply, done) => {
    const route = request.is404 ? undefined : request.routeOptions.url;
    const audience = route === undefined ? 'anyone' : audienceOf(route);
    record(services, reply, route ?? 'none');
    if (route === GRAPHQL_PATH || audience === 'anyone') {
      limitReceiving(reply);
    }

    if (wantsGraphiql(request)) {
      sendGraphiql(reply);
      return;
    }
    if (
      audience === 'anyone' ||
      (audience === 'the operator' && hasMetricsKey(request, services))
    ) {
      done();
      return;
    }

    const turnAway = (error: unknown): void => void refuse(services, reply, error);
    const letIn = (access: Access): void => {
      try {
        openScope(services, access, reply);
        checkAudience(audience, access);
      } catch (error) {
        turnAway(error);
        return;
      }
      done();
    };
    const access = services.authenticator.identify(request.headers.authorization);
    if (access instanceof Promise) {
      access.then(letIn, turnAway);
    } else {
      letIn(access);
    }
  });
}
