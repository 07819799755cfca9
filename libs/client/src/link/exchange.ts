// One HTTP request and its reply, and how a browser makes it.
import { connectionLost, CORS_HINT } from './protocol.js';

export interface HttpRequest {
  readonly method: 'GET' | 'POST' | 'PUT';
  readonly path: string;
  readonly type?: string;
  readonly body?: string | Uint8Array | Blob | ReadableStream<Uint8Array>;
  readonly signal?: AbortSignal;
  readonly takesMs?: number;
}

export interface Reply {
  readonly status: number;
  readonly chunks: AsyncIterator<Uint8Array>;
}

/** It follows no redirect, which would take the key elsewhere. */
export type Exchange = (
  url: string,
  headers: Record<string, string>,
  request: HttpRequest,
) => Promise<Reply>;

/** Not every browser can iterate over a stream. */
export function chunksOf(source: ReadableStream<Uint8Array>): AsyncIterator<Uint8Array> {
  const reader = source.getReader();
  return {
    next: () => reader.read() as Promise<IteratorResult<Uint8Array>>,
    return: () => reader.cancel().then(() => ({ done: true, value: undefined })),
  };
}

export const fetchExchange: Exchange = async (url, headers, { method, path, body, signal }) => {
  const how = { method, headers, body, signal, redirect: 'manual', duplex: 'half' };
  try {
    const response = await fetch(url + path, how as RequestInit);
    return { status: response.status, chunks: chunksOf(response.body ?? new Blob([]).stream()) };
  } catch (error) {
    // A browser does not tell whether it ever connected.
    throw connectionLost(url, `${(error as Error).message}; ${CORS_HINT}`);
  }
};
