// With no mode, writing over a file does what an editor's save does, by either way in.
import { execFileSync } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { outputOf, sandbox, start, transfer } from '../support/index.js';

const MIB = 1 << 20;

const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');

const SAVES = {
  writeFiles: (box, path, data) =>
    box.writeFiles([{ path, data: { base64: Buffer.from(data).toString('base64') } }]),
  async PUT(box, path, data) {
    const { errors } = await (await transfer(box, `file?path=${path}`, data)).json();
    if (errors) {
      throw Object.assign(new Error(errors[0].message), errors[0].extensions);
    }
  },
};

describe.each(Object.entries(SAVES))('a save through %s', (_way, save) => {
  test("keeps the file's inode, mode, owner and other names, whether it grows or shrinks", async () => {
    const box = await sandbox({ uid: 0, gid: 0 });
    await outputOf(box, 'echo old >a; ln a b; chown 5:6 a; chmod 4500 a');
    const before = await box.tree('path inode mode uid gid nlink');

    for (const size of [200_001, 300_003, 70_000, 0, 1]) {
      const data = randomBytes(size);
      await save(box, 'a', data);
      expect(await box.tree('sha256')).toEqual(Array(2).fill({ sha256: sha256(data) }));
      expect(await box.tree('path inode mode uid gid nlink')).toEqual(before);
    }
  });

  test('follows links, across mounts too, and makes the file that a dangling one names', async () => {
    const box = await sandbox();
    await outputOf(
      box,
      'mkdir d; echo old >/tmp/env; chmod 600 /tmp/env; ln -s /tmp/env far; ln -s ../far d/near; ln -s /tmp/new dangling',
    );
    const links = await box.tree('path type target');
    await save(box, 'd/near', 'one');
    await save(box, 'dangling', 'two');

    expect(await box.tree('path type target')).toEqual(links);
    expect(await box.tree('path mode uid content { text }', '/tmp')).toEqual([
      { path: '/tmp/env', mode: '0600', uid: 1000, content: { text: 'one' } },
      { path: '/tmp/new', mode: '0644', uid: 1000, content: { text: 'two' } },
    ]);
  });

  test('refuses a link that leads to no writable file, and replaces a FIFO only by its own name', async () => {
    const box = await sandbox();
    const cases = {
      '/etc/passwd': 'EROFS',
      '/dev/null': 'ENXIO',
      fifo: 'ENXIO',
      '/tmp/': 'EISDIR',
      link: 'ELOOP',
      'gone/x': 'ENOENT',
    };
    await box.mkfifo({ path: 'fifo' });

    for (const [target, errno] of Object.entries(cases)) {
      await box.symlink({ target, path: 'link' });
      await expect(save(box, 'link', 'new')).rejects.toMatchObject({
        code: 'BAD_USER_INPUT',
        errno,
      });
      expect(await box.tree('type')).toEqual([{ type: 'FIFO' }, { type: 'SYMLINK' }]);
      await box.unlink({ path: 'link' });
    }
    await save(box, 'fifo', 'new');
    expect(await box.text('fifo')).toBe('new');
  });

  test('over a running program leaves it running, and keeps the mode', async () => {
    const box = await sandbox();
    await outputOf(box, 'cp /bin/sh sh; chmod 710 sh');
    const running = await start(box, { argv: ['./sh', '-c', 'read _'] });
    await save(box, 'sh', 'new');

    expect(await box.tree('mode content { text }')).toEqual([
      { mode: '0710', content: { text: 'new' } },
    ]);
    await running.send('\n');
    expect((await running.result()).verdict).toBe('OK');
  });

  test('that runs out of room loses nothing, and one that fits needs room for no third copy', async () => {
    const box = await sandbox({ limits: { diskMb: 2 } });
    await outputOf(
      box,
      `cd /tmp; echo old >short; echo old >sparse; truncate -s 3000000 sparse; head -c ${1.5 * MIB} /dev/zero >filler; ln -s /tmp/s* /work`,
    );
    const before = await box.tree('path sha256 mtime { sec nsec }', '/tmp');
    const data = randomBytes(1.5 * MIB);

    for (const path of ['short', 'sparse']) {
      await expect(save(box, path, data)).rejects.toMatchObject({ errno: 'ENOSPC' });
    }
    expect(await box.tree('path sha256 mtime { sec nsec }', '/tmp')).toEqual(before);

    await box.unlink({ path: '/tmp/filler' });
    await save(box, '/tmp/short', data);
    expect((await box.tree('sha256', '/tmp'))[0]).toEqual({ sha256: sha256(data) });
  });
});

test('of saves to one file at once, one stands whole', async () => {
  const box = await sandbox({ files: [{ path: 'a', data: 'old' }] });
  const versions = [4, 3, 2, 1].map((size) => randomBytes(size * MIB));
  await Promise.all(versions.map((data) => SAVES.PUT(box, 'a', data)));
  expect(versions.map(sha256)).toContain((await box.tree('sha256'))[0].sha256);
});

/** Not every image has Node or a C library, so this Node is sent with its own, and told where they are. */
async function installNode(box) {
  const listing = execFileSync('ldd', [process.execPath], { encoding: 'utf8' });
  const loader = /^\s*(\/\S+)/m.exec(listing)[1];
  const program = readFileSync(process.execPath);
  program.write('/tmp/loader\0', program.indexOf(loader));

  const libraries = [...listing.matchAll(/=> (\/\S+)/g)].map(([, path]) => [
    basename(path),
    readFileSync(path),
  ]);
  for (const [name, data] of [['node', program], ['loader', readFileSync(loader)], ...libraries]) {
    expect(
      (await transfer(box, `file?path=/tmp/${encodeURIComponent(name)}&mode=0755`, data)).status,
    ).toBe(200);
  }
}

test('node --watch runs every version that is saved', async () => {
  const version = (name) => `require('fs').writeFileSync('/tmp/ran', '${name}')`;
  const box = await sandbox({
    limits: { diskMb: 256 },
    files: [{ path: 'app.js', data: version('first') }],
  });
  await installNode(box);
  const watching = await start(box, {
    shell: 'LD_LIBRARY_PATH=/tmp exec /tmp/node --watch app.js',
    limits: { wallMs: 120_000 },
  });

  const first = await watching.chunks(0, (text) => /(Completed|Failed) running/.test(text));
  expect(first.map(({ data }) => data.text).join('')).toContain('Completed running');
  for (const [index, save] of [
    SAVES.writeFiles,
    SAVES.PUT,
    SAVES.writeFiles,
    SAVES.PUT,
  ].entries()) {
    // Node ignores changes for a moment after each one, so the save is repeated until it has run.
    while ((await box.text('/tmp/ran')) !== String(index)) {
      await save(box, 'app.js', version(index));
      await outputOf(box, 'sleep 0.6');
    }
  }
  expect(await box.text('/tmp/ran')).toBe('3');
});
