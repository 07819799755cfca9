// Subscribers that use server-sent events.
import { createClient, type ExecutionResult } from 'graphql-sse';

type Results = AsyncIterableIterator<ExecutionResult<unknown, unknown>>;

/** With the official client. Resolves once the response has begun; `results` then gives its events. */
export async function openStream(
  { server, key }: { server: { url: string }; key: string },
  query: string,
  variables = {},
): Promise<Results> {
  let onConnected: ((value: unknown) => void) | undefined;
  const connected = new Promise((resolve) => (onConnected = resolve));
  const client = createClient({
    url: server.url,
    headers: { authorization: `Bearer ${key}` },
    retryAttempts: 0,
    on: { connected: onConnected },
  });
  const results = client.iterate({ query, variables });
  await connected;
  return results;
}

export async function allOf(results: Results | Promise<Results>): Promise<unknown[]> {
  const all = [];
  for await (const result of await results) {
    all.push(result);
  }
  return all;
}
