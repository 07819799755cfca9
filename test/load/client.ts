import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { WebSocket } from 'ws';

/** Enough for the errors, which come first. */
const KEPT_BYTES = 2000;

export function bodyOf(query: string, variables: object = {}): Buffer {
  return Buffer.from(JSON.stringify({ query, variables }));
}

/** One key or token. All that it has open ends with `signal`. */
export class LoadClient {
  constructor(
    readonly url: string,
    private readonly bearer: string,
    readonly signal: AbortSignal,
    /** Is told the code of each error, or "OK". */
    private readonly onOutcome: (code: string, text: string) => void,
  ) {}

  withBearer(bearer: string): LoadClient {
    return new LoadClient(this.url, bearer, this.signal, this.onOutcome);
  }

  /** Resolves with the head of the response, whose body is left unread. */
  async begin(body: Buffer, accept = '*/*'): Promise<IncomingMessage> {
    const headers = {
      accept,
      'content-type': 'application/json',
      authorization: `Bearer ${this.bearer}`,
    };
    const sent = request(this.url, { method: 'POST', headers, agent: false, signal: this.signal });
    sent.on('error', () => undefined).end(body);
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    return response.on('error', () => undefined);
  }

  /** Reads the whole response, and returns its start. */
  async send(body: Buffer): Promise<string> {
    let text = '';
    for await (const chunk of (await this.begin(body)) as AsyncIterable<Buffer>) {
      text += chunk.toString('latin1', 0, Math.max(0, KEPT_BYTES - text.length));
    }
    const isError = text.startsWith('{"errors"');
    this.onOutcome(isError ? (/"code":"(\w+)"/.exec(text)?.[1] ?? 'a long error') : 'OK', text);
    return text;
  }

  /** The first `id` or `token` in the response. Throws if there is none. */
  async idFrom(query: string, variables?: object): Promise<string> {
    const text = await this.send(bodyOf(query, variables));
    const id = /"(?:id|token)":"([^"]+)"/.exec(text)?.[1];
    if (id === undefined) {
      throw new Error(text);
    }
    return id;
  }

  /** Begins the operations on one WebSocket, and then reads nothing from it. */
  async stall(queries: readonly string[]): Promise<WebSocket> {
    const socket = new WebSocket(this.url.replace('http', 'ws'), 'graphql-transport-ws');
    const end = (): void => socket.terminate();
    this.signal.addEventListener('abort', end);
    socket.on('error', end).on('close', () => this.signal.removeEventListener('abort', end));
    await once(socket, 'open');

    const payload = { authorization: `Bearer ${this.bearer}` };
    socket.send(JSON.stringify({ type: 'connection_init', payload }));
    await Promise.race([once(socket, 'message'), once(socket, 'close')]);
    queries.forEach((query, id) =>
      socket.send(JSON.stringify({ id: `${id}`, type: 'subscribe', payload: { query } })),
    );
    socket.pause();
    return socket;
  }
}
