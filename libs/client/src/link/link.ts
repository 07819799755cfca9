// The connection to one server, and the one place that decides what is retried. If a failure came
// before the server began the request (no connection, or a rate limit), anything is retried.
// Otherwise the outcome is unknown, and only a repeatable request is retried.
import type { HttpRequest, Reply } from './exchange.js';
import { notCallbox, readJson, send } from './http.js';
import { canTryAgain, connectionLost, dataOf, type Payload } from './protocol.js';
import { type ConnectOptions, settingsOf } from './settings.js';
import { Socket } from './socket.js';
import { Backoff, unlessAborted } from './waiting.js';

/** A server that has never answered is more likely a wrong address than a temporary fault. */
const FIRST_CONTACT_RETRY_MS = 1000;

/** The server allows a WebSocket 256 subscriptions. */
const MOST_ON_A_SOCKET = 250;

/** A message beyond the server's limit closes its socket, so one that might be has its own. */
const LONGEST_ON_A_SHARED_SOCKET = 256 << 10;

export interface Sending {
  readonly isRepeatable: boolean;
  readonly signal?: AbortSignal;
  readonly takesMs?: number;
}

export class Link {
  readonly url: string;

  // Truly private, so that logging a sandbox does not print the key.
  readonly #settings: Required<ConnectOptions>;
  private sockets: Socket[] = [];
  private hasAnswered = false;

  constructor(options: ConnectOptions) {
    this.#settings = settingsOf(options);
    this.url = this.#settings.url;
  }

  get retryLimitMs(): number {
    const { retryMs } = this.#settings;
    return this.hasAnswered ? retryMs : Math.min(retryMs, FIRST_CONTACT_RETRY_MS);
  }

  async request<Result>(payload: Payload, sending: Sending): Promise<Result> {
    const body = JSON.stringify(payload);
    const attempt = (): Promise<unknown> =>
      this.#settings.transport === 'http'
        ? this.post(body, sending)
        : this.overSocket(body, sending.signal);
    return (await this.persist(attempt, sending)) as Result;
  }

  /** One of the plain routes. A stream can be read only once, so it has only one try. */
  route(request: HttpRequest, isRepeatable = request.method === 'GET'): Promise<Reply> {
    const { body, signal } = request;
    const attempt = (): Promise<Reply> => send(this.url, this.#settings.key, request);
    signal?.throwIfAborted();
    return body instanceof ReadableStream
      ? attempt()
      : this.persist(attempt, { isRepeatable, signal });
  }

  /** Returns a socket that is ready. The caller decrements its `users` when it has finished. */
  async takeSocket(signal: AbortSignal | undefined, isShared = true): Promise<Socket> {
    this.sockets = this.sockets.filter(({ isClosed }) => !isClosed);
    let socket = this.sockets.find(({ users }) => isShared && users < MOST_ON_A_SOCKET);
    if (!socket) {
      socket = new Socket(this.url, this.#settings.key);
      this.sockets.push(...(isShared ? [socket] : []));
    }

    socket.users++;
    try {
      await socket.during(unlessAborted(socket.ready(), signal));
    } catch (error) {
      socket.users--;
      throw error;
    }
    this.hasAnswered = true;
    return socket;
  }

  private async persist<Result>(
    attempt: () => Promise<Result>,
    { isRepeatable, signal }: Sending,
  ): Promise<Result> {
    const backoff = new Backoff();
    for (;;) {
      try {
        signal?.throwIfAborted();
        const result = await attempt();
        this.hasAnswered = true;
        return result;
      } catch (error) {
        if (!canTryAgain(error, isRepeatable)) {
          throw error;
        }
        this.hasAnswered ||= error.code === 'LIMIT_EXCEEDED';
        await backoff.after(error, this.retryLimitMs, signal);
      }
    }
  }

  private async post(body: string, { signal, takesMs }: Sending): Promise<unknown> {
    const { url, key } = this.#settings;
    const request = { path: '/graphql', type: 'application/json', body, signal, takesMs };
    const reply = await send(url, key, { method: 'POST', ...request });
    const { data } = await readJson(url, reply);
    if (!data) {
      throw notCallbox(url, reply.status);
    }
    return data;
  }

  private async overSocket(body: string, signal: AbortSignal | undefined): Promise<unknown> {
    const isShared = body.length <= LONGEST_ON_A_SHARED_SOCKET;
    const socket = await this.takeSocket(signal, isShared);
    let cancel: (() => void) | undefined;

    // Settled at the operation's end and not at its answer: cancelling in between would tell the
    // server that we left, and it would destroy a sandbox that it had just made.
    const answered = new Promise<object>((resolve, reject) => {
      let answer: object | undefined;
      cancel = socket.start(body, {
        next: (given) => (answer = given),
        end: (error) =>
          answer ? resolve(answer) : reject(error ?? connectionLost(this.url, 'no answer came')),
      });
    });
    try {
      return dataOf(await socket.during(unlessAborted(answered, signal)));
    } finally {
      cancel?.();
      socket.users--;
      if (!isShared) {
        socket.drop('it was used');
      }
    }
  }
}
