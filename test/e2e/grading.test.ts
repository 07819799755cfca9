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
`;
  const data = Array.from({ length: 150_000 }, (_, line) => `${line}\n`).join('');
  const assignment = await store(client, source, [{ path: 'expected', data }]);
  const id = await submit(client, assignment, [{ path: 'given', data }]);

  expect(await resultOf(client, id, 'status tests { status }')).toEqual({
    status: 'GRADED',
    tests: [{ status: 'PASSED' }, { status: 'FAILED' }],
  });
  await gql(`mutation { deleteAssignment(id: "${assignment}") }`);
});
