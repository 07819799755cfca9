import { get } from 'node:http';
import { text } from 'node:stream/consumers';

export function labelled(labels) {
  return { labels: Object.entries(labels).map(([key, value]) => ({ key, value })) };
}

/** Runs a line of shell, and gives its output. */
export async function shell(bearer, sandbox, line, options = {}) {
  const query = `mutation ($sandbox: ID, $command: CommandInput!) {
    runCommand(sandbox: $sandbox, command: $command) { stdout { text } }
  }`;
  return (await bearer.ask(query, { sandbox, command: { shell: line, ...options } })).stdout.text;
}

export async function pageOf(bearer, filter) {
  const query = `query ($labels: [LabelInput!], $first: Int, $after: String) {
    sandboxes(labels: $labels, first: $first, after: $after) { id }
  }`;
  return (await bearer.ask(query, filter)).map(({ id }) => id);
}

/** Resolves once the subscription has begun, which the answer to a later list on its socket shows. */
export async function endingsOf(bearer, variables = {}) {
  const socket = bearer.connect();
  const query = `subscription ($labels: [LabelInput!]) {
    anySandboxEnded(labels: $labels) { sandbox reason kept labels { key value } }
  }`;
  const events = socket.client.iterate({ query, variables });
  await socket.first('{ sandboxes { id } }');
  return {
    next: async () => (await events.next()).value.data.anySandboxEnded,
    close: socket.dispose,
  };
}

const FACTS = 'id state createdAt node labels { key value } persistence { savedAt saveError }';

export function look(bearer, id) {
  return bearer.ask(`{ sandbox(id: "${id}") { ${FACTS} } }`);
}

export function stop(bearer, id) {
  return bearer.ask(`mutation { stopSandbox(id: "${id}") { ${FACTS} } }`);
}

export function previewOf(bearer, id, port = 8080) {
  return bearer.ask(`mutation { createPreview(sandbox: "${id}", port: ${port}) { id url } }`);
}

/** A preview request to this server, whichever port the address has. */
export function visit(server, url, path = '/') {
  return new Promise((resolve, reject) => {
    const options = { headers: { host: new URL(url).host }, agent: false };
    get(new URL(path, server.url), options, (answer) =>
      text(answer).then((body) => resolve([answer.statusCode, body]), reject),
    ).on('error', reject);
  });
}

/** Notes each of its starts in the file "starts", and after a while answers every request with that file. */
export const SLOW_SERVER = {
  shell: `echo start >> starts; sleep 0.3; exec perl -MIO::Socket::INET -e '
    $s = IO::Socket::INET->new(LocalPort => 8080, Listen => 16, ReuseAddr => 1);
    while ($c = $s->accept) { 1 until <$c> =~ /^\\r?$/; print $c "HTTP/1.0 200 OK\\r\\n\\r\\n", \`cat starts\`; close $c }'`,
};
