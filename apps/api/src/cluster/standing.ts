// What a server's standing in its cluster means for the requests that reach it.
import type { FastifyInstance } from 'fastify';
import { CallboxError } from '#errors';
import { toGraphQL } from '../graphql/errors.js';
import type { Services } from '../services.js';
import type { Cluster } from './cluster.js';

const UNAVAILABLE = 503;

const EXPELLED = new CallboxError(
  'UNAVAILABLE',
  'This server was cut off from its cluster, and is stopping. Try again, on another.',
);

/** After `installArrivals`. */
export function installStanding(server: FastifyInstance, cluster: Cluster): void {
  const { directory } = cluster;
  server.addHook('onRequest', (request, reply, done) => {
    const proceed = (): void => {
      if (directory.self.state === 'lost') {
        void reply.status(UNAVAILABLE).send({ errors: [toGraphQL(EXPELLED)] });
      } else {
        done();
      }
    };
    const from = request.raw.callboxMark?.from;
    const isNewcomer = from !== undefined && from !== directory.self.id && !directory.find(from);
    const wait =
      (from === undefined ? cluster.joining : undefined) ??
      cluster.awake() ??
      (isNewcomer ? directory.resolve(from) : undefined);
    if (wait) {
      wait.then(proceed, proceed);
    } else {
      proceed();
    }
  });
}

/** For a load balancer. An outage of the database does not count: it would take out every node. */
export function installReadiness(server: FastifyInstance, { sandboxes }: Services): void {
  server.get('/readyz', (_request, reply) =>
    sandboxes.isDraining
      ? reply.status(UNAVAILABLE).send({ status: 'draining' })
      : reply.send({ status: 'ok' }),
  );
}
