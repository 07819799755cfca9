import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import {
  type Contents,
  filesOf,
  tarOf,
  wanting,
  zipOf,
} from '../../../../test/support/submissions.js';
import type { FileRequirements } from '../submission.js';
import { digestOf, prepareSubmission } from './prepare.js';

const SOURCE = '#include "util.h"\n/* café */\nint main(void) { return 0; }\n';
const MAKEFILE = 'copy: copy.c\n\tcc -o copy copy.c\n';
const CLEAN = { 'copy.c': SOURCE, Makefile: MAKEFILE, 'util.h': '// util\n' };
const ELF = Buffer.from('\x7fELF\x02\x01\x01\0', 'latin1');
const MEBIBYTE = 1024 * 1024;

async function prepare(contents: Contents, wanted: Partial<FileRequirements> = {}) {
  const prepared = await prepareSubmission(filesOf(contents), wanting(wanted));
  const files = 'files' in prepared ? prepared.files : [];
  return {
    verdict: 'status' in prepared ? `${prepared.status}: ${prepared.message}` : 'ready',
    notes: prepared.notes.join('\n'),
    texts: Object.fromEntries(files.map(({ path, data }) => [path, data.toString()])),
    files,
  };
}

function under(folder: string): Contents {
  return Object.fromEntries(Object.entries(CLEAN).map(([path, text]) => [folder + path, text]));
}

function renamed(from: keyof typeof CLEAN, to: string): Contents {
  const { [from]: text, ...rest } = CLEAN;
  return { ...rest, [to]: text };
}

const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test('a clean submission comes through whole, with no notes', async () => {
  const contents = {
    ...CLEAN,
    'tests/Makefile': 'all:\n',
    'tests/a.txt': '\ufeffa\r\n',
    'tests/bad.zip': 'PK',
  };

  const { texts, notes } = await prepare(contents, { required: ['copy.c', 'Makefile'] });

  expect(texts).toEqual(contents);
  expect(notes).toBe('');
});

test.each<[string, () => Contents | Promise<Contents>, string]>([
  ['wrapping folders', () => under('a/hw 1/'), '"a/hw 1"'],
  ['backslashes', () => under('hw\\'), 'backslashes'],
  [
    'clutter',
    () => ({ ...CLEAN, '__MACOSX/copy.c': 'x', '._copy.c': 'x', '.git/HEAD': 'x' }),
    '"__MACOSX"',
  ],
  ...[
    'Copy.C',
    'copy-1.c',
    'copy (1).c',
    'copy.c.txt',
    'copy.c-2.txt',
    'copy.c.c',
    'copy - Copy.c',
    'main.c',
  ].map((name): [string, () => Contents, string] => [
    name,
    () => renamed('copy.c', name),
    `Used "${name}" as "copy.c"`,
  ]),
  [
    'a spare copy',
    () => ({ ...CLEAN, 'copy (1).c': 'old' }),
    'Graded "copy.c", and not "copy (1).c"',
  ],
  ['a renamed Makefile', () => renamed('Makefile', 'Makefile-1.txt'), 'as "Makefile"'],
  ['a renamed header', () => renamed('util.h', 'Util-1.h'), 'as "util.h"'],
  ['CRLF in a Makefile', () => ({ ...CLEAN, Makefile: MAKEFILE.replaceAll('\n', '\r\n') }), 'CRLF'],
  ['a byte-order mark', () => ({ ...CLEAN, Makefile: `\ufeff${MAKEFILE}` }), 'byte-order mark'],
  ['UTF-16', () => ({ ...CLEAN, 'copy.c': utf16(`\ufeff${SOURCE}`) }), 'UTF-16'],
  ['UTF-16 with no mark', () => ({ ...CLEAN, 'copy.c': utf16(SOURCE).swap16() }), 'UTF-16'],
  [
    'stale products',
    () => ({ ...CLEAN, copy: 'old', 'copy.o': 'old', 'a.out': ELF, 'copy.d': 'copy.o: /x.h' }),
    'earlier build',
  ],
  ['a zip under another name', async () => ({ 'copy.c': await zipOf(CLEAN) }), 'Unpacked "copy.c"'],
  [
    'a tar.gz in a zip',
    async () => ({
      'a.zip': await zipOf({ 'in/x.tar-1.gz': gzipSync(await tarOf(under('./hw/'))) }),
    }),
    '"a.zip/in/x.tar-1.gz"',
  ],
  [
    'a Makefile beside the archive',
    async () => ({
      Makefile: MAKEFILE,
      'a.tar': await tarOf({ 'hw/copy.c': SOURCE, 'hw/util.h': CLEAN['util.h'] }),
    }),
    'Unpacked',
  ],
  [
    'a header in an archive of its own',
    () => ({ 'copy.c': SOURCE, Makefile: MAKEFILE, 'util.h.gz': gzipSync(CLEAN['util.h']) }),
    'as "util.h"',
  ],
  [
    'the same work loose and zipped',
    async () => ({ ...CLEAN, 'a.zip': await zipOf(CLEAN) }),
    'Unpacked',
  ],
])('a submission with %s becomes the clean one, with a note', async (_, make, note) => {
  const { texts, notes, verdict } = await prepare(await make());

  expect(verdict).toBe('ready');
  expect(
    Object.fromEntries(Object.entries(texts).filter(([path]) => !/\.(zip|gz)$/.test(path))),
  ).toEqual(CLEAN);
  expect(notes).toContain(note);
});

test.each<[string, () => Contents | Promise<Contents>, RegExp]>([
  [
    'nothing',
    () => ({ '.DS_Store': 'x' }),
    /^missing_files: "copy.c" is missing. The submission is empty/,
  ],
  ['other sources', () => ({ 'a.c': 'a', 'b.c': 'b' }), /^missing_files: .* holds "a.c" and "b.c"/],
  [
    'two versions',
    () => ({ 'v1/copy.c': 'a', 'v2/copy.c': 'b' }),
    /^missing_files: .*"v1\/copy.c" and "v2\/copy.c" differ/,
  ],
  [
    'two near names',
    () => ({ 'copy-1.c': 'a', 'Copy.c': 'b' }),
    /^missing_files: .*"Copy.c" and "copy-1.c" differ/,
  ],
  [
    'one version loose and one zipped',
    async () => ({ 'copy.c': 'a', 'a.zip': await zipOf(CLEAN) }),
    /^missing_files: .* differ/,
  ],
  ['RTF', () => ({ 'copy.c': '{\\rtf1 int}' }), /^unreadable: "copy.c" .* RTF/],
  [
    'a Word file',
    async () => ({ 'copy.c': await zipOf({ '[Content_Types].xml': '' }) }),
    /^unreadable: .* Word/,
  ],
  ['a program for its source', () => ({ 'copy.c': ELF }), /^unreadable: .* compiled program/],
  ['a RAR', () => ({ 'a.zip': 'Rar!\x1a\x07\0' }), /^unreadable: "a.zip" .* RAR format/],
  ['text named as a zip', () => ({ 'a.zip': SOURCE }), /^unreadable: .* not the archive/],
  [
    'half a zip',
    async () => ({ 'a.zip': (await zipOf(CLEAN)).subarray(0, 200) }),
    /^unreadable: .* cut short/,
  ],
  [
    'a tar cut between files',
    async () => ({ 'a.tar': (await tarOf(CLEAN)).subarray(0, 1024) }),
    /^unreadable: .* cut short/,
  ],
  [
    'a path that climbs',
    () => ({ ...CLEAN, 'a/../../x': '' }),
    /^unreadable: .* leaves its folder/,
  ],
  [
    'an absolute path',
    async () => ({ 'a.tar': await tarOf({ ...CLEAN, '/tmp/x': '' }) }),
    /^unreadable: .* leaves its folder/,
  ],
  ['a drive letter', () => ({ 'C:\\copy.c': '' }), /^unreadable: .* leaves its folder/],
  [
    'a file that is a folder too',
    () => ({ ...CLEAN, 'copy.c/x': '' }),
    /^unreadable: .* both a folder and a file/,
  ],
  ['a long name', () => ({ ['x'.repeat(256)]: '' }), /^unreadable: .* too long/],
  ['a deep path', () => ({ [`${'x/'.repeat(32)}copy.c`]: '' }), /^unreadable: .* 32 folders deep/],
  [
    'too many files',
    () => Object.fromEntries(Array.from({ length: 5001 }, (_, index) => [index, ''])),
    /^unreadable: .* 5,000 files/,
  ],
  [
    'archives five deep',
    () => ({ 'a.gz': [1, 2, 3, 4, 5].reduce((data) => gzipSync(data), Buffer.from('x')) }),
    /^unreadable: .* 4 deep/,
  ],
])('a submission with %s is told the cause', async (_, make, verdict) => {
  expect((await prepare(await make())).verdict).toMatch(verdict);
});

test('the limit on bytes is for all archives together, whatever they claim', async () => {
  const zeros = Buffer.alloc(33 * MEBIBYTE);
  const zip = await zipOf({ 'copy.c': zeros });
  const liar = Buffer.from(zip);
  liar.writeUInt32LE(MEBIBYTE, liar.lastIndexOf('PK\x01\x02') + 24);

  expect((await prepare({ 'a.zip': zip, 'b.gz': gzipSync(zeros) })).verdict).toMatch(
    /^unreadable: "b.gz" .* 64 MiB/,
  );
  expect((await prepare({ 'a.gz': gzipSync(zeros), 'b.zip': zip })).verdict).toMatch(
    /^unreadable: "b.zip" .* 64 MiB/,
  );
  expect((await prepare({ 'a.zip': liar })).verdict).toContain('larger than it claims');
});

test('scripts get line feeds and execute bits, and required data stays byte for byte', async () => {
  const data = {
    'in.txt': utf16('\ufeffa\r\n'),
    'data.zip': await zipOf(CLEAN),
    'lib.o': ELF,
    'old.c': Buffer.from('/* \xe9 */\r\n', 'latin1'),
  };

  const { files, notes } = await prepare(
    { ...data, run: '\ufeff#!/bin/sh\r\necho\r\n' },
    { required: Object.keys(data) },
  );

  expect(files).toHaveLength(5);
  expect(files).toEqual(
    expect.arrayContaining(filesOf(data).map((file) => ({ ...file, mode: 0o644 }))),
  );
  expect(files).toContainEqual({
    path: 'run',
    data: Buffer.from('#!/bin/sh\necho\n'),
    mode: 0o755,
  });
  expect(notes).toContain('Set the execute bit of "run"');
});

test('a program is kept, and can run, where nothing is built', async () => {
  const { files } = await prepare({ copy: ELF }, { required: [], isBuilt: false });

  expect(files).toEqual([{ path: 'copy', data: ELF, mode: 0o755 }]);
});

test("nothing of a student's stands in the way of the instructor's files", async () => {
  const contents = { ...CLEAN, GNUmakefile: 'x', tests: 'x', 'io.h/x': 'x' };

  const { texts } = await prepare(contents, { provided: ['Makefile', 'tests/a', 'io.h'] });

  expect(Object.keys(texts)).toEqual(['copy.c', 'util.h']);
});

test('required files are gathered from apart, and put in their folders with their headers', async () => {
  const apart = await prepare(
    { 'c/client.c': 'c', 's/server.c': 's', 's/queue.h': 'q' },
    { required: ['client.c', 'server.c'] },
  );
  const flat = await prepare(CLEAN, { required: ['src/copy.c'] });
  const twins = await prepare(
    { 'hw/a/main.c': 'a', 'hw/b/main.c': 'b' },
    { required: ['a/main.c', 'b/main.c'] },
  );

  expect(apart.texts).toEqual({ 'client.c': 'c', 'server.c': 's', 'queue.h': 'q' });
  expect(Object.keys(flat.texts)).toEqual(['Makefile', 'src/copy.c', 'src/util.h', 'util.h']);
  expect(twins.texts).toEqual({ 'a/main.c': 'a', 'b/main.c': 'b' });
});

test('with no required files, the wrapping is still taken off and optional names are put right', async () => {
  const zip = await zipOf({ 'hw/src/a.c': 'a', 'hw/readme.MD': 'r' });

  const { texts } = await prepare(
    { 'a.zip': zip },
    { required: [], optional: ['README.md', 'b.c'] },
  );

  expect(texts).toEqual({ 'README.md': 'r', 'src/a.c': 'a' });
});

test('no damage to an archive throws, or passes off other bytes as the source', async () => {
  const tar = await tarOf({ ...under('hw/'), [`${'é'.repeat(60)}.txt`]: '' });
  const archives = [await zipOf(under('hw/')), gzipSync(tar), tar];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });

  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...archives),
      edits,
      fc.option(fc.nat(), { freq: 2 }),
      async (archive, changes, cut) => {
        const data = Buffer.from(archive);
        changes.forEach(([offset, byte]) => (data[offset % data.length] = byte));

        const { verdict, texts } = await prepare({
          work: data.subarray(0, cut === null ? undefined : cut % data.length),
        });

        // A plain tar has no checksum of its files.
        if (verdict === 'ready' && archive !== tar) {
          expect(texts['copy.c']).toBe(SOURCE);
        }
      },
    ),
    { seed: 6, numRuns: 900 },
  );
});

test('a digest changes with a path, a byte or a mode, and not with the order', () => {
  const [a, b] = [
    { path: 'a', data: Buffer.from('1') },
    { path: 'b', data: Buffer.from('2') },
  ];
  const others = [{ path: 'c' }, { data: Buffer.from('3') }, { mode: 0o755 }, {}];

  expect(digestOf([a, b])).toBe(digestOf([b, a]));
  expect(new Set(others.map((change) => digestOf([a, { ...b, ...change }]))).size).toBe(4);
});
