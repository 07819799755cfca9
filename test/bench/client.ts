import { Agent, request } from 'node:http';
import type { TestServer } from '../support/server.js';

type Data = Record<string, Record<string, unknown> | undefined>;

/**
 * A client's own cost is part of both sides of a ratio, so each is measured with two: the one that
 * programs commonly use, and the lightest that Node has.
 */
export const TRANSPORTS = ['fetch', 'node:http'] as const;

export type Transport = (typeof TRANSPORTS)[number];

export const EMPTY = '{ __typename }';

export class Client {
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 1 });
  private readonly url: URL;
  private readonly headers: Record<string, string>;

  constructor(
    readonly server: TestServer,
    readonly transport: Transport,
  ) {
    this.url = new URL(server.url);
    this.headers = { 'content-type': 'application/json', authorization: `Bearer ${server.key}` };
  }

  async send(query: string, variables: object = {}): Promise<Data> {
    const body = JSON.stringify({ query, variables });
    const text = await (this.transport === 'fetch' ? this.fetch(body) : this.post(body));
    const { data, errors } = JSON.parse(text) as { data: Data; errors?: unknown };
    if (errors) {
      throw new Error(text);
    }
    return data;
  }

  /** Sends the calls in one request, and makes sure that none failed. */
  async call(sandbox: string, ...calls: string[]): Promise<Data> {
    const fields = calls.map((call) => `${call} { state errno }`).join(' ');
    const data = await this.send(`mutation ($id: ID) { ${fields} }`, { id: sandbox });
    if (Object.values(data).some((result) => result?.errno !== null)) {
      throw new Error(`A call failed: ${JSON.stringify(data)}`);
    }
    return data;
  }

  async create(input?: object): Promise<string> {
    const query = 'mutation ($input: SandboxInput) { createSandbox(input: $input) { id } }';
    return (await this.send(query, { input })).createSandbox?.id as string;
  }

  /** Makes sure that it succeeded. */
  async run(id: string, command: object, selection: string = ''): Promise<void> {
    const query = `mutation ($id: ID, $command: CommandInput!) {
      runCommand(sandbox: $id, command: $command) { verdict message ${selection} }
    }`;
    const { runCommand } = await this.send(query, { id, command });
    if (runCommand?.verdict !== 'OK') {
      throw new Error(`A command failed: ${JSON.stringify(runCommand?.message)}`);
    }
  }

  runTrue(id: string): Promise<void> {
    return this.run(id, { argv: ['true'] });
  }

  /** A sandbox's whole life. The last request is answered when nothing is left of it. */
  async live(): Promise<void> {
    const id = await this.create();
    await this.call(id, 'getpid(sandbox: $id)');
    await this.destroy(id);
  }

  async destroy(id: string): Promise<void> {
    await this.send('mutation ($id: ID!) { destroySandbox(id: $id) }', { id });
  }

  private async fetch(body: string): Promise<string> {
    return (await fetch(this.server.url, { method: 'POST', headers: this.headers, body })).text();
  }

  private post(body: string): Promise<string> {
    const { hostname, port, pathname: path } = this.url;
    const options = {
      hostname,
      port,
      path,
      method: 'POST',
      headers: this.headers,
      agent: this.agent,
    };

    return new Promise((resolve, reject) => {
      request(options, (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk: Buffer) => chunks.push(chunk));
        response.on('end', () => resolve(Buffer.concat(chunks).toString()));
      })
        .on('error', reject)
        .end(body);
    });
  }
}
