// The other end of a line: gives each request to Apollo as if it had come over HTTP.
import { type ApolloServer, HeaderMap } from '@apollo/server';
import type { WebSocket } from 'ws';
import type { Mark } from '../cluster/marks.js';
import { contextOf } from '../graphql/context.js';
import { type RequestContext, RequestScope } from '../graphql/request-scope.js';
import type { Services } from '../services.js';
import { type LineRequest, pack, unpack } from './lines.js';
import { failureOf } from './session-server.js';

const HEADERS = new HeaderMap([['content-type', 'application/json']]);

export class ServedLine {
  isBusy = false;
  private scope: RequestScope | undefined;

  constructor(
    private readonly services: Services,
    private readonly apollo: ApolloServer<RequestContext>,
    readonly socket: WebSocket,
    private readonly mark: Mark,
  ) {
    socket.on('error', () => socket.terminate());
    socket.on('close', () => this.scope?.abandon());
    socket.on('message', (message: Buffer) => {
      this.serve(message).catch(() => socket.terminate());
    });
  }

  private async serve(message: Buffer): Promise<void> {
    const { services, socket, mark } = this;
    const [{ authorization, request, method, search }, text] = unpack(message) as [
      LineRequest,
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
      answer(pack({ failure: failureOf(services, request, error) }));

    this.isBusy = true;
    let scope: RequestScope | undefined;
    try {
      const access = await services.authenticator.identify(authorization);
      if (socket.readyState !== socket.OPEN) {
        return;
      }
      this.scope = scope = new RequestScope(services, access, request, fail, mark);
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
