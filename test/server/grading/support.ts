// An assignment that needs no compiler, and the requests of a client that grades.
export const SOURCE = `
name: Greet
required: [greet.sh]
tests:
  - { name: greets, points: 2, run: sh greet.sh you, expect: { stdout: { file: you.txt } } }
  - { name: SECRET test, points: 4, visibility: hidden, hint: SECRET hint, run: sh greet.sh SECRET, expect: { stdout: "hello SECRET\\n" } }
  - { name: later, visibility: after_due_date, run: sh greet.sh me, expect: { stdout: "hello me\\n" } }
`;
export const BESIDE = [{ path: 'you.txt', data: 'hello you\n' }];

export const RIGHT = 'echo hello $1\n';
export const HARD_CODED = 'echo hello you\n';

export async function store(client, source = SOURCE, files = BESIDE, key = undefined) {
  const query = `mutation ($source: Bytes, $files: [GradingFileInput!], $key: String) {
    storeAssignment(source: $source, files: $files, idempotencyKey: $key) { id }
  }`;
  return (await client.ask(query, { source, files, key })).id;
}

/** `work` is a list of files, or the text of greet.sh. */
export async function submit(client, assignment, work = RIGHT, key = undefined) {
  const query = `mutation ($assignment: ID!, $files: [GradingFileInput!]!, $key: String) {
    submit(assignment: $assignment, name: "s01", files: $files, idempotencyKey: $key) { id }
  }`;
  const files = typeof work === 'string' ? [{ path: 'greet.sh', data: work }] : work;
  return (await client.ask(query, { assignment, files, key })).id;
}

export async function resultOf(client, id, fields = 'status score') {
  const query = `mutation { awaitSubmission(id: "${id}", waitMs: 300000) { result { ${fields} } } }`;
  return (await client.ask(query)).result;
}

export function look(client, id, fields, view = 'INSTRUCTOR') {
  return client.ask(`{ submission(id: "${id}", view: ${view}) { ${fields} } }`);
}

export async function storedBytes(client) {
  return (await client.ask('{ tenant { usage { storedBytes } } }')).usage.storedBytes;
}
