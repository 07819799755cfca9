import { Agent, request } from 'node:http';
import type { TestServer } from '../support/server.js';

type Data = Record<string, Record<string, unknown> | undefined>;

/**
 * A client's own cost is part of both sides of a ratio, so each is measured with two: the one that
 * programs commonly use, and the lightest that Node has.
 */
export const TRANSPORTS = ['fetch', 'node:http'] as const;

export type Transport = (typeof TRANSPORTS)[number];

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

  async create(): Promise<string> {
    return (await this.send('mutation { createSandbox { id } }')).createSandbox?.id as string;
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
