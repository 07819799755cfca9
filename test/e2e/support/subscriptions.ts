import { server } from './client.js';

/** Gives `work` a graphql-ws client. The libraries are loaded late, since few tests need them. */
export async function withSocket(key, work) {
  const { createClient } = await import('graphql-ws');
  const { WebSocket } = await import('ws');
  const client = createClient({
    url: server.url.replace('http', 'ws'),
    webSocketImpl: WebSocket,
    connectionParams: { authorization: `Bearer ${key}` },
    retryAttempts: 0,
  });
  try {
    return await work(client);
  } finally {
    await client.dispose();
  }
}

/** Resolves once the server has the subscription, since it handles a socket's messages in order. */
export async function subscribe(client, query, variables) {
  const results = client.iterate({ query, variables });
  await client.iterate({ query: '{ __typename }' }).next();
  return results;
}
