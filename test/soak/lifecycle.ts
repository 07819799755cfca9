// One sandbox's lifecycle, through the public API. Every answer is checked, since a server that
// refused everything would show no leak either.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { type Agent, type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import type { TestServer } from '../support/server.js';

const CONTENT = 'soak\n'.repeat(4000);

/** One sandbox in this many is traced, and is destroyed with work still in progress. */
const INTERRUPTED_EVERY = 10;

const WORK = `mutation ($id: ID!, $trace: Boolean!) {
  open(sandbox: $id, path: "a") { ret }
  read(sandbox: $id, fd: 3, count: 4) { data { text } }
  mkdir(sandbox: $id, path: "d") { changes { path } }
  runCommand(sandbox: $id, command: { argv: ["cp", "a", "d/b"], trace: $trace }) { verdict }
}`;

const UNFINISHED_WORK = `mutation ($id: ID!) {
  pause(sandbox: $id, waitMs: 0) { state }
  startCommand(sandbox: $id, command: { argv: ["cat"], tty: true }) { running }
}`;

export class Lifecycles {
  constructor(
    private readonly server: TestServer,
    private readonly agent: Agent,
  ) {}

  async run(number: number): Promise<void> {
    const isInterrupted = number % INTERRUPTED_EVERY === 0;
    const created = await this.ask('mutation { createSandbox { id } }', {});
    const { id } = (created as { createSandbox: { id: string } }).createSandbox;

    await this.send('PUT', `/sandboxes/${id}/file?path=a`, CONTENT);
    assert.deepEqual(await this.ask(WORK, { id, trace: isInterrupted }), {
      open: { ret: 3 },
      read: { data: { text: 'soak' } },
      mkdir: { changes: [{ path: '/work/d' }] },
      runCommand: { verdict: 'OK' },
    });
    assert((await this.send('GET', `/sandboxes/${id}/archive?path=d`)).includes(CONTENT));

    const upload = isInterrupted ? await this.leaveUnfinished(id) : undefined;
    const destroyed = await this.ask('mutation ($id: ID!) { destroySandbox(id: $id) }', { id });
    assert.deepEqual(destroyed, { destroySandbox: true });
    upload?.destroy();
  }

  /** A blocked call, a command on a terminal, and half an upload. */
  private async leaveUnfinished(id: string): Promise<ReturnType<typeof request>> {
    const upload = this.open('PUT', `/sandboxes/${id}/file?path=half`).on('error', () => undefined);
    upload.write(CONTENT);
    assert.deepEqual(await this.ask(UNFINISHED_WORK, { id }), {
      pause: { state: 'BLOCKED' },
      startCommand: { running: true },
    });
    return upload;
  }

  private open(method: string, path: string): ReturnType<typeof request> {
    const headers = {
      authorization: `Bearer ${this.server.key}`,
      'content-type': path === '/graphql' ? 'application/json' : 'application/octet-stream',
    };
    return request(new URL(path, this.server.url), { method, headers, agent: this.agent });
  }

  private async send(method: string, path: string, body?: string): Promise<string> {
    const sent = this.open(method, path).end(body);
    const [response] = (await once(sent, 'response')) as [IncomingMessage];
    const answer = await text(response);
    assert(Number(response.statusCode) < 300, `${method} ${path}: ${answer}`);
    return answer;
  }

  private async ask(query: string, variables: object): Promise<unknown> {
    const answer = await this.send('POST', '/graphql', JSON.stringify({ query, variables }));
    const { data, errors } = JSON.parse(answer) as { data: unknown; errors?: unknown };
    assert(!errors, answer);
    return data;
  }
}
