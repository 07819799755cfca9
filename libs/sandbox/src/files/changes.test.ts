import { expect, test } from '@jest/globals';
import { atOnce } from '#async';
import { compareTrees } from './changes.js';
import { Entry } from './entry.js';

const TICK = { sec: 100, nsec: 0 };
const LATER = { sec: 100, nsec: 4_000_000 };

function entry(fields = {}) {
  return Object.assign(new Entry('/work/a', 'FILE', 0o644, 1, 1, 1, 5, 7, TICK, TICK), fields);
}

function kinds(before, after) {
  return atOnce(compareTrees([entry(before)], [entry({ ...before, ...after })])).map(
    ({ kind }) => kind,
  );
}

test('a rewrite of the same size within one clock tick is told by its fingerprint', () => {
  expect(kinds({ fingerprint: 1n }, { fingerprint: 2n })).toEqual(['MODIFIED']);
  expect(kinds({ fingerprint: 1n }, {})).toEqual([]);
});

test('a fingerprint on one side alone proves nothing', () => {
  expect([
    kinds({}, { fingerprint: 1n }),
    kinds({ fingerprint: 1n }, { fingerprint: null }),
  ]).toEqual([[], []]);
});

test.each([
  { inode: 8 },
  { rawMode: 0o600 },
  { uid: 2 },
  { gid: 2 },
  { size: 6 },
  { nlink: 2 },
  { mtime: LATER },
  { ctime: LATER },
])('a file is modified by %j', (change) => {
  expect(kinds({}, change)).toEqual(['MODIFIED']);
});

test('a folder is modified by a time set on purpose, but not by what it holds', () => {
  const folder = { type: 'DIRECTORY' };
  expect(kinds(folder, { mtime: LATER, ctime: LATER, size: 60, nlink: 3 })).toEqual([]);
  expect(kinds(folder, { mtime: { sec: 1, nsec: 0 }, ctime: LATER })).toEqual(['MODIFIED']);
});

test('paths are matched and sorted by their bytes, even where they read alike', () => {
  const changes = atOnce(
    compareTrees([entry({ rawPath: '/\xfe' })], [entry({ rawPath: '/\xff' })]),
  );
  expect(changes.map(({ kind, pathBase64 }) => [kind, atob(pathBase64)])).toEqual([
    ['DELETED', '/\xfe'],
    ['CREATED', '/\xff'],
  ]);
});
