// Requests that other nodes pass to this one. Their marks are checked before anything else is.
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { WebSocketServer } from 'ws';
import { CallboxError } from '#errors';
import { toGraphQL } from '../graphql/errors.js';
import { type Mark, MARK_HEADER, type Marks, NODE_HEADER } from './marks.js';
import { MISDIRECTED } from './peers.js';

const CONFLICT = 409;

const REFUSAL = new CallboxError(
  'FORBIDDEN',
  `The header ${MARK_HEADER} is for the servers of a cluster. Send the request without it.`,
);

declare module 'http' {
  interface IncomingMessage {
    /** Only on a request from another node. */
    callboxMark?: Mark;
    callboxRefusal?: number;
  }
}

/** Before the request is routed, since a visit to a preview gets its own Host back here. */
export function readMark(request: IncomingMessage, marks: Marks, self: string): void {
  const header = request.headers[MARK_HEADER];
  if (header === undefined) {
    return;
  }
  const mark = marks.read(String(header), self);
  if (typeof mark === 'string') {
    request.callboxRefusal = mark === 'repeated' ? CONFLICT : MISDIRECTED;
    return;
  }
  request.callboxMark = mark;
  request.headers.host = mark.host ?? request.headers.host;
}

/** A WebSocket's handshake is an answer too, and must say which node gives it. */
export function nameSelfOn(server: WebSocketServer): WebSocketServer {
  return server.on('headers', (lines, { callboxMark: mark }) => {
    if (mark) {
      lines.push(`${NODE_HEADER}: ${mark.to}`);
    }
  });
}

/** Before any other hook. */
export function installArrivals(server: FastifyInstance): void {
  server.addHook('onRequest', (request, reply, done) => {
    const { callboxMark: mark, callboxRefusal: status } = request.raw;
    if (status) {
      void reply.status(status).send({ errors: [toGraphQL(REFUSAL)] });
      return;
    }
    if (mark) {
      request.id = mark.request ?? request.id;
      reply.raw.setHeader(NODE_HEADER, mark.to);
    }
    done();
  });
}
