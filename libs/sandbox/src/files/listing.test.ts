import { constants } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { atOnce } from '#async';
import { unlimited } from '#memory';
import { ABIS } from '#syscalls';
import { NONE, ScanFlag } from '../helper/protocol.js';
import { FrameReader, FrameWriter } from '../helper/wire.js';
import { compareTrees } from './changes.js';
import { byPath } from './entry.js';
import { Listing } from './listing.js';

/** Few names and contents, so that two trees have much in common. "a-" sorts before "a/". */
const { tree } = fc.letrec((tie) => ({
  file: fc.record({ size: fc.nat(1), fingerprint: fc.constantFrom(undefined, 1n, 2n) }),
  tree: fc.record({
    children: fc.dictionary(
      fc.constantFrom('a', 'a-', 'b', '\xff'),
      fc.oneof({ maxDepth: 3 }, tie('file'), tie('tree')),
    ),
  }),
}));

function putRecords(frame, { children, size = 0, fingerprint }, name = '', depth = 0) {
  frame.u32(depth).bytes(Buffer.from(name, 'latin1'));
  frame.u32(children ? constants.S_IFDIR : constants.S_IFREG);
  frame.u32(0).u32(0).u32(1).u64(BigInt(size)).u64(7n).u64(1n).u32(0).u64(1n).u32(0);
  frame.u8(fingerprint ? ScanFlag.FINGERPRINT : 0);
  if (fingerprint) {
    frame.u64(fingerprint);
  }
  for (const child of Object.keys(children ?? {}).sort()) {
    putRecords(frame, children[child], child, depth + 1);
  }
  return frame;
}

function listingOf(top) {
  const { payload } = putRecords(new FrameWriter(0), top).u32(NONE);
  return atOnce(Listing.read(new FrameReader(payload), '/work', 1000, ABIS.x86_64));
}

const entriesOf = (top) => atOnce(listingOf(top).entries(unlimited()));
const contentsOf = (top) => atOnce(listingOf(top).contents());
const differencesOf = (first, second) =>
  atOnce(listingOf(first).differences(listingOf(second), unlimited()));

function pathsIn({ children = {} }, path) {
  const names = Object.keys(children).sort();
  return [path, ...names.flatMap((name) => pathsIn(children[name], `${path}/${name}`))];
}

function expectSameDifferences(first, second) {
  const { before, after } = differencesOf(first, second);
  const whole = [first, second].map((each) => entriesOf(each));
  expect(whole[0].map(({ rawPath }) => rawPath)).toEqual(pathsIn(first, '/work'));
  expect(atOnce(compareTrees(before, after))).toEqual(atOnce(compareTrees(...whole)));
  expect(differencesOf(first, first)).toEqual({ before: [], after: [] });
}

test('comparing two scans as bytes finds just what comparing all their entries does', () => {
  fc.assert(fc.property(tree, tree, expectSameDifferences), { seed: 1 });
});

test('the contents of a scan come in the order of their paths, without the folder itself', () => {
  const name = fc.string({ unit: fc.constantFrom(...'a\x01.0\xff'), minLength: 1, maxLength: 3 });
  const { folder } = fc.letrec((tie) => ({
    folder: fc.record({
      children: fc.dictionary(name, fc.oneof({ maxDepth: 2 }, fc.constant({}), tie('folder')), {
        maxKeys: 8,
      }),
    }),
  }));
  const property = fc.property(folder, (top) => {
    const contents = contentsOf(top);
    const sorted = entriesOf(top).slice(1).sort(byPath);
    expect([...contents]).toEqual(sorted);
    expect([contents.length, contents.slice(1, 5)]).toEqual([sorted.length, sorted.slice(1, 5)]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
  expect([...contentsOf({})].map(({ path }) => path)).toEqual(['/work']);
});

test('a change is found wherever it is among hundreds of files that have not changed', () => {
  const among = (changed, place) => ({
    children: Object.fromEntries(
      Array.from({ length: 300 }, (_, index) => [
        `f${1000 + index}`,
        index === place ? changed : {},
      ]),
    ),
  });
  const property = fc.property(tree, tree, fc.nat(299), (first, second, place) =>
    expectSameDifferences(among(first, place), among(second, place)),
  );
  fc.assert(property, { seed: 1, numRuns: 40 });
});
