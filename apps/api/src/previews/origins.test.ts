import { expect, test } from '@jest/globals';
import { isPreviewPattern, PreviewOrigins } from './origins.js';

const SECRET = 'ab'.repeat(16);

test("every name under the operator's domain is a preview's, and no other is", () => {
  const origins = new PreviewOrigins('https://*.Apps.example.com');
  const hosts = [`${SECRET}.APPS.example.com.:443`, 'a.b.apps.example.com', 'apps.example.com'];

  expect(origins.urlOf(SECRET)).toBe(`https://${SECRET}.apps.example.com/`);
  expect(
    [...hosts, `${SECRET}.localhost`, undefined].map((host) => origins.secretIn(host)),
  ).toEqual([SECRET, 'a.b', undefined, undefined, undefined]);
});

test('under localhost, names that are nothing like a secret are left to the API', () => {
  const origins = new PreviewOrigins(undefined);

  expect(origins.secretIn(`${SECRET}.localhost:4000`)).toBe(SECRET);
  expect(origins.secretIn('callbox.localhost:4000')).toBeUndefined();
});

test('the setting is an origin with a wildcard as its first label', () => {
  const bad = ['*.a.com', 'https://a.com', 'https://*.a.com/p', 'http://*.1', 'http://*.a:99999'];

  expect([...bad, 'http://*.localhost:8080/'].filter(isPreviewPattern)).toEqual([
    'http://*.localhost:8080/',
  ]);
});
