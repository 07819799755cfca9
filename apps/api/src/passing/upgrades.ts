// The upgrades that other nodes ask for. They bypass Fastify, so their marks are checked here.
import { type IncomingMessage, type Server, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { GraphQLSchema } from 'graphql';
import { WebSocketServer } from 'ws';
import { nameSelfOn, readMark } from '../cluster/arrivals.js';
import { interceptUpgrades } from '../http/upgrades.js';
import type { Services } from '../services.js';
import type { Router } from './router.js';
import { ServedSession } from './session-server.js';
import { SESSION_PATH } from './session.js';

function refuse(socket: Socket, status: number): void {
  socket.on('error', () => socket.destroy());
  socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`);
  socket.destroySoon();
}

/** After every other listener for upgrades. */
export function installPeerUpgrades(
  server: Server,
  services: Services,
  { directory, peers, upgraded }: Router,
  schema: GraphQLSchema,
): void {
  // A client's request is limited where it arrives.
  const sessions = nameSelfOn(new WebSocketServer({ noServer: true, maxPayload: 0 }));

  interceptUpgrades(server, (request: IncomingMessage, socket, head) => {
    readMark(request, peers.marks, directory.self.id);
    const { callboxMark: mark, callboxRefusal: status } = request;
    if (status) {
      refuse(socket, status);
      return true;
    }
    if (mark) {
      upgraded.set(socket, mark.from);
      socket.on('close', () => upgraded.delete(socket));
    }

    const isSession = mark !== undefined && !mark.host && request.url === SESSION_PATH;
    if (isSession) {
      sessions.handleUpgrade(request, socket, head, (opened) => {
        void new ServedSession(services, opened).serve(schema, request);
      });
    }
    return isSession;
  });
}
