// Connections to Redis. Its URL holds a password, so no message quotes it.
import { isIP } from 'node:net';
import { urlToHttpOptions } from 'node:url';
import { Redis, type RedisOptions } from 'ioredis';
import { CallboxError, messageOf } from '#errors';

/** The longest that a request waits for Redis. */
export const ANSWER_MS = 3000;

/** The longest that a worker's connection blocks while it waits for a job. */
export const BLOCK_SECONDS = 2;

const RECONNECT_MS = 500;

/** After this a connection counts as dead, since one to a machine that has vanished reports no error. */
const SILENCE_MS = 10_000;

/** The errors of a replica, of full memory and of a full disk. */
const REFUSES_WRITES = /\b(READONLY|OOM|MISCONF)\b/;

const COMMON = {
  lazyConnect: true,
  connectTimeout: ANSWER_MS,
  socketTimeout: SILENCE_MS,
  retryStrategy: () => RECONNECT_MS,
} satisfies RedisOptions;

export const CONNECTION_OPTIONS = {
  /** Fails at once while Redis is unavailable, and soon while it is frozen. */
  failFast: {
    ...COMMON,
    enableOfflineQueue: false,
    maxRetriesPerRequest: 0,
    commandTimeout: ANSWER_MS,
    // After a failover the same name leads to the new primary.
    reconnectOnError: ({ message }) => /\bREADONLY\b/.test(message),
  },
  /** Waits for as long as Redis is unavailable. A worker that was refused would ask again with no pause. */
  retrying: {
    ...COMMON,
    maxRetriesPerRequest: null,
    reconnectOnError: ({ message }) => REFUSES_WRITES.test(message) && 2,
  },
} satisfies Record<string, RedisOptions>;

export function reasonOf(error: unknown): string {
  // A name with several addresses fails with an error for each, and no message.
  const [first = error] = (error as { errors?: unknown[] }).errors ?? [];
  return messageOf(first);
}

export function unusable(reason: string): CallboxError {
  return new CallboxError(
    'UNAVAILABLE',
    `Redis cannot be used: ${reason.replace(/\.$/, '')}. Start it, or correct CALLBOX_REDIS_URL.`,
  );
}

/** Hosted Redis is often routed by the TLS server name, which ioredis leaves out. An IP address may not be sent as one. */
function tlsOptions(url: URL): RedisOptions {
  const servername = urlToHttpOptions(url).hostname;
  return url.protocol === 'rediss:' && servername && !isIP(servername)
    ? { tls: { servername } }
    : {};
}

/** Rejects if the first attempt fails. From then on the connection reconnects by itself. */
export async function connect(url: string, kind: keyof typeof CONNECTION_OPTIONS): Promise<Redis> {
  // An unescaped "/", "?" or "#" in a password moves its parts to where they would be shown.
  if (!URL.canParse(url) || /^\w+:\/\/[^/?#]*[/?#].*@/.test(url)) {
    throw unusable('its URL is malformed (in a password, write "/", "?" and "#" as %2F, %3F, %23)');
  }

  let redis: Redis | undefined;
  try {
    const made = (redis = new Redis(url, {
      ...CONNECTION_OPTIONS[kind],
      ...tlsOptions(new URL(url)),
    }));
    // The listener stays: without one, ioredis prints every error.
    await new Promise((resolve, reject) => {
      made.on('error', reject).connect().then(resolve, reject);
    });
    return made;
  } catch (error) {
    redis?.disconnect();
    throw unusable(reasonOf(error));
  }
}
