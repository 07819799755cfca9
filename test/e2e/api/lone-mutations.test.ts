// Over HTTP an operation of one mutation takes a way of its own. Over a WebSocket GraphQL's executor
// does all the work.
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

test('a lone mutation gives what the executor gives, again and again, refusals included', async () => {
  const { id } = await sandbox({ files: FILES });
  const textOf = ({ data, errors }) =>
    JSON.stringify([
      data ?? null,
      errors?.map((each) => [each.message, each.path, each.extensions.code]),
    ]);

  await withSocket(server.key, async (client) => {
    for (const [succeeds, query, given] of [...REQUESTS, ...REQUESTS]) {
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

test('a lone mutation that the executor has to finish is made only once', async () => {
  const { id } = await sandbox();
  const opening =
    'open(sandbox: $id, path: "a", flags: [O_WRONLY, O_CREAT], mode: "0644", as: "f")';
  await post(`mutation ($id: ID) { ${opening} { ret } }`, { id });

  const watched = await post(
    'mutation ($id: ID) { write(sandbox: $id, fd: "f", data: "x") { ret changes { after { size } } } }',
    { id },
  );
  expect(watched.data).toEqual({ write: { ret: 1, changes: [{ after: { size: 1 } }] } });

  const halted = await post(
    `mutation ($id: ID) { batch(sandbox: $id, calls: [
      { write: { fd: "f", data: "y" } }, { getpid: { process: 999 } }
    ]) { results { ret } } }`,
    { id },
  );
  expect(halted.errors).toMatchObject([
    { path: ['batch'], extensions: { code: 'NOT_FOUND', completed: 1 } },
  ]);

  const { data } = await post(
    'query ($id: ID!) { sandbox(id: $id) { snapshot { entries { content { text } } } } }',
    { id },
  );
  expect(data.sandbox.snapshot.entries).toEqual([{ content: { text: 'xy' } }]);
});
