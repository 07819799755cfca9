// Requests to a callbox server that are safe to repeat, and are retried while it is unavailable or
// busy.
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, CallboxError, type ErrorCode, limitExceeded, messageOf } from '#errors';
import { findSecret } from '#text';

/** Long enough for a server to be restarted. One that has never answered gets less. */
const RETRY_MS = 120_000;
const FIRST_CONTACT_RETRY_MS = 3000;
const PAUSE_MS = 1000;
const ANSWER_MS = 180_000;
/** The slowest upload that is waited for. */
const BYTES_PER_MS = 100;

interface Answer<Value> {
  readonly id?: string;
  readonly data?: Record<string, Value> | null;
  readonly errors?: readonly { message: string; extensions?: { code?: ErrorCode } }[];
}

export function endpointOf(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw badInput('--server takes an address such as http://127.0.0.1:4000, with no password.');
  }
  url.pathname = url.pathname.replace(/(\/graphql)?\/?$/, '/graphql');
  return url;
}

export function keyForServer(): string {
  const key = findSecret(process.env, 'CALLBOX_API_KEY')?.value.trim() ?? '';
  if (!/^[!-~]+$/.test(key)) {
    throw badInput(
      'Set CALLBOX_API_KEY to a key of that server\'s, from "callbox keys create", or CALLBOX_API_KEY_FILE to a file that holds one.',
    );
  }
  return key;
}

export class RemoteServer {
  private readonly endpoint: URL;
  private readonly key: string;
  private hasAnswered = false;

  constructor(address: string) {
    this.endpoint = endpointOf(address);
    this.key = keyForServer();
  }

  /** The value of the query's one field. */
  async ask<Value>(query: string, variables: object, signal: AbortSignal): Promise<Value> {
    const body = new Blob([JSON.stringify({ query, variables })], { type: 'application/json' });
    const { data } = await this.persist<Value>(this.endpoint, body, signal);
    return Object.values(data ?? {})[0] as Value;
  }

  /** Gives the id of what the route stored. */
  async upload(route: string, body: Blob, signal: AbortSignal): Promise<string> {
    return (await this.persist(new URL(route, this.endpoint), body, signal)).id ?? '';
  }

  private async persist<Value>(url: URL, body: Blob, signal: AbortSignal): Promise<Answer<Value>> {
    let unavailableSince: number | undefined;

    for (;;) {
      let pauseMs = PAUSE_MS;
      try {
        return await this.post<Value>(url, body, signal);
      } catch (error) {
        signal.throwIfAborted();
        const { code, details } = error as CallboxError;
        if (typeof details.retryAfterMs === 'number') {
          [pauseMs, unavailableSince] = [details.retryAfterMs, undefined];
        } else {
          unavailableSince ??= Date.now();
          const retryMs = this.hasAnswered ? RETRY_MS : FIRST_CONTACT_RETRY_MS;
          if (code !== 'UNAVAILABLE' || Date.now() - unavailableSince >= retryMs) {
            throw error;
          }
        }
      }
      await sleep(pauseMs, undefined, { signal });
    }
  }

  private async post<Value>(url: URL, body: Blob, signal: AbortSignal): Promise<Answer<Value>> {
    const { status, text } = await this.send(url, body, signal);
    let answer: Answer<Value> | undefined;
    try {
      answer = JSON.parse(text) as Answer<Value>;
    } catch {
      // Not JSON, so probably a proxy's error page. The status says enough.
    }
    const [error] = answer?.errors ?? [];
    if (!answer || (!error && !answer.data && !answer.id)) {
      if (status === 413) {
        throw limitExceeded(
          `A proxy in front of the server refuses a request of ${Math.ceil(body.size / 2 ** 20)} MiB. Raise its limit.`,
        );
      }
      const message = `${url.href} answered with status ${status}, and not as callbox does. Check --server.`;
      throw status >= 500 ? new CallboxError('UNAVAILABLE', message) : badInput(message);
    }

    this.hasAnswered = true;
    if (error) {
      const { code = 'INTERNAL_SERVER_ERROR', ...details } = error.extensions ?? {};
      const hint = code === 'UNAUTHENTICATED' ? 'Check CALLBOX_API_KEY. ' : '';
      throw new CallboxError(code, hint + error.message, details);
    }
    return answer;
  }

  private async send(
    url: URL,
    body: Blob,
    signal: AbortSignal,
  ): Promise<{ status: number; text: string }> {
    const request = new AbortController();
    const abort = (): void => request.abort();
    const timer = setTimeout(abort, ANSWER_MS + body.size / BYTES_PER_MS);
    signal.addEventListener('abort', abort);
    try {
      const response = await fetch(url, {
        method: 'POST',
        headers: { authorization: `Bearer ${this.key}` },
        body,
        redirect: 'manual',
        signal: request.signal,
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      const reason = messageOf((error as Error).cause ?? error) || 'no connection';
      throw new CallboxError(
        'UNAVAILABLE',
        `${this.endpoint.href} cannot be reached (${reason}). Check --server, and that it is running.`,
      );
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', abort);
    }
  }
}
