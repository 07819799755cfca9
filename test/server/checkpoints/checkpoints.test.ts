// One server for all of these, which the last test kills.
import { createHash, randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import Libsql from 'libsql';
import { onHost } from '../../support/on-host.js';
import { has } from '../../support/prerequisites.js';
import { startServer } from '../../support/server.js';
import { logOf, until } from '../tenants/support.js';
import { FIELDS, refusalOf, Saver } from './support.js';

const MIB = 1 << 20;
const dataDir = mkdtempSync(join(tmpdir(), 'callbox-checkpoints-'));
const testAsRoot = has('root') ? test : test.skip;
let server, database;

beforeAll(async () => {
  server = await startServer({ CALLBOX_DATA_DIR: dataDir });
});

afterAll(async () => {
  database?.close();
  await server.stop();
  rmSync(dataDir, { recursive: true });
});

function inDatabase(statement) {
  database ??= new Libsql(join(dataDir, 'callbox.db'), { timeout: 10_000 });
  return database.prepare(statement).all();
}

test('checkpoints are listed, compared, started from and deleted, and their content is charged once', async () => {
  const [user, other] = [await Saver.of(server, 'user'), await Saver.of(server, 'other')];
  const box = await user.create();
  await user.shell(
    box,
    'head -c 2M /dev/urandom >big; cp big twin; mkdir d; echo 1 | tee d/a d/b d/c',
  );
  const first = await user.ask(
    `mutation { createCheckpoint(sandbox: "${box}", name: "é") { ${FIELDS} } }`,
  );
  const once = await user.storedBytes();
  expect(first).toMatchObject({
    name: 'é',
    image: expect.any(String),
    files: 6,
    bytes: 4 * MIB + 6,
  });
  expect(await user.ask(`{ checkpoint(id: "${first.id}") { ${FIELDS} } }`)).toEqual(first);
  expect(once / MIB).toBeCloseTo(2, 1);

  await user.shell(
    box,
    'echo 2 >d/a; touch -r d/b d/a; rm d/b; chmod 600 d/c; ln -s x /tmp/l; echo >>big',
  );
  const second = await user.save(box);
  expect((await user.storedBytes()) - once).toBeLessThan(10_000);
  expect([await user.list('first: 1'), await user.list(`after: "${first.id}"`)]).toEqual([
    [first.id],
    [second],
  ]);

  const detail = 'kind path before { content { text } } after { mode target sha256 }';
  expect((await user.compare(first.id, second)).changes).toEqual([
    { kind: 'CREATED', path: '/tmp/l' },
    { kind: 'MODIFIED', path: '/work/big' },
    { kind: 'MODIFIED', path: '/work/d/a' },
    { kind: 'DELETED', path: '/work/d/b' },
    { kind: 'MODIFIED', path: '/work/d/c' },
  ]);
  expect(await user.compare(first.id, second, detail, 'path: "d" maxEntries: 1')).toEqual({
    truncated: true,
    changes: [
      {
        kind: 'MODIFIED',
        path: '/work/d/a',
        before: { content: { text: '1\n' } },
        after: {
          mode: '0644',
          target: null,
          sha256: createHash('sha256').update('2\n').digest('hex'),
        },
      },
    ],
  });

  // Another tenant pays in full for the same content, and so learns nothing of it.
  await other.import(await user.export(first.id));
  // An import has fewer pages than a save, which begins one at each mount and large file.
  expect(once - (await other.storedBytes())).toBeLessThan(4000);

  expect([await user.delete(first.id), await user.delete(first.id)]).toEqual([true, false]);
  const copy = await user.create({ from: second, files: [{ path: 'd/c', data: '3\n' }] });
  await user.delete(second);
  expect(await user.shell(copy, 'cat d/a d/c; cmp -n 2M big twin && echo same')).toBe(
    '2\n3\nsame\n',
  );
  expect([await user.storedBytes(), await user.list()]).toEqual([0, []]);
  await expect(user.create({ from: second })).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

const TREE = `mkdir -p work/${'long'.repeat(40)} tmp dev/shm; cd work
  printf hello >a; ln a hard; ln -s ${'../x'.repeat(40)}$'\\xfe' link; mkfifo fifo; printf 1 >é
  printf 2 >${'long'.repeat(40)}/$'\\xff\\n'; truncate -s 1T $'holes\\xff' empty
  for at in $(seq 30); do printf $at | dd of=$'holes\\xff' bs=1M seek=$at conv=notrunc; done
  chown 5:6 a; chmod 6711 a; chmod 1777 ../tmp; touch -d @-1.25 é; touch -d @99999999999 fifo; cd ..`;
const LISTING = `find work tmp dev/shm -printf '%p %y %m %U %G %n %l %T@\\n' -type f -printf '%p %s\\n' | sort
  head -qc 32M work/holes* work/a work/long*/* | cksum; test $(du -sm | cut -f1) -lt 5`;

testAsRoot(
  "GNU tar's holes, times and names survive an import, a sandbox and an export",
  async () => {
    const user = await Saver.of(server, 'archivist');
    const listing = (tar) => onHost(`tar -x; ${LISTING}`, tar).toString('latin1');
    const pax = onHost(`${TREE}; tar -cS --format=pax .`);

    const imported = await user.import(gzipSync(pax), 'name=a+b');
    expect(imported).toMatchObject({ name: 'a b', image: null, uid: null, gid: null, files: 9 });
    const saved = await user.save(await user.create({ from: imported.id, uid: 0, gid: 0 }));
    const exported = await user.export(saved);
    expect(listing(exported)).toBe(listing(pax));
    expect(await user.storedBytes()).toBeLessThan(200_000);
    expect((await user.compare(saved, (await user.import(exported)).id)).changes).toEqual([]);

    for (const form of ['gnu', 'pax --sparse-version=0.0', 'pax --sparse-version=0.1']) {
      const tar = onHost(`tar -x; tar -cS --format=${form} .`, pax);
      expect(listing(await user.export((await user.import(tar)).id))).toBe(listing(tar));
    }
  },
);

test("a project's tar can go below /work, with its folders in any order or missing", async () => {
  const user = await Saver.of(server, 'importer');
  const tar = onHost(
    'mkdir -p d/e; echo 1 >d/e/a; tar -cf t --owner=70000 d/e/a d/e/a; echo 2 >d/e/a; chmod 700 d; tar -rf t --no-recursion d/e/a d; cat t',
  );
  const { id, files } = await user.import(tar, 'path=app&uid=1000&gid=1000');

  // Root, unless the host gives a sandbox a single id.
  const ownerOfTmp = await user.shell(await user.create({}), 'stat -c %u /tmp');

  expect(files).toBe(4);
  expect(
    await user.shell(
      await user.create({ from: id }),
      'stat -c "%a %u" . app/d /tmp; cat app/d/e/a',
    ),
  ).toBe(`755 1000\n700 1000\n1777 ${ownerOfTmp}2\n`);
});

test('a tar may be incremental, call its own folder "/" as Python does, and give a link a Mac\'s mode', async () => {
  const user = await Saver.of(server, 'exotic');
  const importWith = async (flags) => {
    const tar = onHost(`mkdir d; echo 1 >d/a; ln -s a d/l; tar -c --mtime=@1 ${flags} .`);
    return (await user.import(tar, 'path=/work')).id;
  };

  const plain = await importWith('--mode=777 --no-recursion d d/a d/l');
  for (const flags of ['--mode=777 -G', '--mode=777 -P --transform "s,^[.]$,/,"']) {
    expect((await user.compare(plain, await importWith(flags))).changes).toEqual([]);
  }
  const { changes } = await user.compare(plain, await importWith('--mode=755'));
  expect(changes.map(({ path }) => path)).toEqual(['/work', '/work/d', '/work/d/a']);
});

test('a tar that is corrupt, over quota or leaves its folder is refused whole, with the entry named', async () => {
  const user = await Saver.of(server, 'careless', { storedMb: 2 });
  const tarOf = (script) => onHost(`mkdir work tmp; echo 1 | tee work/a >work/b; ${script}`);
  const renamed = (name, flags = '') =>
    `tar -cP work/a work/b --transform s,^work/b,${name},${flags}`;
  const big = tarOf('head -c 3M /dev/urandom >work/big; tar -c work/a work/big work/b');
  const small = tarOf('tar -c work/a work/b');
  const sparse = tarOf('>work/b; truncate -s 1M work/b; tar -cS --format=pax work/b').toString(
    'latin1',
  );

  const cases = [
    ['', /^400 .*not a whole tar.*at its start/],
    [big.subarray(0, 1.5 * MIB), /^400 .*"work\/big": it is cut short/],
    [small.subarray(0, 1024), /^400 .*"work\/a": it is cut short/],
    [Buffer.from(small).fill(1, 1030, 1031), /^400 .*"work\/a": a header's checksum/],
    [Buffer.from(small).fill(0, 1024, 1536), /^400 .*"work\/a": there is more after/],
    [gzipSync(small).subarray(0, -4), /^400 .*not a whole tar/],
    [
      Buffer.from(sparse.replace('\n0\n', '\n9\n'), 'latin1'),
      /^400 .*"work\/b": a sparse file's map/,
    ],
    [big, /^413 LIMIT_EXCEEDED The entry "work\/big": .*storedMb/],
    [tarOf(renamed('work/../b')), /^400 .*"work\/\.\.\/b" leads out/],
    [tarOf(renamed('/work/b')), /^400 .*"\/work\/b" leads out/],
    [tarOf(renamed('workshop')), /^400 .*"workshop" is outside .*\?path=\/work/],
    [tarOf(`ln -sf /etc work/a; ${renamed('work/a/b')}`), /^400 .*"work\/a\/b" passes through/],
    [tarOf(renamed('work')), /^400 .*"work" is both a folder/],
    [tarOf(renamed(`work/${'n'.repeat(256)}`)), /^400 .*"work\/n+" has a name of more/],
    [tarOf('ln work/a tmp/a; tar -c work/a tmp'), /^400 .*"tmp\/a" is a hard link/],
    [tarOf('tar -c --owner=70000 work/a'), /^400 .*"work\/a" belongs to 70000.*\?uid=/],
    [tarOf('tar -c work -C / dev/null'), /^400 .*"dev\/null" is a device/],
    [small, /^400 .*path is "\/"/, 'path=/etc'],
    [small, /^400 .*uid is a number/, 'uid=me'],
    [small, /^413 .*name may have 1024/, `name=${'n'.repeat(1025)}`],
  ];
  for (const [tar, expected, query] of cases) {
    expect(await refusalOf(await user.send(tar, query))).toMatch(expected);
  }
  expect([await user.storedBytes(), await user.list()]).toEqual([0, []]);
});

const FILES = 'find /work /tmp -printf "%p %T@ %s\\n" | sort';

test('a full sandbox is restored, and one that cannot be stays as it was', async () => {
  const user = await Saver.of(server, 'filler');
  const box = await user.create({ limits: { diskMb: 2 } });
  await user.shell(box, 'head -c 1500K /dev/urandom >a; touch /tmp/t');
  const [id, saved] = [await user.save(box), await user.shell(box, FILES)];
  const stored = await user.storedBytes();
  const open = (path) => user.ask(`mutation { open(sandbox: "${box}", path: "${path}") { ret } }`);

  await expect(user.create({ from: id, limits: { diskMb: 1 } })).rejects.toThrow(
    '/work needs limits.diskMb of 2',
  );

  // No room is left on /work, nor an inode on /tmp, whose folders are deeper than any path.
  await user.shell(
    box,
    `echo >>a; cat /dev/zero >hog; rm /tmp/t; mkdir -p /tmp/${'deeper/'.repeat(1100)}`,
  );
  await open('hog');
  await expect(user.restore(box, id)).rejects.toThrow(/could not be set aside.*ENAMETOOLONG/);
  await user.shell(
    box,
    `rm -r /tmp/deeper; mkdir -p /tmp/${'d/'.repeat(1010)}; mkdir $(seq -f /tmp/%g 11)`,
  );
  expect(await user.restore(box, id)).toBe(true);
  expect([await user.shell(box, FILES), await user.storedBytes()]).toEqual([saved, stored]);

  await open('a');
  await user.shell(box, 'rm a; echo kept >b');
  const before = await user.shell(box, FILES);
  await expect(user.restore(box, id)).rejects.toThrow('deleted files that are still open');
  expect([await user.shell(box, FILES), await user.list()]).toEqual([before, [id]]);
});

test('a checkpoint that goes while it is read leaves no half of a sandbox', async () => {
  const user = await Saver.of(server, 'racer');
  const box = await user.create({ limits: { diskMb: 4 } });
  await user.shell(box, 'head -c 3M /dev/urandom >a');
  const [victim, sum] = [await user.save(box), await user.shell(box, 'cksum *')];

  const starts = [1, 2, 3].map(() => user.create({ from: victim }).catch(({ code }) => code));
  await user.delete(victim);
  const made = (await Promise.all(starts)).filter((each) => each !== 'NOT_FOUND');
  expect((await user.ids()).sort()).toEqual([box, ...made].sort());
  for (const each of made) {
    expect(await user.shell(each, 'cksum *')).toBe(sum);
  }

  // As it is midway through a deletion, so that the race has one outcome.
  const id = await user.save(box);
  inDatabase(`delete from chunks where rowid = (select max(rowid) from chunks) returning 1`);
  await expect(user.create({ from: id })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect(await user.ids()).toHaveLength(1 + made.length);
  // With room for the old files beside the new, and without.
  for (const size of ['1K', '3M']) {
    await user.shell(box, `rm *; head -c ${size} /dev/urandom >b`);
    const before = await user.shell(box, `${FILES}; cksum *`);
    await expect(user.restore(box, id)).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(await user.shell(box, `${FILES}; cksum *`)).toBe(before);
  }

  inDatabase(`update checkpoints set format = 3 where id = '${id}' returning 1`);
  await expect(user.create({ from: id })).rejects.toThrow('a newer callbox wrote');
});

test('after kill -9 in mid-write, a server on any runtime has the whole checkpoints and nothing else', async () => {
  let user = await Saver.of(server, 'survivor');
  const id = await user.save(await user.create({ files: [{ path: 'a', data: 'kept' }] }));
  const columns = [
    'checkpoints',
    'checkpoint_pages',
    'shared_pages',
    'shared_page_uses',
    'chunks',
    'chunk_uses',
  ].map((table) => `(select count(*) from ${table}) as ${table}`);
  const counts = () => Object.values(inDatabase(`select ${columns.join(', ')}`)[0]);
  const [stored, before] = [await user.storedBytes(), counts()];

  const tar = onHost(
    'mkdir work; printf kept >work/a; cat >work/b; tar -c work/a work/b',
    randomBytes(3 * MIB),
  );
  let latestBody;
  const unfinished = () =>
    new ReadableStream({ start: (body) => (latestBody = body).enqueue(tar.subarray(0, 3 * MIB)) });
  const imports = [1, 2, 3, 4].map(() => user.send(unfinished()).catch(() => 'cut off'));
  await until(() => counts()[1] === before[1] + 4 * 2);
  expect(await user.list()).toEqual([id]);
  expect(await refusalOf(await user.send(tar))).toMatch(/^429 .*4 imports/);
  expect(logOf(server).filter(({ level }) => level === 'error')).toEqual([]);
  await server.stop('SIGKILL');
  expect(await Promise.all(imports)).toEqual(imports.map(() => 'cut off'));

  // The daemon is there whenever a project of this run needs it, as in CI.
  const runtime = process.env.CALLBOX_TEST_DOCKER_HOST ? 'docker' : 'native';
  server = await startServer({ CALLBOX_DATA_DIR: dataDir, CALLBOX_RUNTIME: runtime });
  user = new Saver(server, user.key);
  await until(async () => (await user.storedBytes()) === stored);
  expect([counts(), await user.list()]).toEqual([before, [id]]);
  expect(await user.shell(await user.create({ from: id }), 'cat a')).toBe('kept');

  // A stop does not wait for an import.
  const stalled = user.send(unfinished()).then(refusalOf);
  await until(() => counts()[1] > before[1]);
  const stopped = server.stop();
  await until(() => counts()[0] === before[0]);
  latestBody.close();
  expect(await stalled).toMatch(/^503 UNAVAILABLE/);
  expect([await stopped, counts()]).toEqual([0, before]);
}, 180_000);
