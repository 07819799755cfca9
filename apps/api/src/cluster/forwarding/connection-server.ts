// The other end of a peer connection: gives each request to Apollo as if it had come over HTTP.
import { type ApolloServer, HeaderMap } from '@apollo/server';
import type { WebSocket } from 'ws';
import { type ConnectionRequest, pack, type PeerToken, unpack } from '#cluster';
import type { Authenticator } from '../../auth/authenticator.js';
import { contextOf, type RequestContext } from '../../graphql/context.js';
import type { ErrorFormatter } from '../../graphql/error-formatter.js';
import type { RequestScope } from '../../requests/request-scope.js';
import type { RequestScopes } from '../../requests/request-scopes.js';

const HEADERS = new HeaderMap([['content-type', 'application/json']]);

export interface PeerServices {
  readonly authenticator: Authenticator;
  readonly scopes: RequestScopes;
  readonly formatter: ErrorFormatter;
}

export class ConnectionServer {
  isBusy = false;
  private scope: RequestScope | undefined;

  constructor(
    private readonly services: PeerServices,
    private readonly apollo: ApolloServer<RequestContext>,
    readonly socket: WebSocket,
    private readonly peerToken: PeerToken,
  ) {
    socket.on('error', () => socket.terminate());
    socket.on('close', () => this.scope?.abandon());
    socket.on('message', (message: Buffer) => {
      this.serve(message).catch(() => socket.terminate());
    });
  }

  private async serve(message: Buffer): Promise<void> {
    const { services, socket, peerToken } = this;
    const [{ authorization, request, method, search }, text] = unpack(message) as [
      ConnectionRequest,
      string,
    ];
    let isAnswered = false;
    const answer = (response: string): void => {
      if (!isAnswered) {
        isAnswered = true;
        this.isBusy = false;
        socket.send(response);
      }
    };
    const fail = (error: unknown): void =>
      answer(pack({ failure: services.formatter.failureOf(request, error) }));

    this.isBusy = true;
    let scope: RequestScope | undefined;
    try {
      const access = await services.authenticator.identify(authorization);
      if (socket.readyState !== socket.OPEN) {
        return;
      }
      this.scope = scope = services.scopes.open({
        access,
        requestId: request,
        peerToken,
        onCutOff: fail,
      });
      const context = contextOf(scope);
      const body: unknown = text === '' ? undefined : JSON.parse(text.replace(/^\uFEFF/, ''));
      const { status = 200, body: result } = await this.apollo.executeHTTPGraphQLRequest({
        httpGraphQLRequest: { method, headers: HEADERS, search, body },
        context: () => Promise.resolve(context),
      });
      answer(pack({ status }, result.kind === 'complete' ? result.string : ''));
    } catch (error) {
      fail(error);
    }
    scope?.close();
  }
}
