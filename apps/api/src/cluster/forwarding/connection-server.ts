// The other end of a peer connection: gives each request to Apollo as if it had come over HTTP.
import { type ApolloServer, HeaderMap } from '@apollo/server';
import type { WebSocket } from 'ws';
import { type ConnectionRequest, headLine, type PeerToken, unpack } from '#cluster';
import type { Authenticator } from '../../auth/authenticator.js';
import { admitQuery } from '../../graphql/admission.plugin.js';
import { contextOf, type RequestContext } from '../../graphql/context.js';
import type { ErrorFormatter } from '../../graphql/error-formatter.js';
import { Outbox } from '../../graphql/outbox.js';
import { admitJson } from '../../json/read-json.js';
import { jsonPieces, RawJson } from '../../json/write-json.js';
import type { RequestScope } from '../../requests/request-scope.js';
import type { RequestScopes } from '../../requests/request-scopes.js';

const HEADERS = new HeaderMap([['content-type', 'application/json']]);

export interface PeerServices {
  readonly authenticator: Authenticator;
  readonly scopes: RequestScopes;
  readonly formatter: ErrorFormatter;
}

/** The node that the client reached has checked its size, and that it is JSON. Undefined if it is empty. */
export async function parseForwarded(json: Buffer, scope: RequestScope): Promise<unknown> {
  scope.inputBytes = json.length;
  scope.memory.grow(json.length);
  const text = await admitJson(json, scope.memory, scope.pacer);
  return text === '' ? undefined : JSON.parse(text.replace(/^\uFEFF/, ''));
}

export class ConnectionServer {
  private readonly outbox: Outbox;
  isBusy = false;
  private scope: RequestScope | undefined;

  constructor(
    private readonly services: PeerServices,
    private readonly apollo: ApolloServer<RequestContext>,
    readonly socket: WebSocket,
    private readonly peerToken: PeerToken,
  ) {
    this.outbox = Outbox.of(socket);
    socket.on('error', () => socket.terminate());
    socket.on('close', () => this.scope?.abandon());
    socket.on('message', (message: Buffer) => {
      this.serve(message).catch(() => socket.terminate());
    });
  }

  private async serve(message: Buffer): Promise<void> {
    const { services, socket, peerToken, outbox } = this;
    const [{ authorization, request, method, search }, json] = unpack(message) as [
      ConnectionRequest,
      Buffer,
    ];
    let isAnswered = false;
    const fail = (error: unknown): void => {
      if (!isAnswered) {
        isAnswered = true;
        this.isBusy = false;
        void outbox.send(headLine({ failure: services.formatter.failureOf(request, error) }));
      }
    };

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
      const body = await parseForwarded(json, scope);
      const context = contextOf(scope);
      const { status = 200, body: result } = await this.apollo.executeHTTPGraphQLRequest({
        httpGraphQLRequest: { method, headers: HEADERS, search, body },
        context: () =>
          admitQuery(context, body ?? { query: new URLSearchParams(search).get('query') }),
      });

      if (!isAnswered) {
        isAnswered = true;
        const text = result.kind === 'complete' ? result.string : '';
        const pieces = function* ({ largeResult }: RequestScope): Generator<string | Buffer> {
          yield headLine({ status });
          yield* largeResult ? jsonPieces(largeResult) : [text];
        };
        await outbox.sendResult(scope, new RawJson(pieces(scope)));
        this.isBusy = this.scope !== scope && this.isBusy;
      }
    } catch (error) {
      fail(error);
    }
    scope?.close();
    if (this.scope === scope) {
      this.scope = undefined;
    }
  }
}
