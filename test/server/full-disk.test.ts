// The database on a small file system of its own, which really fills.
import { execFileSync, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, chownSync, mkdirSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Store } from '#store';
import { onHost } from '../support/on-host.js';
import { queryPostgres, startPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';
import { runCli, serverEnvironment, startServer } from '../support/server.js';
import { refusalOf, Saver } from './checkpoints/support.js';
import { stop } from './environments/support.js';
import { resultOf, RIGHT, SOURCE, store, submit } from './grading/support.js';
import { logOf, until } from './tenants/support.js';

const NOBODY = 65_534;
const DISK_FULL = {
  code: 'LIMIT_EXCEEDED',
  limit: 'disk',
  message: expect.stringMatching(/disk .* is full/),
};
const KINDS = ['SQLite', ...(has('postgres') ? ['PostgreSQL'] : [])];

(has('root') ? describe : describe.skip).each(KINDS)('on %s', (kind) => {
  let folder, disk, postgres, settings, server, keys;

  const clientOf = (name) => new Saver(server, keys[name].key);
  const fillDisk = () =>
    spawnSync('dd', ['if=/dev/zero', `of=${disk}/other`, 'bs=4k', 'oflag=append', 'conv=notrunc']);

  async function readiness() {
    const response = await fetch(new URL('/readyz', server.url));
    return `${response.status} ${(await response.json()).status}`;
  }

  /** Autovacuum does this, but the tests' server has it turned off. */
  async function awaitRoom() {
    if (postgres) {
      await queryPostgres(settings.CALLBOX_DATABASE_URL, 'vacuum chunks, blobs');
    }
    await until(async () => (await readiness()) === '200 ok');
  }

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'callbox-disk-'));
    disk = join(folder, 'disk');
    chmodSync(folder, 0o755);
    mkdirSync(disk);
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=48m,mode=700', 'tmpfs', disk]);
    settings = { CALLBOX_DATA_DIR: disk };

    if (kind === 'PostgreSQL') {
      chownSync(disk, NOBODY, NOBODY);
      postgres = await startPostgres();
      await queryPostgres(
        await postgres.newDatabase(),
        `create tablespace small location '${disk}'`,
      );
      const url = await postgres.newDatabase('tablespace small');
      settings = { CALLBOX_DATA_DIR: join(folder, 'data'), CALLBOX_DATABASE_URL: url };
    }
    settings.CALLBOX_NETWORK_ALLOW = '*.test';
    const opened = await Store.open({ dataDir: disk, databaseUrl: settings.CALLBOX_DATABASE_URL });
    keys = { greedy: await opened.keys.create('greedy'), quiet: await opened.keys.create('quiet') };
    await opened.close();
    server = await startServer(settings);
  });

  afterAll(async () => {
    await server?.stop();
    await postgres?.stop();
    // Lazily, since libsql lets go of a file only when its statements have been collected.
    execFileSync('umount', ['--lazy', disk]);
    rmSync(folder, { recursive: true });
  });

  test('what does not fit is refused, leaves nothing, and keeps nobody else from storing', async () => {
    const [greedy, quiet] = [clientOf('greedy'), clientOf('quiet')];
    const assignment = await store(greedy);
    const stored = await greedy.storedBytes();
    const box = await greedy.create();
    await greedy.shell(box, 'head -c 60M /dev/urandom >big');

    await expect(greedy.save(box)).rejects.toMatchObject(DISK_FULL);
    const tar = onHost('mkdir work; head -c 50M /dev/urandom >work/big; tar -c work');
    expect(await refusalOf(await greedy.send(tar))).toMatch(
      /^413 LIMIT_EXCEEDED .*disk .* is full/,
    );
    expect([await greedy.list(), await greedy.storedBytes()]).toEqual([[], stored]);

    await awaitRoom();
    await quiet.save(await quiet.create({ files: [{ path: 'a', data: 'kept' }] }));
    expect(await resultOf(greedy, await submit(greedy, assignment))).toMatchObject({ score: 7 });
  });

  test('a persistent sandbox that does not fit keeps its programs, and can be destroyed', async () => {
    const greedy = clientOf('greedy');
    const box = await greedy.create({ persist: { start: [{ shell: 'sleep 600' }] } });
    await greedy.shell(box, 'head -c 60M /dev/urandom >big');

    await expect(stop(greedy, box)).rejects.toMatchObject(DISK_FULL);
    const { commands } = await greedy.ask(`{ sandbox(id: "${box}") { commands { running } } }`);
    expect(commands).toEqual([{ running: true }]);
    expect(await greedy.destroy(box)).toBe(true);
    await awaitRoom();
  });

  test('on a disk that something else has filled, deleting and revoking work, after a restart too', async () => {
    let greedy = clientOf('greedy');
    const assignment = await store(greedy);
    const box = await greedy.create();
    await greedy.shell(box, 'head -c 2M /dev/urandom | split -b 4K');
    const saved = [await greedy.save(box)];
    await greedy.shell(box, 'head -c 1M /dev/urandom >more');
    saved.push(await greedy.save(box));
    const kept = await greedy.create({ persist: {}, network: { allow: ['a.test'] } });

    // Room that the database has freed inside its own files goes first.
    fillDisk();
    expect(statfsSync(disk).bavail).toBe(0);
    const padding = (bytes = 400_000) => [
      { path: 'greet.sh', data: RIGHT },
      { path: 'pad', data: randomBytes(bytes).toString('hex') },
    ];
    for (const bytes of [400_000, 10_000]) {
      let refusal;
      while (!refusal) {
        await store(greedy, SOURCE, [{ path: 'you.txt', data: '' }, ...padding(bytes)]).catch(
          (error) => (refusal = error),
        );
      }
      expect(refusal).toMatchObject(DISK_FULL);
    }
    await expect(submit(greedy, assignment, padding())).rejects.toMatchObject(DISK_FULL);
    const word = () => randomBytes(30).toString('hex');
    const allow = Array.from({ length: 250 }, () => `${word()}.${word()}.${word()}.test`);
    const widen = `setNetwork(sandbox: "${kept}", network: { allow: ${JSON.stringify(allow)} })`;
    await expect(greedy.ask(`mutation { ${widen} { id } }`)).rejects.toMatchObject(DISK_FULL);
    expect(await greedy.ask(`{ sandbox(id: "${kept}") { network { allow } } }`)).toEqual({
      network: { allow: ['a.test'] },
    });
    expect(await greedy.destroy(kept)).toBe(true);
    expect(await readiness()).toBe(postgres ? '200 disk full' : '503 disk full');
    expect(await new Saver(server, server.key).metric('callbox_disk_full')).toBe(1);

    expect(await greedy.delete(saved[1])).toBe(true);
    expect(logOf(server).filter(({ level }) => level === 'error')).toEqual([]);
    await server.stop('SIGKILL');
    if (!postgres) {
      fillDisk();
    }
    server = await startServer(settings);
    greedy = clientOf('greedy');
    const quiet = clientOf('quiet');

    expect(await greedy.delete(saved[0])).toBe(true);
    expect(await greedy.ask(`mutation { deleteAssignment(id: "${assignment}") }`)).toBe(true);
    const env = serverEnvironment(settings.CALLBOX_DATA_DIR, settings);
    expect(await runCli(['keys', 'revoke', keys.greedy.id], { env })).toMatchObject({ status: 0 });
    await until(async () => (await greedy.post('{ __typename }')).status === 401);
    expect(await quiet.shell(await quiet.create({ from: (await quiet.list())[0] }), 'cat a')).toBe(
      'kept',
    );

    rmSync(join(disk, 'other'));
    await awaitRoom();
    await quiet.save(await quiet.create());
  });
});
