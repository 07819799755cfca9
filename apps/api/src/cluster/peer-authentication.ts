// Requests that other nodes forward to this one. Their peer tokens are checked before anything else.
import type { onRequestHookHandler } from 'fastify';
import type { WebSocketServer } from 'ws';
import { NODE_HEADER, PEER_TOKEN_HEADER } from '#cluster';
import { CallboxError } from '#errors';
import { toGraphQL } from '../graphql/errors.js';

const REFUSAL = new CallboxError(
  'FORBIDDEN',
  `The header ${PEER_TOKEN_HEADER} is for the servers of a cluster. Send the request without it.`,
);

/** Acts on what `PeerTokens.authenticate` found. */
export const checkPeerToken: onRequestHookHandler = (request, reply, done) => {
  const { peerToken, peerRejection } = request.raw;
  if (peerRejection) {
    void reply.status(peerRejection).send({ errors: [toGraphQL(REFUSAL)] });
    return;
  }
  if (peerToken) {
    request.id = peerToken.request ?? request.id;
    reply.raw.setHeader(NODE_HEADER, peerToken.to);
  }
  done();
};

/** A WebSocket's handshake is an answer too, and must say which node gives it. */
export function addNodeHeader(server: WebSocketServer): WebSocketServer {
  return server.on('headers', (lines, { peerToken }) => {
    if (peerToken) {
      lines.push(`${NODE_HEADER}: ${peerToken.to}`);
    }
  });
}
