// Streams to and from the plain HTTP routes.
import { badInput } from '../errors.js';
import type { Bytes, Content } from '../values.js';
import { isByteArray, toBytes } from '../wire/bytes.js';
import { chunksOf, type HttpRequest } from './exchange.js';
import { readJson } from './http.js';
import type { Link } from './link.js';

/** A path may be any bytes, which URLSearchParams cannot say. */
export function queryString(parameters: Readonly<Record<string, Bytes | undefined>>): string {
  const escape = (byte: number): string => {
    const character = String.fromCharCode(byte);
    return /[\w./-]/.test(character) ? character : `%${byte.toString(16).padStart(2, '0')}`;
  };
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${Array.from(toBytes(value, name), escape).join('')}`],
  );
  return `?${pairs.join('&')}`;
}

/** Reads a chunk only when one is wanted. */
function streamOf(
  chunks: AsyncIterator<Bytes>,
  onError?: (error: unknown) => void,
): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>({
    async pull(controller) {
      try {
        const step = await chunks.next();
        if (step.done) {
          controller.close();
        } else {
          controller.enqueue(toBytes(step.value, 'Each chunk of a stream'));
        }
      } catch (error) {
        onError?.(error);
        throw error;
      }
    },
    cancel: async () => void (await chunks.return?.()),
  });
}

export async function upload<Result>(
  link: Link,
  request: Pick<HttpRequest, 'method' | 'path' | 'signal'>,
  content: Content,
): Promise<Result> {
  let body: HttpRequest['body'];
  let chunks: AsyncIterator<Uint8Array> | undefined;
  if (typeof content === 'string' || isByteArray(content) || content instanceof Blob) {
    body = content;
  } else if (content instanceof ReadableStream) {
    chunks = chunksOf(content);
  } else if (Symbol.asyncIterator in Object(content)) {
    chunks = content[Symbol.asyncIterator]();
  } else {
    throw badInput('Give the content as a string, a Uint8Array, a Blob or a stream.');
  }

  // A source that fails would otherwise look like a fault of the network.
  let sourceError: unknown;
  body ??= chunks && streamOf(chunks, (error) => (sourceError = error));
  try {
    const reply = await link.route({ ...request, type: 'application/octet-stream', body });
    return (await readJson(link.url, reply)) as Result;
  } catch (error) {
    chunks?.return?.().catch(() => undefined);
    throw sourceError ?? error;
  }
}

export async function download(
  link: Link,
  path: string,
  signal: AbortSignal | undefined,
): Promise<ReadableStream<Uint8Array>> {
  return streamOf((await link.route({ method: 'GET', path, signal })).chunks);
}
