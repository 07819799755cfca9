import type { FastifyReply } from 'fastify';
import type { Logger } from 'pino';
import type { Metrics } from '../metrics/metrics.js';

/** The customary status for a client that left before its answer. */
const CLIENT_LEFT = 499;

/** Counts and logs a request when it ends. The route is logged, never the address, which clients choose. */
export function recordRequest(
  log: Logger,
  metrics: Metrics,
  reply: FastifyReply,
  route: string,
): void {
  const began = performance.now();
  const { raw, request } = reply;
  raw.setHeader('x-request-id', request.id);

  raw.on('close', () => {
    const ms = performance.now() - began;
    const status = raw.writableFinished ? raw.statusCode : CLIENT_LEFT;
    metrics.requests.observe({ route, status }, ms / 1000);

    const level = status < 400 ? 'debug' : 'info';
    if (log.isLevelEnabled(level)) {
      const { id, method, callboxScope, callboxStudent } = request;
      const { tenant = callboxStudent?.tenant, key } = callboxScope?.access ?? {};
      const who = { request: id, tenant: tenant?.name, keyId: key?.id };
      log[level]({ ...who, method, route, status, ms: Number(ms.toFixed(2)) }, 'request answered');
    }
  });
}
