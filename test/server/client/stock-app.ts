// An app that knows nothing of the SDK. projects.ts generates ./generated.ts, and compiles and runs it.
import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from '@apollo/client';
import { GraphQLWsLink } from '@apollo/client/link/subscriptions';
import { createClient } from 'graphql-ws';
import { LookDocument, OutputDocument, StartDocument } from './generated.js';

export async function main(url: string, key: string, webSocketImpl: unknown) {
  const headers = { authorization: `Bearer ${key}` };
  const sockets = createClient({
    url: url.replace('http', 'ws'),
    connectionParams: headers,
    webSocketImpl,
  });
  const client = new ApolloClient({
    cache: new InMemoryCache(),
    link: ApolloLink.split(
      ({ operationType }) => operationType === 'subscription',
      new GraphQLWsLink(sockets),
      new HttpLink({ uri: url, headers }),
    ),
  });

  const { data } = await client.mutate({
    mutation: StartDocument,
    variables: { calls: [{ mkdir: { path: 'a', mode: '0700' } }, { stat: { path: 'a' } }] },
    fetchPolicy: 'no-cache',
  });
  const id: string = data!.createSandbox.id;

  let output = '';
  await new Promise<void>((complete, error) =>
    client
      .subscribe({ query: OutputDocument, variables: { command: data!.startCommand.id } })
      .subscribe({
        next: (event) => (output += event.data?.commandOutput.data.text),
        complete,
        error,
      }),
  );

  const look = await client.query({ query: LookDocument, variables: { id } });
  return {
    id,
    errno: data!.rmdir.errno,
    modes: data!.batch.results.map((result) => ('stat' in result ? result.stat?.mode : null)),
    output,
    history: look.data?.sandbox.history.map(({ call }) => call),
  };
}
