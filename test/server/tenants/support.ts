// Clients of one server, each with its own key or token.
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import WebSocket from 'ws';
import { Store } from '#store';
import { runCli, serverEnvironment } from '../../support/server.js';

export function callbox(dataDir, ...words) {
  return runCli(words, { env: serverEnvironment(dataDir, {}) });
}

/** For what the server does on its own time. The test's timeout ends the wait. */
export async function until(isDone) {
  while (!(await isDone())) {
    await sleep(10);
  }
}

export function codeOf({ errors }) {
  return errors?.[0].extensions.code;
}

export function logOf(server) {
  const lines = server.output.stderr.split('\n').slice(0, -1);
  return lines.map((line) => JSON.parse(line));
}

export class Bearer {
  constructor(server, key) {
    this.server = server;
    this.key = key;
  }

  fetch(path, { headers = {}, ...options } = {}) {
    const authorization = this.key && { authorization: `Bearer ${this.key}` };
    return fetch(new URL(path, this.server.url), {
      ...options,
      headers: { ...authorization, ...headers },
    });
  }

  async post(query, variables = {}, options = {}) {
    const response = await this.fetch('/graphql', {
      method: 'POST',
      body: JSON.stringify({ query, variables }),
      ...options,
      headers: { 'content-type': 'application/json', ...options.headers },
    });
    const { status, headers } = response;
    return { status, headers, ...JSON.parse(await response.text()) };
  }

  /** The value of the one root field. A GraphQL error is thrown, with its extensions. */
  async ask(query, variables = {}, options = {}) {
    const { data, errors } = await this.post(query, variables, options);
    if (errors) {
      throw Object.assign(new Error(errors[0].message), errors[0].extensions);
    }
    return Object.values(data)[0];
  }

  async create(input = {}, options = {}) {
    const query = 'mutation ($input: SandboxInput) { createSandbox(input: $input) { id } }';
    return (await this.ask(query, { input }, options)).id;
  }

  destroy(id) {
    return this.ask(`mutation { destroySandbox(id: "${id}") }`);
  }

  async ids() {
    return (await this.ask('{ sandboxes { id } }')).map(({ id }) => id);
  }

  async tokenFor(id, ttlSeconds = 600) {
    const query = `mutation { createSandboxToken(sandbox: "${id}", ttlSeconds: ${ttlSeconds}) { token } }`;
    return new Bearer(this.server, (await this.ask(query)).token);
  }

  /** One series of /metrics, or 0. */
  async metric(series) {
    const lines = (await (await this.fetch('/metrics')).text()).split('\n');
    return Number(lines.find((line) => line.startsWith(`${series} `))?.slice(series.length) ?? 0);
  }

  /** `first` gives an operation's first result, its errors, or the code that the socket closed with. */
  connect() {
    let onClosed;
    const closed = new Promise((resolve) => (onClosed = ({ code }) => resolve(code)));
    const client = createClient({
      url: this.server.url.replace('http', 'ws'),
      webSocketImpl: WebSocket,
      connectionParams: this.key && { authorization: `Bearer ${this.key}` },
      retryAttempts: 0,
      lazy: false,
      onNonLazyError: () => undefined,
      on: { closed: onClosed },
    });
    const first = (query, variables = {}) =>
      new Promise((resolve) =>
        client.subscribe(
          { query, variables },
          {
            next: resolve,
            error: (error) =>
              resolve(Array.isArray(error) ? { errors: error } : { closed: error.code }),
            complete: () => resolve({}),
          },
        ),
      );
    return { client, first, closed, dispose: () => client.dispose().catch(() => undefined) };
  }
}

export async function withStore({ dataDir }, work) {
  const store = await Store.open({ dataDir });
  return work(store).finally(() => store.close());
}

/** Through the store, which is much quicker than the CLI. */
export function newTenant(server, name, quotas = {}) {
  return withStore(server, async (store) => {
    const { key } = await store.keys.create(name);
    await store.tenants.setQuotas(name, quotas);
    return new Bearer(server, key);
  });
}
