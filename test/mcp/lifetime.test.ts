// How `callbox mcp` begins and ends, mostly against a server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text as textOf } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Bearer, newTenant, until } from '../server/tenants/support.js';
import { listen } from '../support/mirror.js';
import { has } from '../support/prerequisites.js';
import { cliArguments, runCli, startServer } from '../support/server.js';
import { environment, errorLike, openAgent, pidIn } from './support.js';

const OPENING = [
  {
    ...{ id: 1, method: 'initialize' },
    params: {
      protocolVersion: '2025-06-18',
      capabilities: {},
      clientInfo: { name: 'raw', version: '1' },
    },
  },
  { method: 'notifications/initialized' },
];

let server;

beforeAll(async () => {
  server = await startServer({ CALLBOX_RUNTIME: 'native' });
});

afterAll(() => server.stop('SIGKILL'));

function agentOf({ key }, words = [], options = {}) {
  return openAgent(['--server', server.url, ...words], { CALLBOX_API_KEY: key }, options);
}

/** The lines that a client sends to run a command. */
function linesFor(shell) {
  const call = {
    id: 2,
    method: 'tools/call',
    params: { name: 'run_command', arguments: { shell } },
  };
  return [...OPENING, call]
    .map((each) => `${JSON.stringify({ jsonrpc: '2.0', ...each })}\n`)
    .join('');
}

test('one sandbox is made at first use, and goes with its checkpoints when the client closes', async () => {
  const tenant = await newTenant(server, 'closing');
  const checkpoints = () => tenant.ask('{ checkpoints { id name } }');
  const own = await tenant.ask(`mutation { createCheckpoint(name: "own") { id name } }`);
  await until(async () => (await tenant.ids()).length === 0);

  const client = { versionNegotiation: { mode: 'auto' } };
  const agent = await agentOf(tenant, ['--memory', '64M', '-e', 'A=b'], { client });
  await agent.client.listTools();
  expect(await tenant.ids()).toEqual([]);
  const [first, second] = await Promise.all([agent.run('echo $A'), agent.use('inspect_sandbox')]);
  expect([first, second]).toEqual([
    expect.stringMatching(/\nb$/),
    expect.stringContaining('"memoryMb":64'),
  ]);
  expect(await tenant.ids()).toHaveLength(1);

  await agent.use('checkpoint', { action: 'save', name: 'a' });
  await agent.use('checkpoint', { action: 'save', name: 'a' });
  expect((await checkpoints()).map(({ name }) => name)).toEqual(['own', 'mcp: a']);
  expect(await agent.failure('checkpoint', { action: 'restore', name: own.id })).toEqual(
    errorLike('NOT_FOUND', '"a"'),
  );

  await agent.client.close();
  expect([await tenant.ids(), await checkpoints()]).toEqual([[], [own]]);
});

test.each(['the client is killed', 'it gets SIGTERM'])(
  'the sandbox goes when %s during a command',
  async (how) => {
    const tenant = await newTenant(server, how.replaceAll(' ', '-'));
    // This client holds the only other end of all three pipes.
    const script = `const [lines, ...args] = process.argv.slice(1);
    const child = require('node:child_process').spawn(process.execPath, args);
    child.stdin.write(lines);
    process.on('SIGTERM', () => child.kill());`;
    const words = cliArguments(['mcp', '--server', server.url]);
    const client = spawn(process.execPath, ['-e', script, '--', linesFor('sleep 999'), ...words], {
      env: environment({ CALLBOX_API_KEY: tenant.key }),
    });
    try {
      await until(
        async () => (await tenant.ask('{ sandboxes { commands { id } } }'))[0]?.commands.length > 0,
      );
      client.kill(how === 'it gets SIGTERM' ? 'SIGTERM' : 'SIGKILL');
      await until(async () => (await tenant.ids()).length === 0);
    } finally {
      client.kill('SIGKILL');
    }
  },
);

(has('python') ? test : test.skip)(
  'with no server, --allow opens one name, stdout has only the protocol, and the end of input is the end',
  async () => {
    const site = createServer((_, response) => response.end('from outside'));
    const env = environment({
      CALLBOX_NETWORK_ROUTES: `site.test:80=127.0.0.1:${await listen(site)}`,
      CALLBOX_LOG_LEVEL: 'debug',
    });
    const child = spawn(process.execPath, cliArguments(['mcp', '--allow', 'site.test']), { env });
    try {
      let stdout = '';
      child.stdout.on('data', (chunk) => (stdout += chunk));
      child.stderr.resume();
      const get = `import urllib.request as r; print(r.urlopen('http://site.test').read())`;
      child.stdin.write(`not JSON\n${linesFor(`python3 -c "${get}"`)}`);
      await until(() => stdout.includes('"id":2'));
      child.stdin.end();

      expect(await once(child, 'close')).toEqual([0, null]);
      expect(stdout.trimEnd().split('\n').map(JSON.parse)).toMatchObject([
        { id: 1, result: { instructions: expect.stringContaining('only: site.test') } },
        { id: 2, result: { content: [{ text: expect.stringContaining('from outside') }] } },
      ]);
    } finally {
      child.kill('SIGKILL');
      site.close();
    }
  },
);

test("only this command loads the protocol's SDK", async () => {
  async function loadsSdk(...words) {
    const env = environment({ NODE_DEBUG: 'esm', CALLBOX_PORT: 'wrong' });
    const child = spawn(process.execPath, cliArguments(words), {
      env,
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    return (await textOf(child.stderr)).includes('@modelcontextprotocol');
  }
  expect([
    await loadsSdk('mcp'),
    await loadsSdk('mcp', '--help'),
    await loadsSdk('run', 'true'),
  ]).toEqual([true, false, false]);
});

test('a mistake in the options stops it at the start', async () => {
  for (const [words, cause] of [
    [['--server', server.url], 'Set CALLBOX_API_KEY'],
    [['--allow', 'https://site.test/a'], 'site.test'],
    [['--from', 'a'], 'needs --server'],
  ]) {
    expect(await runCli(['mcp', ...words], { env: environment() })).toEqual({
      ...{ status: 1, stdout: '' },
      stderr: expect.stringContaining(cause),
    });
  }
});

test('a wrong key names its cure', async () => {
  const agent = await agentOf({ key: 'wrong' });
  const { content, isError, structuredContent } = await agent.call('list_files');
  expect([isError, structuredContent]).toEqual([
    true,
    errorLike('UNAUTHENTICATED', 'set CALLBOX_API_KEY'),
  ]);
  expect(content[0].text).toBe(`UNAUTHENTICATED: ${structuredContent.message}`);
});

test('every tool says once that its sandbox has ended, and then the server is away', async () => {
  const admin = new Bearer(server, server.key);
  const agent = await agentOf(admin);
  const destroy = async () => admin.destroy((await admin.ids())[0]);
  const sleep = async () => pidIn(await agent.run('sleep 999', { waitSeconds: 0 }));
  const lost = errorLike('SANDBOX_LOST', 'restore a checkpoint ("a")');
  await agent.use('write_file', { path: 'a', content: 'kept' });
  await agent.use('checkpoint', { action: 'save', name: 'a' });

  for (const [name, input] of [
    ['run_command', () => ({ shell: 'true' })],
    ['continue_command', (pid) => ({ pid })],
    ['continue_command', (pid) => ({ pid, signal: 'SIGINT' })],
    ['read_file', () => ({ path: 'a' })],
    ['write_file', () => ({ path: 'a', content: '' })],
    ['list_files', () => ({})],
    ['make_calls', () => ({ calls: [{ getpid: {} }] })],
    ['inspect_sandbox', () => ({})],
    ['checkpoint', () => ({ action: 'restore', name: 'a' })],
    ['preview_port', () => ({ port: 80 })],
  ]) {
    const pid = await sleep();
    await destroy();
    expect([name, await agent.failure(name, input(pid))]).toEqual([name, lost]);
  }
  const waiting = agent.failure('continue_command', { pid: await sleep() });
  await agent.use('inspect_sandbox');
  await destroy();
  expect(await waiting).toEqual(lost);
  await agent.use('checkpoint', { action: 'restore', name: 'a' });
  expect(await agent.use('read_file', { path: 'a' })).toBe('1\tkept');

  const pid = await sleep();
  await server.stop('SIGKILL');
  expect(await agent.failure('continue_command', { pid, waitSeconds: 0.1 })).toEqual(
    errorLike('UNAVAILABLE', 'Check --server, and that "callbox serve" is running'),
  );
});
