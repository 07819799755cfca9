// The upgrades that other nodes ask for. They bypass Fastify, so their peer tokens are checked here.
import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Socket } from 'node:net';
import type { ApolloServer } from '@apollo/server';
import type { ApolloDriver } from '@nestjs/apollo';
import { Inject, Injectable } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { GraphQLModule, GraphQLSchemaHost } from '@nestjs/graphql';
import { type WebSocket, WebSocketServer } from 'ws';
import { CONNECTION_PATH, ENDINGS_PATH, type PeerToken, Router, serveEndings } from '#cluster';
import { Sandboxes } from '#sandbox';
import { Authenticator } from '../../auth/authenticator.js';
import type { RequestContext } from '../../graphql/context.js';
import { ErrorFormatter } from '../../graphql/error-formatter.js';
import { RequestScopes } from '../../requests/request-scopes.js';
import { addNodeHeader } from '../peer-authentication.js';
import { ConnectionServer } from './connection-server.js';
import { SessionServer } from './session-server.js';
import { SESSION_PATH } from './session.js';

function refuse(socket: Socket, status: number): void {
  socket.on('error', () => socket.destroy());
  socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nConnection: close\r\n\r\n`);
  socket.destroySoon();
}

@Injectable()
export class PeerUpgrades {
  /** The upgraded sockets, each with the id of the node at its other end. */
  private readonly upgraded = new Map<Socket, string>();
  private readonly connections = new Set<ConnectionServer>();
  /** Messages have no size limit here, since the node that the client reached applies it. */
  private readonly server = addNodeHeader(new WebSocketServer({ noServer: true, maxPayload: 0 }));

  constructor(
    @Inject(Router) private readonly router: Router | null,
    private readonly modules: ModuleRef,
    readonly authenticator: Authenticator,
    readonly scopes: RequestScopes,
    readonly formatter: ErrorFormatter,
  ) {
    // A node that is frozen or cut off would never close them.
    router?.directory.on('lost', ({ id }) =>
      this.upgraded.forEach((from, socket) => from === id && socket.destroy()),
    );
  }

  /** Returns false for an upgrade that is GraphQL's or a preview's to answer. */
  take(request: IncomingMessage, socket: Socket, head: Buffer): boolean {
    const { router } = this;
    router?.peers.tokens.authenticate(request, router.directory.self.id);
    const { peerToken, peerRejection, url } = request;
    if (peerRejection) {
      refuse(socket, peerRejection);
      return true;
    }
    if (!router || !peerToken) {
      return false;
    }

    this.upgraded.set(socket, peerToken.from);
    socket.on('close', () => this.upgraded.delete(socket));
    if (peerToken.host || ![SESSION_PATH, CONNECTION_PATH, ENDINGS_PATH].includes(url ?? '')) {
      return false;
    }
    this.server.handleUpgrade(request, socket, head, (opened) => {
      if (url === SESSION_PATH) {
        const { schema } = this.modules.get(GraphQLSchemaHost, { strict: false });
        void new SessionServer(this, router, opened).serve(schema, request);
      } else if (url === ENDINGS_PATH) {
        serveEndings(opened, this.modules.get(Sandboxes, { strict: false }));
      } else {
        this.serveConnection(opened, peerToken);
      }
    });
    return true;
  }

  /** Closes idle peer connections, which would otherwise delay the server's stop. */
  closeIdle(): void {
    this.connections.forEach(({ isBusy, socket }) => isBusy || socket.close());
  }

  /** Ends every connection with another node, in both directions. */
  closeAll(): void {
    this.router?.close();
    this.upgraded.forEach((_from, socket) => socket.destroy());
  }

  private serveConnection(socket: WebSocket, peerToken: PeerToken): void {
    const graphql = this.modules.get<GraphQLModule<ApolloDriver>>(GraphQLModule, { strict: false });
    const apollo = graphql.graphQlAdapter.instance as unknown as ApolloServer<RequestContext>;
    const connection = new ConnectionServer(this, apollo, socket, peerToken);
    this.connections.add(connection);
    socket.on('close', () => this.connections.delete(connection));
  }
}
