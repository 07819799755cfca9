import { expect, test } from '@jest/globals';
import { withSampleFiles, ROOT, run } from '../support/sample-files.js';
import { gql, sandbox } from '../support/index.js';

const CHANGES = 'changes { kind path }';

function summary({ changes }) {
  return changes.map(({ kind, path }) => `${kind} ${path}`);
}

/** Makes each step, and checks the changes that follow it in its row. */
async function expectChanges(box, rows) {
  const { results } = await box.batch(
    rows.map(([step]) => step),
    { each: CHANGES },
  );
  expect(results.map((result) => [result.trace, ...summary(result)])).toEqual(
    rows.map(([, ...expected], index) => [results[index].trace, ...expected]),
  );
}

test('each call reports what it made, changed or removed, on every writable mount', async () => {
  await expectChanges(await withSampleFiles(ROOT), [
    [{ mkdir: { path: 'dir/new' } }, 'CREATED /work/dir/new'],
    [{ mkfifo: { path: '/tmp/new' } }, 'CREATED /tmp/new'],
    [{ creat: { path: '/dev/shm/new' } }, 'CREATED /dev/shm/new'],
    [{ write: { fd: 'w', data: 'HELLO' } }, 'MODIFIED /work/file'],
    [{ chmod: { path: 'dir', mode: '0700' } }, 'MODIFIED /work/dir'],
    [{ chmod: { path: '.', mode: '0700' } }, 'MODIFIED /work'],
    [{ lchown: { path: 'link', gid: 5 } }, 'MODIFIED /work/link'],
    [{ utimensat: { path: 'dir', mtime: { sec: 1 } } }, 'MODIFIED /work/dir'],
    [{ link: { oldPath: 'file', newPath: 'twin' } }, 'MODIFIED /work/file', 'CREATED /work/twin'],
    [{ ftruncate: { fd: 'w', length: 0 } }, 'MODIFIED /work/file', 'MODIFIED /work/twin'],
    [
      { rename: { oldPath: 'secret', newPath: 'readonly' } },
      'MODIFIED /work/readonly',
      'DELETED /work/secret',
    ],
    [
      { rename: { oldPath: 'full', newPath: 'moved' } },
      'DELETED /work/full',
      'DELETED /work/full/inner',
      'CREATED /work/moved',
      'CREATED /work/moved/inner',
    ],
    [{ unlink: { path: '/tmp/new' } }, 'DELETED /tmp/new'],
    [{ rmdir: { path: 'dir/new' } }, 'DELETED /work/dir/new'],
  ]);
});

test('reading, locking, traffic in a FIFO and failing change nothing', async () => {
  await expectChanges(await withSampleFiles(), [
    [{ read: { fd: 'r', count: 5 } }],
    [{ getdents: { fd: 'dir' } }],
    [{ readlink: { path: 'link' } }],
    [{ flock: { fd: 'r', operation: ['LOCK_EX'] } }],
    [{ open: { path: 'fifo', flags: ['O_RDWR'], as: 'fifo' } }],
    [{ write: { fd: 'fifo', data: 'x' } }],
    [{ open: { path: 'file', flags: ['O_WRONLY', 'O_CREAT'] } }],
    [{ write: { fd: 'r', data: 'x' } }],
    [{ rename: { oldPath: 'dir', newPath: 'full' } }],
  ]);
});

test('a change has the content before and after', async () => {
  const box = await withSampleFiles();
  const sides = 'changes { before { size content { text } } after { size content { text } } }';
  const [hello, jello] = ['hello', 'Jello'].map((text) => ({ size: 5, content: { text } }));
  expect((await box.write({ fd: 'w', data: 'J' }, sides)).changes).toEqual([
    { before: hello, after: jello },
  ]);
  expect((await box.unlink({ path: 'file' }, sides)).changes).toEqual([
    { before: jello, after: null },
  ]);
});

test("a batch's own changes are its net effect", async () => {
  const box = await sandbox();
  const steps = [
    { mkdir: { path: 'gone' } },
    { mkdir: { path: 'kept' } },
    { rmdir: { path: 'gone' } },
  ];
  expect(summary(await box.batch(steps, { whole: CHANGES }))).toEqual(['CREATED /work/kept']);
});

test('rewrites of the same size are each seen, however close together', async () => {
  const rows = Array.from({ length: 50 }, (_, index) => [
    { pwrite: { fd: 'w', data: `${index % 10}`, offset: 0 } },
    'MODIFIED /work/file',
  ]);
  await expectChanges(await withSampleFiles(), rows);
});

test('a rewrite that moves no time at all, through a mapping, is seen by its content', async () => {
  const box = await withSampleFiles();
  await run(box, [
    {
      mmap: {
        length: 5,
        protection: ['PROT_READ', 'PROT_WRITE'],
        flags: ['MAP_SHARED'],
        fd: 'rw',
        as: 'map',
      },
    },
    { writeMemory: { address: 'map', data: 'first' } },
  ]);
  const before = (await box.fstat({ fd: 'r' })).stat;
  await expectChanges(box, [
    [{ writeMemory: { address: 'map', data: 'again' } }, 'MODIFIED /work/file'],
    [{ writeMemory: { address: 'map', data: 'again' } }],
  ]);
  expect((await box.fstat({ fd: 'r' })).stat).toEqual(before);
});

test('the selection is read through aliases, fragments, variables and directives', async () => {
  const box = await sandbox({
    files: [
      { path: 'a', data: 'old' },
      { path: '/tmp/t', data: 'tmp' },
    ],
  });
  const data = await gql(
    `mutation ($id: ID, $path: Bytes = "/tmp", $absent: Bytes, $most: Int, $yes: Boolean!) {
      first: truncate(sandbox: $id, path: "a", length: 2) {
        ...Both
        diff: changes { was: before { ...Text } }
        other: snapshot(path: $path, maxEntries: $most) { entries { ...Text } }
        usual: snapshot(path: $absent) { entries { path } }
        skipped: snapshot(maxEntries: 0) @skip(if: $yes) { truncated }
        ... @include(if: $yes) { again: snapshot { list: entries { ... on Entry { ...Text } } } }
      }
      first: truncate(sandbox: $id, path: "a", length: 2) { snapshot { entries { size } } }
      later: unlink(path: "a") { ret }
    }
    fragment Both on CallResult { changes { after { ...Text } } }
    fragment Text on Entry { bytes: content { text } }`,
    { id: box.id, most: 5, yes: true },
  );
  const text = (value) => ({ bytes: { text: value } });
  expect(data.first).toEqual({
    changes: [{ after: text('ol') }],
    diff: [{ was: text('old') }],
    other: { entries: [text('tmp')] },
    usual: { entries: [{ path: '/work/a' }] },
    again: { list: [text('ol')] },
    snapshot: { entries: [{ size: 2 }] },
  });
});

test("each step's snapshot is the tree right after that step", async () => {
  const box = await sandbox();
  const steps = [{ mkdir: { path: 'a' } }, { rmdir: { path: 'a' } }];
  const { results } = await box.batch(steps, { each: 'snapshot { entries { path } }' });
  expect(results.map(({ snapshot }) => snapshot.entries)).toEqual([[{ path: '/work/a' }], []]);
});

test('what happens between two watched calls is a change of neither', async () => {
  const box = await sandbox();
  const watched = async (path) => summary(await box.mkdir({ path }, CHANGES));
  expect(await watched('a')).toEqual(['CREATED /work/a']);

  await box.mkdir({ path: 'unwatched' });
  expect(await watched('b')).toEqual(['CREATED /work/b']);
  await box.writeFiles([{ path: 'written', data: '' }]);
  expect(await watched('c')).toEqual(['CREATED /work/c']);

  const { changes } = await box.unlink({ path: 'written' }, 'changes { before { sha256 } }');
  expect(changes).toEqual([{ before: { sha256: expect.stringMatching(/^e3b0c442/) } }]);
});
