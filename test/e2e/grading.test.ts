import { expect, test } from '@jest/globals';
import { resultOf, store, submit } from '../server/grading/support.js';
import { gql } from './support/index.js';

const client = { ask: async (query, variables) => Object.values(await gql(query, variables))[0] };

test('a submission of a megabyte is built and graded through the API', async () => {
  const source = `
name: Copy
build: cp given built
tests:
  - { name: whole, run: cat built, expect: { stdout: { file: expected } } }
  - { name: wrong, run: cat absent, expect: { exitCode: 0 } }
  - { name: missing, run: ./absent 2>/dev/null | cat }
  - name: the test's own process is closed to the student
    steps:
      - call: { open: { path: built, flags: O_RDONLY } }
      - { run: "! readlink /proc/[0-9]*/fd/3 | grep built", expect: { exitCode: 0 } }
`;
  const data = Array.from({ length: 150_000 }, (_, line) => `${line}\n`).join('');
  const assignment = await store(client, source, [{ path: 'expected', data }]);
  const id = await submit(client, assignment, [{ path: 'given', data }]);

  expect(await resultOf(client, id, 'status tests { status }')).toEqual({
    status: 'GRADED',
    tests: ['PASSED', 'FAILED', 'FAILED', 'PASSED'].map((status) => ({ status })),
  });
  await gql(`mutation { deleteAssignment(id: "${assignment}") }`);
});

test('the fingerprint is steady for an image, and null for one that is missing', async () => {
  const ask = (image) =>
    client.ask('mutation ($image: String) { gradingFingerprint(image: $image) }', { image });
  const first = await ask(null);

  expect(first).toMatch(/^[\da-f]{64}$/);
  expect([await ask(null), await ask('nowhere')]).toEqual([first, null]);
});

test("the solution, a test's own build and a checker each get a sandbox of their own", async () => {
  const source = `
name: Scores
solution: solution
tests:
  - { name: like, build: cp a.sh b.sh, run: sh b.sh, expect: { likeSolution: [stdout, files] } }
  - { name: judged, run: sh a.sh, limits: { cpus: 2 }, checker: { run: cat files/out } }
`;
  const data = `ls; echo '{"score": 0.5}' >out`;
  const assignment = await store(client, source, [{ path: 'solution/a.sh', data }]);
  const id = await submit(client, assignment, [{ path: 'a.sh', data }]);

  expect(await resultOf(client, id)).toEqual({ status: 'GRADED', score: 1.5 });
  await gql(`mutation { deleteAssignment(id: "${assignment}") }`);
});
