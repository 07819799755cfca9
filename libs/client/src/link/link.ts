// The connection to one server, and the one place that decides what is retried. If a failure came
// before the server began the request (no connection, or a rate limit), anything is retried.
// Otherwise the outcome is unknown, and only a repeatable request is retried.
import { Credential, type Renew } from './credential.js';
import type { HttpRequest, Reply } from './exchange.js';
import { notCallbox, readJson, send } from './http.js';
import { canTryAgain, connectionLost, dataOf, needsNewToken, type Payload } from './protocol.js';
import { type ConnectOptions, settingsOf } from './settings.js';
import { Socket } from './socket.js';
import { Backoff, unlessAborted } from './waiting.js';

/** A server that has never answered is more likely a wrong address than a temporary fault. */
const FIRST_CONTACT_RETRY_MS = 1000;

/** The server allows a WebSocket 256 subscriptions. */
const MOST_ON_A_SOCKET = 250;

/** A message beyond the server's limit closes its socket, so one that might be has its own. */
const LONGEST_ON_A_SHARED_SOCKET = 256 << 10;

/** A refusal of one token may cross its renewal. More than that means that new ones do not help. */
export const MOST_REFUSED_TOKENS = 2;

export interface Sending {
  readonly isRepeatable: boolean;
  readonly signal?: AbortSignal;
  readonly takesMs?: number;
}

export class Link {
  readonly url: string;

  readonly credential: Credential;

  private readonly settings: Required<Pick<ConnectOptions, 'retryMs' | 'transport'>>;
  private sockets: Socket[] = [];
  private hasAnswered = false;

  constructor(options: ConnectOptions, renew?: Renew) {
    const { url, key, ...settings } = settingsOf(options);
    this.url = url;
    this.credential = new Credential(key, renew);
    this.settings = settings;
  }

  get retryLimitMs(): number {
    const { retryMs } = this.settings;
    return this.hasAnswered ? retryMs : Math.min(retryMs, FIRST_CONTACT_RETRY_MS);
  }

  async request<Result>(payload: Payload, sending: Sending): Promise<Result> {
    const body = JSON.stringify(payload);
    const attempt = (key: string): Promise<unknown> =>
      this.settings.transport === 'http'
        ? this.post(key, body, sending)
        : this.overSocket(key, body, sending.signal);
    return (await this.persist(attempt, sending)) as Result;
  }

  /** One of the plain routes. A stream can be read only once, so it has only one try. */
  route(request: HttpRequest, isRepeatable = request.method === 'GET'): Promise<Reply> {
    const { body, signal } = request;
    const attempt = (key: string): Promise<Reply> => send(this.url, key, request);
    signal?.throwIfAborted();
    return body instanceof ReadableStream
      ? this.withKey(attempt, signal)
      : this.persist(attempt, { isRepeatable, signal });
  }

  private async withKey<Result>(
    attempt: (key: string) => Promise<Result>,
    signal: AbortSignal | undefined,
  ): Promise<Result> {
    const key = await this.credential.current(signal);
    try {
      return await attempt(key);
    } catch (error) {
      this.credential.noteFailure(key, error);
      throw error;
    }
  }

  /** Returns a socket that is ready. The caller decrements its `users` when it has finished. */
  async takeSocket(key: string, signal: AbortSignal | undefined, isShared = true): Promise<Socket> {
    this.sockets = this.sockets.filter(({ isClosed }) => !isClosed);
    let socket = this.sockets.find(
      (each) => isShared && each.key === key && each.users < MOST_ON_A_SOCKET,
    );
    if (!socket) {
      socket = new Socket(this.url, key);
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
    attempt: (key: string) => Promise<Result>,
    { isRepeatable, signal }: Sending,
  ): Promise<Result> {
    const backoff = new Backoff();
    for (let refusals = 0; ;) {
      try {
        signal?.throwIfAborted();
        const result = await this.withKey(attempt, signal);
        this.hasAnswered = true;
        return result;
      } catch (error) {
        const isRenewed = this.credential.isRenewable && needsNewToken(error, isRepeatable);
        if (isRenewed && refusals++ < MOST_REFUSED_TOKENS) {
          continue;
        }
        if (!canTryAgain(error, isRepeatable)) {
          throw error;
        }
        this.hasAnswered ||= error.code === 'LIMIT_EXCEEDED';
        await backoff.after(error, this.retryLimitMs, signal);
      }
    }
  }

  private async post(key: string, body: string, { signal, takesMs }: Sending): Promise<unknown> {
    const { url } = this;
    const request = { path: '/graphql', type: 'application/json', body, signal, takesMs };
    const reply = await send(url, key, { method: 'POST', ...request });
    const { data } = await readJson(url, reply);
    if (!data) {
      throw notCallbox(url, reply.status);
    }
    return data;
  }

  private async overSocket(
    key: string,
    body: string,
    signal: AbortSignal | undefined,
  ): Promise<unknown> {
    const isShared = body.length <= LONGEST_ON_A_SHARED_SOCKET;
    const socket = await this.takeSocket(key, signal, isShared);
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
