import { Agent, request } from 'node:http';
import type { TestServer } from '../support/server.js';

type Data = Record<string, Record<string, unknown> | undefined>;

export const EMPTY = '{ __typename }';
export const ONE_CALL = 'access(sandbox: $id, path: ".", mode: [F_OK])';

/** Sends one request at a time with node:http, on a connection that it keeps open. */
export class Client {
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 1 });
  private readonly url: URL;
  private readonly headers: Record<string, string>;

  constructor(readonly server: TestServer) {
    this.url = new URL(server.url);
    this.headers = { 'content-type': 'application/json', authorization: `Bearer ${server.key}` };
  }

  async send(query: string, variables: object = {}): Promise<Data> {
    const body = JSON.stringify({ query, variables });
    const text = await this.post(body);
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

  /** Each has answered one call. */
  async createMany(count: number): Promise<string[]> {
    const ids: string[] = [];
    while (ids.length < count) {
      const id = await this.create();
      await this.call(id, ONE_CALL);
      ids.push(id);
    }
    return ids;
  }

  /** Resolves when nothing is left of the sandbox. */
  async createCallDestroy(): Promise<void> {
    const id = await this.create();
    await this.call(id, ONE_CALL);
    await this.destroy(id);
  }

  async destroy(id: string): Promise<void> {
    await this.send('mutation ($id: ID!) { destroySandbox(id: $id) }', { id });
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
