// One machine's data moves to PostgreSQL, and a server on that lives through its outages.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import Libsql from 'libsql';
import pg from 'pg';
import { copyDatabase, examineDatabase, Store } from '#store';
import { Saver } from '../server/checkpoints/support.js';
import { resultOf, RIGHT, store, submit } from '../server/grading/support.js';
import { publish } from '../server/students/support.js';
import { Bearer, codeOf, logOf, until, withStore } from '../server/tenants/support.js';
import { queryPostgres, startPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';
import { runCli, serverEnvironment, startServer } from '../support/server.js';

const LIST = '{ checkpoints { id } }';
const UNAVAILABLE = { code: 'UNAVAILABLE', message: expect.stringContaining('PostgreSQL') };

(has('postgres') && has('root') ? describe : describe.skip)('with a database URL', () => {
  const dataDir = mkdtempSync(join(tmpdir(), 'callbox-database-'));
  const file = join(dataDir, 'callbox.db');
  const old = {};
  let postgres, url, password, server, course, source, copied;

  function callbox(databaseUrl, ...words) {
    const env = serverEnvironment(dataDir, { CALLBOX_DATABASE_URL: databaseUrl });
    return runCli(words, { env });
  }

  function untilItAnswers() {
    return until(async () => !(await course.post(LIST)).errors);
  }

  async function fillOneMachine() {
    const alone = await startServer({ CALLBOX_DATA_DIR: dataDir, CALLBOX_API_KEY: '' });
    try {
      const tenant = await Saver.of(alone, 'cs101', { sandboxes: 7 });
      const sandbox = await tenant.create();
      old.sum = await tenant.shell(sandbox, 'head -c 5000000 /dev/urandom > big; cksum big');
      old.checkpoint = await tenant.save(sandbox);
      old.assignment = await store(tenant);
      old.submission = await submit(tenant, old.assignment, undefined, '語'.repeat(1024));
      old.result = await resultOf(tenant, old.submission, 'score json');
      old.student = (await publish(tenant, 'lab')).ann;
      old.attempt = await old.student.attempt(RIGHT);
      old.storedBytes = await tenant.storedBytes();
      old.unused = await withStore(alone, async ({ keys }) => (await keys.create('cs101')).key);
      Object.assign(old, { key: tenant.key, administratorKey: alone.key });
    } finally {
      await alone.stop();
    }
  }

  beforeAll(async () => {
    [postgres] = await Promise.all([startPostgres(), fillOneMachine()]);
    url = await postgres.newDatabase();
    password = new URL(url).password;
    source = readFileSync(file);
    copied = await callbox(url, 'database', 'copy', '--json');
    server = await startServer({ CALLBOX_DATABASE_URL: url, CALLBOX_API_KEY: '' });
    course = new Saver(server, old.key);
  }, 180_000);

  afterAll(async () => {
    await server?.stop();
    await postgres?.stop();
    rmSync(dataDir, { recursive: true });
  });

  test("after a copy, one machine's keys, quotas, results, links and checkpoints work on another", async () => {
    expect(copied).toMatchObject({ status: 0, stderr: '' });
    expect(copied.stdout).not.toContain(password);
    expect(JSON.parse(copied.stdout)).toMatchObject({
      copied: { tenants: 1, keys: 2, assignments: 2, submissions: 2, results: 2, checkpoints: 1 },
      storedBytes: old.storedBytes,
    });
    expect(readFileSync(file).equals(source)).toBe(true);

    expect(server.key).toBe(old.administratorKey);
    expect(await course.ask('{ tenant { quotas { sandboxes } } }')).toEqual({
      quotas: { sandboxes: 7 },
    });
    expect(await resultOf(course, old.submission, 'score json')).toEqual(old.result);
    expect(await submit(course, old.assignment, undefined, '語'.repeat(1024))).toBe(old.submission);
    old.student.server = server;
    expect(await old.student.feedback(old.attempt.id)).toContain('2 / 2');
    const sandbox = await course.create({ from: old.checkpoint });
    expect(await course.shell(sandbox, 'cksum big')).toBe(old.sum);

    await course.save(sandbox);
    expect(await course.storedBytes()).toBeLessThan(old.storedBytes + 10_000);
    const again = await resultOf(course, await submit(course, old.assignment));
    expect(again.score).toBe(old.result.score);
  });

  test('a copy that would overwrite, or that fails near its end, leaves nothing', async () => {
    await expect(copyDatabase({ dataDir, databaseUrl: url })).rejects.toThrow(
      /Nothing was copied.*already has tenants.*"cs101"/,
    );
    await expect(copyDatabase({ dataDir: postgres.folder, databaseUrl: url })).rejects.toThrow(
      /no .*callbox.db.*CALLBOX_DATA_DIR/,
    );

    const databaseUrl = await postgres.newDatabase();
    await (await Store.open({ dataDir, databaseUrl })).close();
    await queryPostgres(
      databaseUrl,
      `create function damage() returns trigger language plpgsql
         as 'begin new.data = substring(new.data from 2); return new; end';
       create trigger damage before insert on chunks for each row execute function damage()`,
    );
    await expect(copyDatabase({ dataDir, databaseUrl })).rejects.toThrow(
      /Nothing was copied.*"chunks" differs/,
    );
    expect(await queryPostgres(databaseUrl, 'select id from keys')).toEqual([]);
  });

  test("an older version's file is copied beside other tenants, and running servers take its keys", async () => {
    const folder = mkdtempSync(join(dataDir, 'first-'));
    const first = new Libsql(join(folder, 'callbox.db'));
    first.exec(readFileSync('libs/store/fixtures/version-1.sql', 'utf8').replaceAll('cs101', 'os'));
    first.close();

    const report = await copyDatabase({ dataDir: folder, databaseUrl: url, administratorKey: 'x' });

    expect(report).toMatchObject({ copied: { keys: 2, quotas: 1 }, administratorKey: 'kept' });
    const other = new Bearer(server, `cbx_${'a'.repeat(12)}_${'b'.repeat(48)}`);
    expect(await other.ask('{ tenant { name } }')).toEqual({ name: 'os' });
  });

  test('the command line uses the URL, and a wrong one is named without its password', async () => {
    const { stdout: key } = await callbox(url, 'keys', 'create', 'shop');
    expect(await new Bearer(server, key.trim()).ask('{ tenant { name } }')).toEqual({
      name: 'shop',
    });
    expect(await examineDatabase(url)).toMatch(/127.0.0.1.*is up to date/);

    const older = await postgres.newDatabase();
    await queryPostgres(older, `create function current_setting(text) returns text return '13.9'`);
    const mistakes = [
      [`${older}?options=-csearch_path%3Dpublic,pg_catalog`, 'needs 14 or later'],
      [url.replace(password, `${password}0`), 'password authentication failed'],
      [`${url}_missing`, 'does not exist'],
      [`${url}?sslmode=require`, 'does not support SSL'],
      [url.replace(password, `1/${password}`), '%2F'],
      [url.replace(password, `1?${password}`), '%3F'],
      [url.replace(password, `${password}#`), '%23'],
      [await postgres.newDatabase("template template0 encoding 'LATIN1'"), 'UTF8'],
    ];
    for (const [databaseUrl, cause] of mistakes) {
      const { message } = await Store.open({ dataDir, databaseUrl }).catch((error) => error);
      expect(message).toContain(cause);
      expect(message).toContain('CALLBOX_DATABASE_URL');
      expect(message).not.toContain(password);
    }
  });

  test('a connection that is cut in the middle of a transaction costs one request', async () => {
    const blocker = new pg.Client(url);
    await blocker.connect();
    await blocker.query('begin; lock table blobs');
    const refused = submit(course, old.assignment).catch((error) => error);
    const cut = `select pg_terminate_backend(pid) from pg_stat_activity
      where wait_event_type = 'Lock' and query like 'insert into "blobs"%'`;
    await until(async () => (await queryPostgres(url, cut)).length > 0);
    await blocker.end();

    expect(await refused).toMatchObject(UNAVAILABLE);
    await untilItAnswers();
    await resultOf(course, await submit(course, old.assignment));
  });

  test('while it is stopped or frozen, only what needs it is refused, and all recovers', async () => {
    const sandbox = await course.create();
    const before = await course.list();
    const stranger = new Bearer(server, `cbx_${'0'.repeat(12)}_${'0'.repeat(48)}`);

    async function checkOutage() {
      const needy = [course.list(), course.save(sandbox), submit(course, old.assignment)];
      const refusals = Promise.all(needy.map((each) => each.catch((error) => error)));
      const unknown = stranger.post(LIST);

      expect(await new Saver(server, old.unused).shell(sandbox, 'echo alive')).toBe('alive\n');
      expect((await new Bearer(server, server.key).fetch('/metrics')).status).toBe(200);
      expect(await refusals).toMatchObject([UNAVAILABLE, UNAVAILABLE, UNAVAILABLE]);
      expect(codeOf(await unknown)).toBe('UNAVAILABLE');
    }

    postgres.freeze();
    await checkOutage().finally(() => postgres.thaw());
    await untilItAnswers();
    await postgres.halt();
    await checkOutage().finally(() => postgres.resume());
    await untilItAnswers();

    const saved = await course.save(sandbox);
    expect(await course.list()).toEqual([...before, saved]);
    expect(logOf(server).map(({ msg }) => msg)).toEqual(
      expect.arrayContaining(['the database is away', 'the database is back']),
    );
    expect(server.output.stderr + server.output.stdout).not.toContain(password);
  });
});
