import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { post } from './support/index.js';

const pages = [
  'README.md',
  ...readdirSync('docs', { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const requests = pages.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/^```graphql\n(.*?)^```/gms)].map(([, query], index) => [
    index + 1,
    page,
    query,
  ]),
);

test.each(requests)('request %i of %s runs as it stands', async (_number, _page, query) => {
  expect(await post(query)).toEqual({ status: 200, data: expect.any(Object) });
});

test("the README's first request gives the result that it shows", async () => {
  const [, query, result] = /```graphql\n(.*?)```\s*```json\n(.*?)```/s.exec(
    readFileSync('README.md', 'utf8'),
  );
  expect(await post(query)).toEqual({ status: 200, ...JSON.parse(result) });
});
