// `callbox mcp`, through the protocol's official client.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from '@jest/globals';
import { Client } from '@modelcontextprotocol/client';
import { StdioClientTransport } from '@modelcontextprotocol/client/stdio';
import { cliArguments, serverEnvironment } from '../support/server.js';

const root = mkdtempSync(join(tmpdir(), 'callbox-mcp-'));
const clients = [];

afterAll(async () => {
  await Promise.all(clients.map((client) => client.close()));
  rmSync(root, { recursive: true });
});

export function environment(settings = {}) {
  const dataDir = mkdtempSync(join(root, 'data-'));
  return serverEnvironment(dataDir, { CALLBOX_RUNTIME: 'native', ...settings });
}

/** `use` gives a tool's text, and throws its error. `failure` gives the error's code and message. */
export async function openAgent(words = [], settings = {}, options = {}) {
  const env = environment(settings);
  const { launch = { command: process.execPath, args: cliArguments(['mcp', ...words]) } } = options;
  const transport = new StdioClientTransport({ ...launch, env, stderr: 'ignore' });
  const client = new Client({ name: 'test', version: '1.0.0' }, options.client);
  clients.push(client);
  await client.connect(transport);

  const call = (name, input = {}, how = {}) => client.callTool({ name, arguments: input }, how);
  async function use(name, input) {
    const { content, isError } = await call(name, input);
    if (isError) {
      throw new Error(content[0].text);
    }
    return content[0].text;
  }
  return {
    ...{ client, call, use, pid: transport.pid, dataDir: env.CALLBOX_DATA_DIR },
    run: (shell, input = {}) => use('run_command', { shell, ...input }),
    failure: async (name, input) => (await call(name, input)).structuredContent,
  };
}

export function errorLike(code, text) {
  return { code, message: expect.stringContaining(text) };
}

export function pidIn(text) {
  return Number(/as pid (\d+)/.exec(text)[1]);
}
