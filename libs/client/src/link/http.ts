// One try at an HTTP request, with each failure turned into a CallboxError.
import { badInput, type CallboxError } from '../errors.js';
import { join, newDecoder } from '../wire/bytes.js';
import { fetchExchange, type HttpRequest, type Reply } from './exchange.js';
import { nodeExchange } from './node-http.js';
import { IS_NODE } from './platform.js';
import { type Answer, connectionLost, dataOf } from './protocol.js';

/** The server sends at most 256 MiB of text. */
const LARGEST_ANSWER = 500 << 20;

/** Undefined if there is more than `maxBytes`. */
export async function collect(
  chunks: AsyncIterator<Uint8Array>,
  maxBytes: number,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for (let step = await chunks.next(); !step.done; step = await chunks.next()) {
    size += step.value.length;
    if (!(size <= maxBytes)) {
      await chunks.return?.();
      return undefined;
    }
    parts.push(step.value);
  }
  return join(parts);
}

export function notCallbox(url: string, status: number): CallboxError {
  return badInput(
    `${url} answered with status ${status}, and not as callbox does. Check the option url.`,
  );
}

/** A reply's JSON. Throws the server's error if it holds one. */
export async function readJson(url: string, { status, chunks }: Reply): Promise<Answer> {
  const bytes = await collect(chunks, LARGEST_ANSWER);
  let answer: Answer | null = null;
  try {
    answer = JSON.parse(newDecoder().decode(bytes)) as Answer | null;
  } catch {
    // Not JSON, so probably a proxy's error page. The status says enough.
  }

  dataOf(answer ?? {});
  if (isSuccess(status) && answer) {
    return answer;
  }
  throw status >= 500 ? connectionLost(url, `status ${status}`) : notCallbox(url, status);
}

function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

/** Gives a reply with a status of success, whose body is still to be read. */
export async function send(url: string, key: string, request: HttpRequest): Promise<Reply> {
  const { type, signal } = request;
  const headers = { authorization: `Bearer ${key}`, ...(type && { 'content-type': type }) };
  const exchange = IS_NODE ? nodeExchange : fetchExchange;
  const { status, chunks } = await exchange(url, headers, request).catch((error: unknown) => {
    signal?.throwIfAborted();
    throw error;
  });

  const reply = {
    status,
    chunks: {
      next: () =>
        chunks.next().catch((error: unknown) => {
          signal?.throwIfAborted();
          throw connectionLost(url, (error as Error).message);
        }),
      return: chunks.return?.bind(chunks),
    },
  };
  if (!isSuccess(status)) {
    await readJson(url, reply);
  }
  return reply;
}
