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
    anySandboxEnded(labels: $labels) { sandbox reason labels { key value } }
  }`;
  const events = socket.client.iterate({ query, variables });
  await socket.first('{ sandboxes { id } }');
  return {
    next: async () => (await events.next()).value.data.anySandboxEnded,
    close: socket.dispose,
  };
}
