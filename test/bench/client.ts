import { Agent, request } from 'node:http';
import type { TestServer } from '../support/server.js';

type Data = Record<string, Record<string, unknown> | undefined>;

/** The lightest client that Node has, on one kept connection, so that the baseline flatters nothing. */
export class Client {
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 1 });
  private readonly url: URL;

  constructor(readonly server: TestServer) {
    this.url = new URL(server.url);
  }

  send(query: string, variables: object = {}): Promise<Data> {
    const { hostname, port, pathname: path } = this.url;
    const headers = {
      'content-type': 'application/json',
      authorization: `Bearer ${this.server.key}`,
    };

    return new Promise((resolve, reject) => {
      request({ hostname, port, path, method: 'POST', headers, agent: this.agent }, (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk: Buffer) => chunks.push(chunk));
        response.on('end', () => {
          const text = Buffer.concat(chunks).toString();
          const { data, errors } = JSON.parse(text) as { data: Data; errors?: unknown };
          return errors ? reject(new Error(text)) : resolve(data);
        });
      })
        .on('error', reject)
        .end(JSON.stringify({ query, variables }));
    });
  }

  /** Sends one call, and makes sure that it really ended as `expected` says. */
  async call(call: string, sandbox: string, expected: string = 'RETURNED'): Promise<void> {
    const { result } = await this.send(`mutation ($id: ID) { result: ${call} { state errno } }`, {
      id: sandbox,
    });
    if (result?.state !== expected || result.errno !== null) {
      throw new Error(`${call} gave ${JSON.stringify(result)}`);
    }
  }

  async create(): Promise<string> {
    return (await this.send('mutation { createSandbox { id } }')).createSandbox?.id as string;
  }

  async destroy(id: string): Promise<void> {
    await this.send('mutation ($id: ID!) { destroySandbox(id: $id) }', { id });
  }

  close(): void {
    this.agent.destroy();
  }
}
