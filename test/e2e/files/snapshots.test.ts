import { createHash } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { withSampleFiles, run, statOf } from '../support/sample-files.js';
import { mutate, sandbox } from '../support/index.js';

const MB = 1 << 20;

function sha256(data) {
  return createHash('sha256').update(data).digest('hex');
}

async function snapshotOf(box, args, fields = 'path') {
  return (await box.query(`snapshot(${args}) { truncated errno entries { ${fields} } }`)).snapshot;
}

/** Makes `depth` folders, one inside the other, with a file "z" in the first and the last. */
async function nested(name, depth) {
  const box = await sandbox();
  const level = [{ mkdir: { path: name } }, { chdir: { path: name } }];
  const mark = { mknod: { path: 'z' } };
  await run(box, [...level, mark]);
  for (let left = depth - 1; left > 0; left -= 4000) {
    await run(box, Array(Math.min(left, 4000)).fill(level).flat());
  }
  await run(box, [mark]);
  return box;
}

test('a snapshot lists each kind of file, following no link and entering a closed folder', async () => {
  const box = await withSampleFiles();
  await box.chmod({ path: 'closed', mode: '0000' });
  const entries = await box.tree('path type mode target content { text }');

  expect(
    entries.map(
      ({ path, type, mode, target, content }) =>
        `${path} ${type} ${mode} ${target ?? content?.text ?? '-'}`,
    ),
  ).toEqual([
    '/work/closed DIRECTORY 0000 -',
    '/work/closed/inner FILE 0644 inner',
    '/work/dangling SYMLINK 0777 missing',
    '/work/dir DIRECTORY 0755 -',
    '/work/dirlink SYMLINK 0777 dir',
    '/work/fifo FIFO 0644 -',
    '/work/file FILE 0644 hello',
    '/work/fixed DIRECTORY 0555 -',
    '/work/fixed/inner FILE 0644 inner',
    '/work/full DIRECTORY 0755 -',
    '/work/full/inner FILE 0644 inner',
    '/work/here SYMLINK 0777 .',
    '/work/link SYMLINK 0777 file',
    '/work/loop SYMLINK 0777 loop',
    '/work/readonly FILE 0444 ',
    '/work/secret FILE 0000 ',
    '/work/socket SOCKET 0644 -',
  ]);
});

test('hard links are listed under each name, with one inode', async () => {
  const box = await sandbox({ files: [{ path: 'a', data: 'x' }] });
  await box.link({ oldPath: 'a', newPath: 'b' });
  const entry = { inode: (await statOf(box, 'a')).inode, nlink: 2, sha256: sha256('x') };
  expect(await box.tree('inode nlink sha256')).toEqual([entry, entry]);
});

test('a snapshot does not wake a process that waits to write a FIFO', async () => {
  const box = await sandbox();
  await box.mkfifo({ path: 'fifo' });
  const blocked = await box.open({ path: 'fifo', flags: ['O_WRONLY'], waitMs: 0 });
  expect(await box.tree('sha256 content { text }')).toEqual([{ sha256: null, content: null }]);
  expect((await box.await(blocked, { waitMs: 0 })).state).toBe('BLOCKED');
});

test('names and targets that are not UTF-8 keep their bytes', async () => {
  const box = await sandbox();
  const odd = { base64: btoa('\xff\n\xfe') };
  await box.symlink({ target: odd, path: odd });
  const expected = [
    {
      path: '/work/\ufffd\n\ufffd',
      pathBase64: btoa('/work/\xff\n\xfe'),
      target: '\ufffd\n\ufffd',
      targetBase64: odd.base64,
    },
  ];
  const fields = 'path pathBase64 target targetBase64';
  expect(await box.tree(fields)).toEqual(expected);
  expect((await snapshotOf(box, `path: {base64: "${odd.base64}"}`, fields)).entries).toEqual(
    expected,
  );
});

test('entries are sorted by the bytes of the whole path', async () => {
  const sorted = ['B', 'a', 'a-b', 'a.b', 'a/b', 'a0', 'é', '\uff5e', '😀'];
  const box = await sandbox({
    files: sorted
      .filter((path) => path !== 'a')
      .reverse()
      .map((path) => ({ path, data: '' })),
  });
  expect(await box.tree()).toEqual(sorted.map((path) => ({ path: `/work/${path}` })));
});

test('a tree deeper than PATH_MAX is listed whole', async () => {
  const name = 'n'.repeat(255);
  const entries = await (await nested(name, 20)).tree();
  expect(entries).toHaveLength(22);
  expect(entries).toContainEqual({ path: `/work/${`${name}/`.repeat(20)}z` });
});

test('a tree of thousands of levels is listed whole, with what follows on the way back up', async () => {
  const { entries, truncated } = await snapshotOf(await nested('d', 5000), 'path: "."', 'type');
  expect([entries.length, truncated]).toEqual([5002, false]);
  expect(entries.slice(-3)).toEqual([{ type: 'DIRECTORY' }, { type: 'FILE' }, { type: 'FILE' }]);
});

test('a tree whose paths pass the limit is cut short, and says so', async () => {
  const box = await nested('d', 9000);
  const { entries, truncated } = await snapshotOf(box, 'path: "."', 'type');
  expect(truncated).toBe(true);
  expect(entries.length).toBeGreaterThan(5000);
  await expect(box.mknod({ path: 'new' }, 'changes { path }')).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  expect(await statOf(box, 'new')).toBeNull();
});

test('a sparse file of a terabyte has a size and a start, and does not cost others their hashes', async () => {
  const box = await sandbox({
    files: [
      { path: 'huge', data: 'start' },
      { path: 'small', data: 'x' },
    ],
  });
  const { changes } = await box.truncate(
    { path: 'huge', length: 2 ** 40 },
    'changes { after { size } }',
  );
  expect(changes).toEqual([{ after: { size: 2 ** 40 } }]);

  const [huge, small] = await box.tree('size sha256 content { text size truncated }');
  expect(huge).toMatchObject({
    size: 2 ** 40,
    sha256: null,
    content: { size: MB, truncated: true },
  });
  expect(huge.content.text.slice(0, 6)).toBe('start\0');
  expect(small.sha256).toBe(sha256('x'));
  expect((await statOf(box, 'huge')).blocks).toBeLessThan(MB / 512);
});

test('sha256 is right on each side of a block and of a read', async () => {
  const sizes = [0, 56, 64, 120, 128, 16_376, 16_384, 32_768]
    .flatMap((size) => [size - 1, size, size + 1])
    .slice(1);
  const contents = sizes.map((size) =>
    Buffer.from(Array.from({ length: size }, (_, index) => (index * 7) % 251)),
  );
  const box = await sandbox({
    files: contents.map((bytes, index) => ({
      path: `${100 + index}`,
      data: { base64: bytes.toString('base64') },
    })),
  });
  expect(await box.tree('sha256')).toEqual(contents.map((bytes) => ({ sha256: sha256(bytes) })));
});

test('content is cut at a MiB for each file and 16 in all, and says so', async () => {
  const box = await sandbox();
  const lengths = [MB + 1, ...Array(15).fill(MB), 1, 0];
  await run(
    box,
    lengths.flatMap((length, index) => [
      { mknod: { path: `${10 + index}` } },
      { truncate: { path: `${10 + index}`, length } },
    ]),
  );
  expect((await box.tree('content { size truncated }')).map(({ content }) => content)).toEqual([
    { size: MB, truncated: true },
    ...Array(15).fill({ size: MB, truncated: false }),
    { size: 0, truncated: true },
    { size: 0, truncated: false },
  ]);
});

test('truncated is set exactly when maxEntries leaves something out', async () => {
  const box = await sandbox({
    files: ['a/a', 'a/b', 'b', 'c/a'].map((path) => ({ path, data: '' })),
  });
  await box.mkdir({ path: 'c/empty' });
  for (let maxEntries = 1; maxEntries <= 8; maxEntries++) {
    const { entries, truncated } = await snapshotOf(box, `maxEntries: ${maxEntries}`);
    expect([entries.length, truncated]).toEqual([Math.min(maxEntries, 7), maxEntries < 7]);
  }
});

test('a path that cannot be read gives its errno, and any other file gives itself', async () => {
  const box = await withSampleFiles();
  for (const [path, errno] of [
    ['missing', 'ENOENT'],
    ['file/x', 'ENOTDIR'],
    ['loop/x', 'ELOOP'],
    ['n'.repeat(256), 'ENAMETOOLONG'],
  ]) {
    expect(await snapshotOf(box, `path: "${path}"`)).toEqual({
      entries: [],
      truncated: false,
      errno,
    });
  }
  expect(await box.tree('path type', './/dirlink/')).toEqual([
    { path: '/work/dirlink', type: 'SYMLINK' },
  ]);
  expect(await box.tree('type content { size }', '/dev/zero')).toEqual([
    { type: 'CHAR_DEVICE', content: null },
  ]);
});

test('no access time moves, of a file, a folder or a link', async () => {
  const box = await withSampleFiles();
  const paths = ['.', 'file', 'full', 'full/inner', 'link', 'fifo'];
  const atime = { sec: 1, nsec: 2 };
  await run(
    box,
    paths.map((path) => ({ utimensat: { path, atime, flags: ['AT_SYMLINK_NOFOLLOW'] } })),
  );

  const fields = 'target sha256 content { size }';
  await box.tree(fields);
  expect(
    (await box.fsync({ fd: 'r' }, `changes { before { ${fields} } after { ${fields} } }`)).changes,
  ).toEqual([]);
  const results = await run(
    box,
    paths.map((path) => ({ lstat: { path } })),
  );
  expect(results.map(({ stat }) => stat.atime)).toEqual(paths.map(() => atime));
});

test('/proc is not entered, and its files are not read', async () => {
  const box = await sandbox();
  await box.symlink({ target: '/proc', path: 'p' });
  expect([await box.tree('path', '/proc'), await box.tree('path', 'p/self/fd')]).toEqual([[], []]);
  expect(await box.tree('sha256 content { size }', '/proc/uptime')).toEqual([
    { sha256: null, content: null },
  ]);
});

test('a tree of very many long links is cut short', async () => {
  const box = await sandbox();
  await box.symlink({ target: 'x'.repeat(4095), path: 'link' });
  const links = Array.from({ length: 9000 }, (_, index) => ({
    link: { oldPath: 'link', newPath: `${index}` },
  }));
  await mutate('batch', { sandbox: box.id, calls: links }, 'roundTrips');

  const { snapshot } = await box.query('snapshot { truncated entries { target } }');
  expect(snapshot.truncated).toBe(true);
  expect(snapshot.entries[0].target).toHaveLength(4095);
});
