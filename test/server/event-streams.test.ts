import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { allOf, openStream } from '../support/event-streams.js';
import { has } from '../support/prerequisites.js';
import { startServer } from '../support/server.js';
import { Bearer, codeOf, logOf, newTenant, until, withStore } from './tenants/support.js';

const STREAM = { accept: 'text/event-stream' };
const PAGE = 'https://page.example';
const ending = (id) => `subscription { sandboxEnded(sandbox: "${id}") { reason } }`;
const OUTPUT = 'subscription ($id: ID!) { commandOutput(command: $id) { data { text } } }';

let server, admin;

beforeAll(async () => {
  server = await startServer({ CALLBOX_CORS_ORIGINS: PAGE, CALLBOX_DRAIN_SECONDS: '600' });
  admin = new Bearer(server, server.key);
});

afterAll(() => server.stop('SIGKILL'));

function send(bearer, body, options = {}) {
  const headers = { ...STREAM, 'content-type': 'application/json', ...options.headers };
  return bearer.fetch('/graphql', {
    method: 'POST',
    body: JSON.stringify(body),
    ...options,
    headers,
  });
}

(has('curl') ? test : test.skip)("the manual's curl prints what it shows", async () => {
  const page = readFileSync('docs/reference/subscriptions.md', 'utf8');
  const [, script, shown] = /```sh\n(.*?)```\s*```text\n(.*?)```/s.exec(page);
  const { PATH } = process.env;
  const env = { PATH, CALLBOX_URL: new URL(server.url).origin, CALLBOX_API_KEY: server.key };
  expect((await promisify(execFile)('sh', ['-c', script], { env })).stdout).toBe(`${shown}\n`);
});

test('output comes as it is written, and long output comes whole', async () => {
  const sandbox = await admin.create();
  const shell = 'echo first; read _; yes é | head -c 3000000';
  const { id } = await admin.ask(
    `mutation { startCommand(sandbox: "${sandbox}", command: { shell: "${shell}" }) { id } }`,
  );
  const textOf = ({ data }) => data.commandOutput.data.text;
  const results = await openStream(admin, OUTPUT, { id });
  expect(textOf((await results.next()).value)).toBe('first\n');

  await admin.ask(`mutation { sendInput(command: "${id}", data: "\\n") }`);
  const rest = (await allOf(results)).map(textOf).join('');
  expect(rest === 'é\n'.repeat(1_000_000)).toBe(true);
});

test('a mutation has one result, however large, and its throwaway goes', async () => {
  const tenant = await newTenant(server, 'once');
  const query =
    'mutation { runCommand(command: { shell: "yes | head -c 500000" }) { stdout { text } } }';
  expect(await allOf(openStream(tenant, query))).toEqual([
    { data: { runCommand: { stdout: { text: 'y\n'.repeat(250_000) } } } },
  ]);
  await until(async () => (await tenant.ids()).length === 0);
});

test('a stream has the errors that a WebSocket has', async () => {
  const id = await admin.create();
  const stranger = await newTenant(server, 'stranger');
  const token = await admin.tokenFor(await admin.create());
  for (const [code, bearer, query] of [
    ['NOT_FOUND', stranger, ending(id)],
    ['NOT_FOUND', token, ending(id)],
    ['FORBIDDEN', token, 'subscription { anySandboxEnded { reason } }'],
    ['BAD_USER_INPUT', admin, 'subscription { nothing }'],
    ['BAD_USER_INPUT', admin, 'subscription {'],
    ['BAD_USER_INPUT', admin, OUTPUT],
    ['LIMIT_EXCEEDED', admin, `{ ${'a { '.repeat(21)}b${' }'.repeat(21)} }`],
  ]) {
    const socket = bearer.connect();
    const results = await allOf(openStream(bearer, query));
    expect([query, results.map(codeOf)]).toEqual([query, [code]]);
    expect(results).toEqual([await socket.first(query)]);
    await socket.dispose();
  }
});

test('what is no request of the protocol is refused with a status, and says why', async () => {
  const get = (search) => admin.fetch(`/graphql?${search}`, { headers: STREAM });
  const query = ending('any');
  for (const [status, text, sent] of [
    [401, 'key', send(new Bearer(server, 'wrong'), { query })],
    [400, 'as query', send(admin, null)],
    [400, 'as query', send(admin, [{ query }])],
    [400, 'variables must', send(admin, { query, variables: [] })],
    [400, 'operationName must', send(admin, { query, operationName: 1 })],
    [400, 'not JSON', get('query={__typename}&variables={')],
    [400, 'with POST', get('query=mutation{createSandbox{id}}')],
    [400, 'text/event-stream', send(admin, { query }, { headers: { accept: '*/*' } })],
  ]) {
    const response = await sent;
    const { errors } = await response.json();
    expect([response.status, errors[0].message]).toEqual([status, expect.stringContaining(text)]);
  }
});

test('a GET is streamed, to a page of a listed origin, and JSON stays for who prefers it', async () => {
  const response = await admin.fetch(
    '/graphql?query=query($a:Boolean!){__typename@include(if:$a)}&variables={"a":true}',
    { headers: { ...STREAM, origin: PAGE } },
  );
  expect(response.headers.get('access-control-allow-origin')).toBe(PAGE);
  expect(await response.text()).toContain('data: {"data":{"__typename":"Query"}}\n\n');

  const headers = { accept: 'application/json, text/event-stream' };
  expect(await admin.ask('{ __typename }', {}, { headers })).toBe('Query');
});

test("an expired token and a revoked key end their streams, and a token's are counted", async () => {
  const made = await withStore(server, (store) => store.keys.create('leaving'));
  const tenant = new Bearer(server, made.key);
  const id = await tenant.create();
  const lastWords = (text) => [
    {
      errors: [{ message: expect.stringContaining(text), extensions: { code: 'UNAUTHENTICATED' } }],
    },
  ];
  const expiring = allOf(openStream(await tenant.tokenFor(id, 2), ending(id)));

  const token = await tenant.tokenFor(id);
  const streams = await Promise.all(
    Array.from({ length: 128 }, () => openStream(token, ending(id))),
  );
  expect((await send(token, { query: ending(id) })).status).toBe(429);
  await streams.pop().return();
  await until(async () => (await token.post('{ __typename }')).status === 200);

  expect(await expiring).toMatchObject(lastWords('expired'));
  await withStore(server, (store) => store.keys.revoke(made.id));
  expect(await Promise.all(streams.map(allOf))).toMatchObject(
    streams.map(() => lastWords('revoked')),
  );
  await until(async () => (await admin.metric('callbox_event_streams')) === 0);
  await until(
    async () =>
      (await admin.metric('callbox_tenant_memory_budget_used_bytes{tenant="leaving"}')) < 1 << 20,
  );
});

test('a subscription does not hold up a drain, and ends with no complete', async () => {
  await Promise.all((await admin.ids()).map((id) => admin.destroy(id)));
  const response = await send(admin, { query: 'subscription { anySandboxEnded { reason } }' });

  expect(await server.stop()).toBe(0);
  expect(await response.text()).toMatch(/^(:\n\n)+$/);
  expect(logOf(server).filter(({ level }) => level === 'error' || level >= 50)).toEqual([]);
});
