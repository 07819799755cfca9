import { HttpStatus } from '@nestjs/common';
import type { onRequestAsyncHookHandler } from 'fastify';
import type { Cluster } from '#cluster';
import { CallboxError } from '#errors';
import { toGraphQL } from '../graphql/errors.js';

const EXPELLED = new CallboxError(
  'UNAVAILABLE',
  'This server was cut off from its cluster, and is stopping. Try again, on another.',
);

/** Holds a request back while this node cannot be sure that it is a member, and refuses it if it is not. */
export function checkMembership(cluster: Cluster): onRequestAsyncHookHandler {
  const { directory } = cluster;
  return async (request, reply) => {
    const from = request.raw.peerToken?.from;
    const isNewNode = from !== undefined && from !== directory.self.id && !directory.find(from);
    const wait =
      (from === undefined ? cluster.joining : undefined) ??
      cluster.checkAfterStall() ??
      (isNewNode ? directory.resolve(from) : undefined);
    await wait?.catch(() => undefined);

    if (directory.self.state === 'lost') {
      await reply.status(HttpStatus.SERVICE_UNAVAILABLE).send({ errors: [toGraphQL(EXPELLED)] });
    }
  };
}
