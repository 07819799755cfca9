// A small GraphQL client for the server that this project of the tests runs against.

/** Its `settings` start another server on the same kind of host. */
export const server = JSON.parse(process.env[`CALLBOX_TEST_SERVER_${globalThis.PROJECT}`]);
export const runtime = server.settings.CALLBOX_RUNTIME;

/** From test/support/e2e-environment.ts, so it is not of the `graphql` that a test could import. */
export const schema = globalThis.SCHEMA;

/** A type without its lists and non-nulls. */
export function getNamedType(type) {
  return type.ofType ? getNamedType(type.ofType) : type;
}

/** The whole response, with its HTTP status. */
export async function post(query, variables = {}, to = server) {
  const response = await fetch(to.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${to.key}` },
    body: JSON.stringify({ query, variables }),
  });
  // Parsed here, so that the objects belong to the test's own realm.
  return { status: response.status, ...JSON.parse(await response.text()) };
}

/** The data. A GraphQL error is thrown, with its extensions (such as `code`) as properties. */
export async function gql(query, variables = {}, to = server) {
  const { data, errors } = await post(query, variables, to);
  if (errors) {
    throw Object.assign(new Error(errors[0].message), errors[0].extensions);
  }
  return data;
}

/** Every field of a type, all the way down, but for those that cost something. */
export function everything(type, leftOut = ['changes', 'snapshot', 'explanation']) {
  return Object.values(type.getFields())
    .filter(({ name }) => !leftOut.includes(name))
    .map(({ name, type: fieldType }) => {
      const named = getNamedType(fieldType);
      return named.getFields ? `${name} { ${everything(named, leftOut)} }` : name;
    })
    .join(' ');
}

/** Sends one mutation, with `args` as its variables. */
export async function mutate(name, args, selection, to = server) {
  const field = schema.getMutationType().getFields()[name];
  const given = Object.keys(args).filter((key) => args[key] !== undefined);
  const typeOf = (key) => {
    const argument = field.args.find((each) => each.name === key);
    if (!argument) {
      throw new Error(`${name} has no argument "${key}"`);
    }
    return argument.type;
  };

  const list = (items) => (items.length > 0 ? `(${items.join(', ')})` : '');
  const variables = list(given.map((key) => `$${key}: ${typeOf(key)}`));
  const call = name + list(given.map((key) => `${key}: $${key}`));
  const query = `mutation ${variables} { ${call} ${selection ? `{ ${selection} }` : ''} }`;
  return (await gql(query, args, to))[name];
}
