// The upgrades that other nodes ask for. They bypass Fastify, so their marks are checked here.
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { ApolloServer } from '@apollo/server';
import type { ApolloDriver } from '@nestjs/apollo';
import { GraphQLModule, GraphQLSchemaHost } from '@nestjs/graphql';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { WebSocketServer } from 'ws';
import { nameSelfOn, readMark } from '../cluster/arrivals.js';
import type { RequestContext } from '../graphql/request-scope.js';
import { interceptUpgrades } from '../http/upgrades.js';
import type { Services } from '../services.js';
import { ServedLine } from './line-server.js';
import { LINE_PATH } from './lines.js';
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
  app: NestFastifyApplication,
  services: Services,
  { directory, peers, upgraded, servedLines }: Router,
): void {
  const { schema } = app.get(GraphQLSchemaHost);
  const driver = app.get<GraphQLModule<ApolloDriver>>(GraphQLModule).graphQlAdapter;
  const apollo = driver.instance as unknown as ApolloServer<RequestContext>;
  // A client's request is limited where it arrives.
  const sockets = nameSelfOn(new WebSocketServer({ noServer: true, maxPayload: 0 }));

  interceptUpgrades(app.getHttpServer(), (request: IncomingMessage, socket, head) => {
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

    if (!mark || mark.host || (request.url !== SESSION_PATH && request.url !== LINE_PATH)) {
      return false;
    }
    sockets.handleUpgrade(request, socket, head, (opened) => {
      if (request.url === SESSION_PATH) {
        void new ServedSession(services, opened).serve(schema, request);
        return;
      }
      const line = new ServedLine(services, apollo, opened, mark);
      servedLines.add(line);
      opened.on('close', () => servedLines.delete(line));
    });
    return true;
  });
}
