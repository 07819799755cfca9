import { AuthenticationError, badInput, refuseUnknown } from '../errors.js';
import { environment, IS_NODE, PAGE_ORIGIN } from './platform.js';

const DEFAULT_URL = 'http://127.0.0.1:4000';
const DEFAULT_RETRY_MS = 30_000;

export interface ConnectOptions {
  /** The server. Left out: CALLBOX_URL, or else a page's own origin or http://127.0.0.1:4000. */
  readonly url?: string;
  /** A key, or a sandbox's token. Left out: CALLBOX_API_KEY. */
  readonly key?: string;
  /** How long to go on trying what is safe to try again. Left out: 30 seconds. 0 tries once. */
  readonly retryMs?: number;
  /** What carries queries and mutations. Left out: "http" in Node, and "websocket" in a browser. */
  readonly transport?: 'http' | 'websocket';
}

/** With no slash at its end, and no /graphql. */
function baseOf(address: string): string {
  let url: URL | undefined;
  try {
    url = new URL(address, address.startsWith('/') ? PAGE_ORIGIN : undefined);
  } catch {
    // Refused below.
  }
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password) {
    throw badInput(
      `The option url, or CALLBOX_URL, takes an address such as ${DEFAULT_URL}, with no password.`,
    );
  }
  return url.origin + url.pathname.replace(/(\/graphql)?\/?$/, '');
}

export function settingsOf(options: ConnectOptions): Required<ConnectOptions> {
  const {
    url = environment('CALLBOX_URL') ?? PAGE_ORIGIN ?? DEFAULT_URL,
    key = environment('CALLBOX_API_KEY'),
    retryMs = DEFAULT_RETRY_MS,
    // A browser silently sends a POST again if a kept connection closes before the answer.
    transport = IS_NODE ? 'http' : 'websocket',
    ...rest
  } = options;

  refuseUnknown(rest);
  if (typeof key !== 'string' || !/^[!-~]+$/.test(key.trim())) {
    throw new AuthenticationError(
      'UNAUTHENTICATED',
      'Give the option key, or set CALLBOX_API_KEY, to a key from "callbox keys create".',
    );
  }
  if (!(retryMs >= 0)) {
    throw badInput('The option retryMs is a number of milliseconds, 0 or more.');
  }
  if (transport !== 'http' && transport !== 'websocket') {
    throw badInput('The option transport is "http" or "websocket".');
  }
  return { url: baseOf(String(url)), key: key.trim(), retryMs, transport };
}
