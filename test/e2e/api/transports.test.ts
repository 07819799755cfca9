import { expect, test } from '@jest/globals';
import { post, sandbox, server, withSocket } from '../support/index.js';

const FILES = [{ path: 'a', data: 'hello' }];

const access = (variables, args) =>
  `mutation ($id: ID, ${variables}) { access(sandbox: $id, ${args}) { errno trace } }`;
const BY_VARIABLES = access('$path: Bytes!, $mode: [AccessMode!]!', 'path: $path, mode: $mode');
const BY_DEFAULT = access('$path: Bytes = "a"', 'path: $path, mode: R_OK');
const RUN = `mutation ($id: ID, $command: CommandInput!) {
  runCommand(sandbox: $id, command: $command) { verdict exitCode stdout { text } }
}`;

/** Each with whether it is to succeed. */
const REQUESTS = [
  [true, BY_VARIABLES, { path: 'a', mode: ['R_OK', 'W_OK'] }],
  [true, BY_VARIABLES, { path: { base64: 'Yg==' }, mode: 'X_OK', spare: 1 }],
  [false, BY_VARIABLES, { path: 'a' }],
  [false, BY_VARIABLES, { path: null, mode: [] }],
  [false, BY_VARIABLES, { path: 'a', mode: ['READ'] }],
  [false, BY_VARIABLES, { path: 'a\0b', mode: [] }],
  [false, BY_VARIABLES, { id: 'nobody', path: 'a', mode: [] }],
  [true, BY_DEFAULT, {}],
  [true, BY_DEFAULT, { path: 'b' }],
  [false, BY_DEFAULT, { path: null }],
  [true, access('$text: String', 'path: { base64: $text }, mode: []'), { text: 'YQ==' }],
  [false, access('$text: String', 'path: { base64: $text }, mode: []'), { text: '!' }],
  [true, access('$one: AccessMode!', 'path: "a", mode: [R_OK, $one]'), { one: 'X_OK' }],
  [true, access('$constructor: Handle', 'process: $constructor, path: "a", mode: []'), {}],
  [true, access('$__proto__: Bytes = "b"', 'path: $__proto__, mode: []'), {}],
  [true, RUN, { command: { shell: 'cat; exit 3', stdin: 'é', limits: { cpuMs: 5000 } } }],
  [false, RUN, { command: { shell: 'true', odd: 1 } }],
  [false, RUN, { command: {} }],
  [true, 'mutation { __typename }', {}],
  [true, 'mutation ($id: ID) { __proto__: getuid(sandbox: $id) { __proto__: ret } }', {}],
  [
    true,
    `mutation ($id: ID) { it: stat(sandbox: $id, path: "a") { __typename ...Sized stat { mode } } }
     fragment Sized on StatResult { again: ret stat { size } }`,
    {},
  ],
  ...[true, false].map((yes) => [
    true,
    'mutation ($id: ID, $yes: Boolean!) { getuid(sandbox: $id) { ret @include(if: $yes) errno } }',
    { yes },
  ]),
];

test('HTTP and a WebSocket give the same answers, refusals included', async () => {
  const { id } = await sandbox({ files: FILES });
  const textOf = ({ data, errors }) =>
    JSON.stringify([
      data ?? null,
      errors?.map((each) => [each.message, each.path, each.extensions.code]),
    ]);

  await withSocket(server.key, async (client) => {
    for (const [succeeds, query, given] of REQUESTS) {
      const variables = { id, ...given };
      const { value } = await client
        .iterate({ query, variables })
        .next()
        .catch((errors) => ({ value: { errors } }));
      expect([query, given, value.errors === undefined]).toEqual([query, given, succeeds]);
      expect(textOf(await post(query, variables))).toBe(textOf(value));
    }
  });
});

test('a mutation that has come before is answered as a new one is, however it is sent', async () => {
  const { id } = await sandbox();
  const named = 'mutation It($id: ID) { getuid(sandbox: $id) { ret } }';
  const two = `${named} mutation Other($id: ID) { umask(sandbox: $id, mask: "0022") { errno } }`;
  const many =
    'mutation ($id: ID, $calls: [Call!]!) { batch(sandbox: $id, calls: $calls) { results { ret } } }';
  const calls = (count) => ({ variables: { id, calls: Array(count).fill({ getuid: {} }) } });

  const send = async (query, fields, { accept = '*/*', method = 'POST' } = {}) => {
    const response = await fetch(server.url, {
      method,
      headers: {
        accept,
        'content-type': 'application/json',
        authorization: `Bearer ${server.key}`,
      },
      body: JSON.stringify({ query, variables: { id }, ...fields }),
    });
    const text = (await response.text()).replace(/"request":"[^"]*"/, '');
    return [response.status, response.headers.get('content-type'), text];
  };
  for (let round = 0; round < 3; round++) {
    await send(named);
    await send(two, { operationName: 'It' });
    await send(many, calls(1));
  }

  const requests = [
    [200, named, {}],
    ...['It', null].map((operationName) => [200, named, { operationName }]),
    ...['Other', '', 5, false].map((operationName) => [400, named, { operationName }]),
    ...[[], '{}', 5, false].map((variables) => [400, named, { variables }]),
    [400, named, { variables: { id: [] } }],
    [200, named, { variables: { id: 'nobody' } }],
    [200, named, { extensions: {} }],
    [400, named, { extensions: 5 }],
    [200, named, {}, { accept: 'application/json' }],
    [200, named, {}, { accept: 'application/graphql-response+json' }],
    [406, named, {}, { accept: 'image/png' }],
    [405, named, {}, { method: 'OPTIONS' }],
    [200, two, { operationName: 'Other' }],
    [400, two, {}],
    [200, many, calls(20)],
    [400, many, calls(10_001)],
  ];
  for (const [index, [status, query, ...rest]] of requests.entries()) {
    const fresh = await send(`${query} # ${index}`, ...rest);
    expect([index, fresh[0]]).toEqual([index, status]);
    expect([index, await send(query, ...rest)]).toEqual([index, fresh]);
  }
});

test('a mutation is made only once, even if it fails halfway', async () => {
  const { id } = await sandbox();
  const opening =
    'open(sandbox: $id, path: "a", flags: [O_WRONLY, O_CREAT], mode: "0644", as: "f")';
  await post(`mutation ($id: ID) { ${opening} { ret } }`, { id });

  for (let round = 0; round < 4; round++) {
    const watched = await post(
      'mutation ($id: ID) { write(sandbox: $id, fd: "f", data: "x") { ret changes { after { size } } } }',
      { id },
    );
    expect(watched.data).toEqual({
      write: { ret: 1, changes: [{ after: { size: 2 * round + 1 } }] },
    });

    const halted = await post(
      `mutation ($id: ID) { batch(sandbox: $id, calls: [
      { write: { fd: "f", data: "y" } }, { getpid: { process: 999 } }
    ]) { results { ret } } }`,
      { id },
    );
    expect(halted.errors).toMatchObject([
      { path: ['batch'], extensions: { code: 'NOT_FOUND', completed: 1 } },
    ]);
  }

  const { data } = await post(
    'query ($id: ID!) { sandbox(id: $id) { snapshot { entries { content { text } } } } }',
    { id },
  );
  expect(data.sandbox.snapshot.entries).toEqual([{ content: { text: 'xy'.repeat(4) } }]);
});
