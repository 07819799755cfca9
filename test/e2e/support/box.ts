// A sandbox for one test. Every catalog call is a method:
//
//   const box = await sandbox({ files: [{ path: 'a', data: 'hello' }] });
//   await box.open({ path: 'a', as: 'f' });
//   const { ret, errno, data } = await box.read({ fd: 'f', count: 5 }, 'explanation');
//
// A method selects every field of its result but changes, snapshot and explanation. Its second
// argument selects more.
import { afterAll, afterEach } from '@jest/globals';
import { everything, getNamedType, gql, mutate, schema, server } from './client.js';

const MUTATIONS = schema.getMutationType().getFields();
const CALLS = Object.keys(schema.getType('Call').getFields());

/** Every result that the current test has had. */
export const results = [];

const boxes = [];
const removals = [];

afterEach(() => {
  results.length = 0;
  removals.push(...boxes.splice(0).map((box) => box.destroy().catch(() => undefined)));
});

afterAll(() => Promise.all(removals));

function resultFields(call) {
  return everything(getNamedType(MUTATIONS[call].type));
}

/** Selects each result type's own fields under an alias, since their types may clash. */
function anyResultOf(calls) {
  const common = schema.getType('CallResult').getFields();
  const types = new Set(calls.map((call) => getNamedType(MUTATIONS[call].type)));
  const own = [...types].flatMap((type) =>
    Object.values(type.getFields())
      .filter(({ name }) => !(name in common))
      .map((field) => {
        const selection = everything({ getFields: () => [field] });
        return `... on ${type} { ${type}__${field.name}: ${selection} }`;
      }),
  );
  return `${everything(schema.getType('CallResult'))} ${own.join(' ')}`;
}

function noted(result) {
  const entries = Object.entries(result).map(([key, value]) => [key.split('__').at(-1), value]);
  results.push(Object.fromEntries(entries));
  return results.at(-1);
}

function boxFor(id, to, process) {
  const box = {
    id,

    /** The same sandbox, with every call made by another process. */
    in: (other) => boxFor(id, to, other),

    /** A new controlled process: `in` for it, with its `pid`. */
    async spawn(args = {}) {
      const { pid } = await mutate('createProcess', { sandbox: id, ...args }, 'pid', to);
      return { ...box.in(pid), pid };
    },

    /** Collects the result of a call that answered BLOCKED. */
    async await(blocked, args = {}, more = '') {
      const selection = `${anyResultOf([blocked.call])} ${more}`;
      return noted(
        await mutate('awaitCall', { sandbox: id, id: blocked.id, ...args }, selection, to),
      );
    },

    /** `each` selects more of each result, and `whole` more of the batch. */
    async batch(calls, { each = '', whole = '', ...args } = {}) {
      const names = calls.flatMap((call) => Object.keys(call));
      const selection = `results { ${anyResultOf(names)} ${each} } roundTrips ${whole}`;
      const batch = await mutate('batch', { sandbox: id, calls, ...args }, selection, to);
      return { ...batch, results: batch.results.map(noted) };
    },

    /** Fields of the Sandbox. */
    query: async (selection) =>
      (await gql(`query ($id: ID!) { sandbox(id: $id) { ${selection} } }`, { id }, to)).sandbox,

    /** The entries below a path, with the given fields. */
    async tree(fields = 'path', path = '/work') {
      const selection = `snapshot(path: ${JSON.stringify(path)}) { entries { ${fields} } }`;
      return (await box.query(selection)).snapshot.entries;
    },

    /** A file's content as text, read from outside. */
    text: async (path) => (await box.tree('content { text }', path))[0]?.content?.text,

    writeFiles: (files) => mutate('writeFiles', { sandbox: id, files }, '', to),
    destroy: () => mutate('destroySandbox', { id }, '', to),
  };

  for (const call of CALLS) {
    box[call] = async (args = {}, more = '') =>
      noted(
        await mutate(call, { sandbox: id, process, ...args }, `${resultFields(call)} ${more}`, to),
      );
  }
  return box;
}

/** It is destroyed when the test ends. */
export async function sandbox(input = {}, to = server) {
  const { id } = await mutate('createSandbox', { input }, 'id', to);
  boxes.push(boxFor(id, to));
  return boxes.at(-1);
}
