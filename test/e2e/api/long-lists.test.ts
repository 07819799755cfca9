// Over HTTP long lists take a way of their own. Over a WebSocket GraphQL's executor does all the work.
import { expect, test } from '@jest/globals';
import { post, sandbox, server, withSocket } from '../support/index.js';

const FILES = Array.from({ length: 40 }, (_, index) => ({ path: `d/${index}é`, data: `${index}` }));

const SNAPSHOT = `query ($id: ID!, $yes: Boolean!) {
  sandbox(id: $id) {
    one: snapshot { entries { __typename path name: path ...Sizes mode @skip(if: $yes) target } }
    two: snapshot { entries { type @include(if: $yes) content { text } content { size } } }
    odd: snapshot { entries { __proto__: path } }
  }
}
fragment Sizes on Entry { size mtime { sec nsec } }`;

const batchWith = (fields) => `mutation ($id: ID, $calls: [Call!]!) {
  batch(sandbox: $id, calls: $calls) {
    results { __typename ret errno trace ... on StatResult { stat { mode size } } ${fields} }
  }
}`;
const CALLS = FILES.flatMap(({ path }) => [
  { stat: { path } },
  { access: { path: `${path}?`, mode: 'R_OK' } },
]);
const NESTED = [
  { access: { path: { base64: 'ZA==' }, mode: ['R_OK', 'X_OK'], process: null } },
  { poll: { fds: [{ fd: 1, events: ['POLLOUT'] }], timeoutMs: 0 } },
  { poll: { fds: { fd: 1, events: 'POLLOUT' }, timeoutMs: 0 } },
];

test('long lists, and lists of calls, give what the executor gives, refusals included', async () => {
  const { id } = await sandbox({ files: FILES });
  const requests = [
    [SNAPSHOT, { yes: true }],
    [batchWith(''), { calls: CALLS }],
    [batchWith(''), { calls: NESTED }],
    [batchWith('snapshot(path: "d/1é") { entries { size } }'), { calls: CALLS }],
    ...[
      {},
      null,
      { stat: null },
      { nothing: {} },
      { stat: {} },
      { getpid: 5 },
      { getpid: [] },
      { getpid: { odd: 1 } },
      { ...CALLS[0], ...CALLS[1] },
      { stat: { path: null } },
      { stat: { path: 5 } },
      { access: { path: '.', mode: ['R_OK', null] } },
      { access: { path: '.', mode: ['READ'] } },
      { access: { path: '.', mode: [['R_OK']] } },
      { poll: { fds: [{ fd: 1, events: [], odd: 1 }], timeoutMs: 0 } },
    ].map((bad) => [batchWith(''), { calls: [...CALLS, bad] }]),
  ];

  const textOf = ({ data, errors }) => JSON.stringify(data ?? errors[0].message);
  const sizes = await withSocket(server.key, async (client) => {
    const lengths = [];
    for (const [query, given] of requests) {
      const variables = { id, ...given };
      const { value } = await client
        .iterate({ query, variables })
        .next()
        .catch((errors) => ({ value: { errors } }));
      expect(textOf(await post(query, variables))).toBe(textOf(value));
      lengths.push(value.data?.batch?.results.length ?? value.data?.sandbox.one.entries.length);
    }
    return lengths;
  });
  expect(sizes).toEqual([41, 80, 3, 80, ...Array(15).fill(undefined)]);
});

test('a list of several parts is whole and in order, beside an error and below one', async () => {
  const paths = Array.from(
    { length: 600 },
    (_, index) => `${index % 7}${'/.-'[index % 3]}"${index}`,
  );
  const { id } = await sandbox({ files: paths.map((path) => ({ path, data: '' })) });
  const listing = 'snapshot { entries { path } }';

  const followedBy = (field) =>
    post(`mutation ($id: ID) { getpid(sandbox: $id) { ${listing} } ${field} }`, { id });

  const beside = await followedBy(`awaitCommand(command: "${id}.9") { verdict }`);
  const folders = Array.from({ length: 7 }, (_, index) => `${index}`);
  const entries = [...paths, ...folders].sort().map((path) => ({ path: `/work/${path}` }));
  expect(beside.data).toEqual({ getpid: { snapshot: { entries } }, awaitCommand: null });
  expect(beside.errors).toMatchObject([{ path: ['awaitCommand'] }]);

  const below = await followedBy('getuid(sandbox: $id, process: 999) { ret }');
  expect(below).toMatchObject({ data: null, errors: [{ path: ['getuid'] }] });
});
