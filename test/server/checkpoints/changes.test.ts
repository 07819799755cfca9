// Saves and restores skip what has not changed. These look for a change that they would miss.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import Libsql from 'libsql';
import { onHost } from '../../support/on-host.js';
import { has } from '../../support/prerequisites.js';
import { startServer } from '../../support/server.js';
import { refusalOf, Saver } from './support.js';

// first-release-checkpoint.tgz is a data folder that the first release wrote. Never make it again.
// Its one checkpoint has /work/listing, which is what LISTING printed there.
const dataDir = mkdtempSync(join(tmpdir(), 'callbox-changes-'));
execFileSync('tar', [
  '-xzf',
  'test/server/checkpoints/first-release-checkpoint.tgz',
  '-C',
  dataDir,
]);
const server = await startServer({ CALLBOX_DATA_DIR: dataDir });
const user = await Saver.of(server, 'user');

afterAll(async () => {
  await server.stop();
  rmSync(dataDir, { recursive: true });
});

/** Enough for the helper to keep track of writers, and for several groups of entries. */
const BULK = 'mkdir bulk; head -c 2M /dev/urandom | split -b 8K - bulk/';
const LISTING = `find /work /tmp -mindepth 1 ! -name listing -printf '%p %y %m %n %l %T@\\n' | sort
  find /work /tmp -type f ! -name listing | sort | xargs cksum`;

async function outputFrom(id, script) {
  const copy = await user.create({ from: id });
  return user.shell(copy, script).finally(() => user.destroy(copy));
}

test('whatever is done between saves and restores, each gives the files of its moment', async () => {
  const path = fc.constantFrom(
    'a',
    'b',
    'd',
    'd/a',
    'd/e',
    'd/e/b',
    'bulk/aa',
    'bulk/gz',
    'z',
    '/tmp/a',
  );
  const edits = [
    'echo $$ >>P',
    'cp -p P /tmp/t; echo $$ | dd of=P conv=notrunc; touch -r /tmp/t P',
    'head -c 2100K /dev/urandom >P',
    'truncate -s 3M P',
    'mkdir -p P',
    'rm -r P',
    'mv -T P Q',
    'ln -f P Q',
    'ln -f bulk/ab Q',
    'cp -p P /tmp/t; rm P; cp -p /tmp/t P',
    'ln -sfT P Q',
    'chmod g+w,o-r P',
    'touch -h P',
  ];
  const edit = fc
    .tuple(fc.constantFrom(...edits), path, path)
    .map(([script, first, second]) =>
      script.replace(/\b[PQ]\b/g, (each) => (each === 'P' ? first : second)),
    );
  const steps = fc.array(
    fc.tuple(fc.array(edit, { maxLength: 5 }), fc.option(fc.nat(), { freq: 2 })),
    {
      minLength: 12,
      maxLength: 12,
    },
  );

  const property = fc.asyncProperty(steps, async (plan) => {
    const box = await user.create();
    await user.shell(box, BULK);
    const saved = [];
    for (const [scripts, choice] of plan) {
      const listing = await user.shell(box, `{ :; ${scripts.join(';')}\n} >/dev/null; ${LISTING}`);
      if (choice === null || saved.length === 0) {
        saved.push({ id: await user.save(box), listing });
        expect(await outputFrom(saved.at(-1).id, LISTING)).toBe(listing);
      } else {
        const chosen = saved[choice % saved.length];
        await user.restore(box, chosen.id);
        expect(await user.shell(box, LISTING)).toBe(chosen.listing);
      }
    }
    await Promise.all([user.destroy(box), ...saved.map(({ id }) => user.delete(id))]);
    expect(await user.storedBytes()).toBe(0);
  });
  const { CALLBOX_TEST_FUZZ_SEED: seed = 1, CALLBOX_TEST_FUZZ_RUNS: runs = 3 } = process.env;
  await fc.assert(property, { seed: Number(seed), numRuns: Number(runs), endOnFailure: true });
}, 600_000);

test('a save after an edit stores little, and one after a deletion of the last is whole', async () => {
  const box = await user.create();
  await user.shell(box, `${BULK}; mkdir many; cd many; touch $(seq 3000)`);
  const first = await user.save(box);
  const stored = await user.storedBytes();

  await user.shell(box, 'echo >>many/7');
  const second = await user.save(box);
  expect((await user.storedBytes()) - stored).toBeLessThan(30_000);

  await Promise.all([user.delete(first), user.delete(second)]);
  expect(await outputFrom(await user.save(box), LISTING)).toBe(await user.shell(box, LISTING));
});

test("the first release's checkpoint is started from, restored, compared, exported and deleted", async () => {
  const administrator = new Saver(server, server.key);
  const [id] = await administrator.list();
  const box = await administrator.create({ from: id });
  const listing = await administrator.shell(box, 'cat listing');
  expect(listing).toMatch('/work/d/hard f 644 2');
  expect(await administrator.shell(box, LISTING)).toBe(listing);

  await administrator.shell(box, 'echo >>d/hard; rm -r many/1*; mkdir new');
  await administrator.restore(box, id);
  expect(await administrator.shell(box, LISTING)).toBe(listing);
  const copies = [
    await administrator.save(box),
    (await administrator.import(await administrator.export(id))).id,
  ];
  for (const copy of copies) {
    expect((await administrator.compare(id, copy, 'path', 'path: "/work"')).changes).toEqual([]);
  }

  await administrator.delete(id);
  expect(await administrator.shell(await administrator.create({ from: copies[0] }), LISTING)).toBe(
    listing,
  );
  await Promise.all(copies.map((copy) => administrator.delete(copy)));
  const database = new Libsql(join(dataDir, 'callbox.db'), { timeout: 10_000 });
  const query = "select stored_bytes from tenants where name = '_admin'";
  expect(database.prepare(query).all()).toEqual([{ stored_bytes: 0 }]);
  database.close();
});

(has('python') ? describe : describe.skip)('with Python', () => {
  const python = (code) => `python3 -c '${code}'`;

  /** Reading first maps the page as writable, so the store causes no fault and moves no time. */
  const MAP = 'import mmap, os, time; f = os.open("bulk/aa", os.O_RDWR); m = mmap.mmap(f, 0); m[0]';
  const AWAIT_GO = '[time.sleep(0.01) for _ in iter(lambda: os.path.exists("/var/tmp/go"), True)]';
  const STORE = 'm[:5] = b"later"';
  const STAY = 'open("/var/tmp/done", "w"); time.sleep(99)';

  test.each([
    ['that has since exited', '', `${python(`${MAP}; ${STORE}`)}`],
    [
      'that mapped it before the last save',
      `${MAP}; os.close(f); open("/var/tmp/up", "w"); ${AWAIT_GO}; ${STORE}; ${STAY}`,
    ],
    [
      'that mapped it since, and has it open',
      `import os, time; open("/var/tmp/up", "w"); ${AWAIT_GO}; ${MAP}; ${STORE}; m.close(); ${STAY}`,
    ],
  ])(
    'a store through a mapping is saved, and undone, for a program %s',
    async (_, program, edit = '') => {
      for (const next of ['save', 'restore']) {
        const box = await user.create();
        await user.shell(box, `${BULK}; printf first | dd of=bulk/aa conv=notrunc`);
        if (program) {
          await user.shell(
            box,
            `${python(program)} >&- 2>&- & until [ -e /var/tmp/up ]; do sleep 0.01; done`,
          );
        }
        const [first, times] = [
          await user.save(box),
          await user.shell(box, 'stat -c "%y %z" bulk/aa'),
        ];
        await user.shell(
          box,
          edit || 'touch /var/tmp/go; until [ -e /var/tmp/done ]; do sleep 0.01; done',
        );
        expect(await user.shell(box, 'head -c 5 bulk/aa; stat -c "%y %z" bulk/aa')).toBe(
          `later${times}`,
        );

        if (next === 'save') {
          expect(await outputFrom(await user.save(box), 'head -c 5 bulk/aa')).toBe('later');
        } else {
          await user.restore(box, first);
          expect(await user.shell(box, 'head -c 5 bulk/aa')).toBe('first');
        }
        await user.destroy(box);
      }
    },
  );

  test.each([
    ['a program', {}],
    ['a traced program', { deny: ['chroot'] }],
  ])(
    'a file that %s gives ever new names without a rest is saved, and the program goes on',
    async (_, rules) => {
      const box = await user.create();
      await user.shell(box, 'mkdir a m z; echo kept >a/0; cd m; touch $(seq 1500)');
      const code =
        'import os\nfor n in range(10**9): os.rename(f"{chr(97 + n % 2 * 25)}/{n}", f"{chr(122 - n % 2 * 25)}/{n + 1}")';
      await user.ask(
        `mutation ($command: CommandInput!) { startCommand(sandbox: "${box}", command: $command) { id } }`,
        {
          command: { argv: ['python3', '-c', code], ...rules },
        },
      );

      const names = new Set();
      for (let round = 0; round < 3; round++) {
        await user.shell(box, 'sleep 0.1');
        const [name, content] = (await outputFrom(await user.save(box), 'grep -r "" a z')).split(
          ':',
        );
        expect(content).toBe('kept\n');
        names.add(name);
      }
      expect(names.size).toBe(3);
      await user.destroy(box);
    },
  );

  test('extended attributes and ACLs survive a start, a restore, and GNU tar in both directions', async () => {
    const acl =
      '02000000' +
      '01000700ffffffff0200050007000000' +
      '04000500ffffffff10000500ffffffff20000000ffffffff';
    const show = `${python(
      'import os\nfor p in ["d", "d/f", "d/plain"]: print(p, oct(os.stat(p).st_mode), [(n, os.getxattr(p, n).hex()) for n in sorted(os.listxattr(p))])',
    )}`;
    const box = await user.create();
    await user.shell(
      box,
      `mkdir d; touch d/f d/plain; ${python(
        `import os; s = os.setxattr; a = bytes.fromhex("${acl}"); s("d/f", "user.a=b%3D", bytes(range(256))); s("d/f", "user.empty", b""); s("d/f", "system.posix_acl_access", a); s("d", "system.posix_acl_default", a)`,
      )}`,
    );
    const [shown, id] = [await user.shell(box, show), await user.save(box)];
    expect(shown).toMatch(/posix_acl_default[^]*user\.empty[^]*d\/plain \w+ \[\]/);
    expect(await outputFrom(id, show)).toBe(shown);

    await user.shell(
      box,
      python(
        'import os; os.removexattr("d/f", "user.empty"); os.setxattr("d", "user.new", b"1"); os.remove("d/plain")',
      ),
    );
    const { changes } = await user.compare(id, await user.save(box));
    expect(changes.map(({ path }) => path)).toEqual(['/work/d', '/work/d/f', '/work/d/plain']);
    await user.restore(box, id);
    expect(await user.shell(box, show)).toBe(shown);

    const tar = "tar --xattrs --xattrs-include='*'";
    const repacked = onHost(
      `${tar} -x --delay-directory-restore; ${tar} -c work/d/f`,
      await user.export(id),
    );
    const lineOfFile = (text) => text.split('\n')[1];
    const imported = await user.import(repacked, 'uid=1000&gid=1000');
    expect(lineOfFile(await outputFrom(imported.id, show))).toBe(lineOfFile(shown));
    expect(await outputFrom((await user.import(await user.export(id))).id, show)).toBe(shown);

    const damaged = Buffer.from(
      repacked.toString('latin1').replace('access=\x02', 'access=\x09'),
      'latin1',
    );
    expect(await refusalOf(await user.send(damaged))).toMatch(
      /^400 .*"work\/d\/f" has the extended attribute/,
    );
  });
});
