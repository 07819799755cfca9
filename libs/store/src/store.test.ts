// Every test here runs on both databases.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, jest, test } from '@jest/globals';
import { startPostgres } from '../../../test/support/postgres.js';
import { has } from '../../../test/support/prerequisites.js';
import { hashKey, readWhole, Store, withoutQuota } from './index.js';
import { openFile, openUrl, sqlitePath } from './open.js';
import { chargeStorage } from './tenants.js';

const KINDS = ['SQLite', ...(has('postgres') ? ['PostgreSQL'] : [])];
/** A language in which "aa" sorts after "z", and "a" before "B". */
const DANISH = "template template0 locale_provider icu icu_locale 'da'";
const ALL = { first: 1000, after: '' };
const SENT = { name: 'a', digest: '', idempotencyKey: null, files: Buffer.from([0, 49]) };
const DRAFT = { name: null, image: null, format: 2 };

const root = mkdtempSync(join(tmpdir(), 'callbox-store-'));
let postgres;
let writers;

beforeAll(async () => {
  writers = [1, 2, 3].map(() =>
    spawn(process.execPath, ['libs/store/fixtures/writer.js'], { stdio: ['ignore', 2, 2, 'ipc'] }),
  );
  const ready = Promise.all(writers.map((writer) => once(writer, 'message')));
  postgres = has('postgres') ? await startPostgres() : undefined;
  await ready;
});

afterAll(async () => {
  writers.forEach((writer) => writer.kill());
  await postgres?.stop();
  rmSync(root, { recursive: true });
});

/** Has three other processes do one of writer.js's tasks at once. Gives all of their results. */
async function inEveryProcess(task, settings, given = {}) {
  const answers = writers.map((writer) => once(writer, 'message'));
  writers.forEach((writer) => writer.send({ task, settings, given }));
  return (await Promise.all(answers)).flatMap(([results]) => results);
}

/** A row with a page for each chunk, which is named by the same hash. */
function rowOf(hashes) {
  const pageOf = (hash) => ({ data: Buffer.of(1), chunks: new Map([[hash, Buffer.from(hash)]]) });
  return {
    data: Buffer.of(1),
    hashes,
    newPages: new Map(hashes.map((each) => [each, pageOf(each)])),
  };
}

describe.each(KINDS)('on %s', (kind) => {
  let settings;
  let store;
  let database;

  async function emptyDatabase() {
    const dataDir = mkdtempSync(join(root, 'data-'));
    return {
      dataDir,
      ...(kind !== 'SQLite' && { databaseUrl: await postgres.newDatabase(DANISH) }),
    };
  }

  async function newTenant(name) {
    await store.keys.create(name);
    const payer = withoutQuota(name);
    const { id } = await store.assignments.create(payer, { ...SENT, outline: Buffer.from('1') });
    const submit = (more = {}) =>
      store.submissions.create(payer, { ...SENT, assignment: id, ...more }, 1000);
    const stored = async () => (await store.tenants.get(name)).storedBytes;
    return { name, payer, assignment: id, submit, stored };
  }

  function chunksOf(tenant) {
    return database.selectFrom('chunks').select('sha256').where('tenant', '=', tenant).execute();
  }

  beforeAll(async () => {
    settings = await emptyDatabase();
    store = await Store.open(settings);
    database = await (settings.databaseUrl
      ? openUrl(settings.databaseUrl)
      : openFile(sqlitePath(settings.dataDir)));
  });

  afterAll(() => Promise.all([store.close(), database.destroy()]));

  test('processes that open an empty database at the same moment all succeed, and lose no write', async () => {
    for (let round = 0; round < (kind === 'SQLite' ? 5 : 2); round++) {
      const empty = await emptyDatabase();
      const ids = await inEveryProcess('createKey', empty);

      const opened = await Store.open(empty);
      expect((await opened.keys.list('shared')).map(({ id }) => id).sort()).toEqual(ids.sort());
      expect(await opened.accessRevision()).toBe(3);
      await opened.close();
    }
  });

  test("processes that each propose an administrator's key agree on one", async () => {
    const keys = await inEveryProcess('proposeKey', settings);

    expect([...new Set(keys)]).toEqual([expect.stringMatching(/^\d+-\d$/)]);
  });

  test("a newer version's database is refused, unless all that is new in it is additive", async () => {
    const reopenWith = async (name) => {
      await database.insertInto('migrations').values({ name, timestamp: '2099' }).execute();
      try {
        await (await Store.open(settings)).close();
      } finally {
        await database.deleteFrom('migrations').where('name', '=', name).execute();
      }
    };

    await reopenWith('9999-later.additive');
    await expect(reopenWith('9999-later')).rejects.toThrow(/newer callbox.*"9999-later"/);
    await expect(reopenWith('CreateUsers')).rejects.toThrow("another program's");
  });

  test('names sort by their bytes, large numbers stay numbers, and a bad quota changes nothing', async () => {
    const names = ['order-B', 'order-a', 'order-aa', 'order-z', 'order-é'];
    await Promise.all(names.toReversed().map((name) => store.keys.create(name)));
    await store.tenants.setQuotas('order-a', { storedMb: 1e9 });
    await chargeStorage(database, withoutQuota('order-a'), 2 ** 40, { mayUseReserve: true });
    await expect(
      store.tenants.setQuotas('order-a', { sandboxes: 1, ttlSeconds: 0 }),
    ).rejects.toThrow('ttlSeconds must be a whole number from 1 to 86400');

    const tenants = (await store.tenants.list()).filter(({ name }) => name.startsWith('order'));
    expect(tenants.map(({ name }) => name)).toEqual(names);
    expect([tenants[1].storedBytes, tenants[1].quotas]).toEqual([2 ** 40, { storedMb: 1e9 }]);
  });

  test('odd text, the longest idempotency key and blobs of any size are kept or clearly refused', async () => {
    const { name, submit } = await newTenant('odd');
    const letters = [...randomBytes(2048).toString('utf16le')].map((letter) =>
      String.fromCharCode(0x4e00 + (letter.charCodeAt(0) % 0x5000)),
    );
    const idempotencyKey = letters.join('');

    const first = await submit({ idempotencyKey, name: "'; \\x00 😀 \ud800" });
    expect(first.name).toBe("'; \\x00 😀 \ufffd");
    expect(await submit({ idempotencyKey })).toEqual(first);
    await expect(submit({ name: 'a\0b' })).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
    await expect(store.submissions.get(name, '\0')).rejects.toThrow('NUL');

    for (const files of [Buffer.alloc(0), randomBytes((16 << 20) + 1)]) {
      const { id } = await submit({ files });
      expect((await readWhole(await store.openFiles(id))).equals(files)).toBe(true);
    }
  });

  test("a student's concurrent attempts never pass the limit, or take two places in the queue", async () => {
    const { name, payer, assignment } = await newTenant('attempts');
    const { id } = await store.publications.publish(payer, {
      assignment,
      students: [{ id: 'ann' }],
      maxAttempts: 3,
    });
    const [{ token }] = await store.students.issueLinks(name, id, ['ann']);
    const student = await store.students.withTokenHash(hashKey(token));
    const given = { ...SENT, files: { size: 1, parts: [async () => Buffer.of(1)] } };
    const send = () => store.attempts.create(payer, student, given, 1000);

    const sent = await Promise.allSettled(Array.from({ length: 8 }, send));
    expect(sent.filter(({ status }) => status === 'fulfilled')).toHaveLength(3);
    const states = (await store.attempts.list(student.id)).map(({ state }) => state);
    expect(states).toEqual(['done', 'done', 'queued']);

    // As when a link is withdrawn while an upload is on its way.
    await store.students.withdrawLinks(name, id, ['ann']);
    await expect(send()).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    await store.publications.delete(name, id);
  });

  test('large files are read back a part at a time, and all their storage comes back', async () => {
    const { name, submit, stored } = await newTenant('parts');
    const before = await stored();
    const parts = Array.from({ length: 12 }, () => randomBytes(1 << 20));
    const files = { size: 12 << 20, parts: parts.map((part) => async () => part) };
    const { id } = await submit({ files });

    const opened = await store.openFiles(id);
    expect([opened.size, opened.parts.length]).toEqual([files.size, 12]);
    expect((await readWhole(opened)).equals(Buffer.concat(parts))).toBe(true);
    await store.submissions.delete(name, id);
    await expect(opened.parts[0]()).rejects.toMatchObject({ code: 'NOT_FOUND' });
    expect(await stored()).toBe(before);
  });

  test('bytes beyond the quota are refused with their transaction, and deleting always works', async () => {
    await store.keys.create('bytes');
    const charge = (bytes, storedMb) =>
      database
        .transaction()
        .execute((each) => chargeStorage(each, { name: 'bytes', quotas: { storedMb } }, bytes));

    await charge(1 << 20, 1);
    await expect(charge(1, 1)).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      details: { quota: 'storedMb' },
    });
    await charge(-24, 0);
    expect((await store.tenants.get('bytes')).storedBytes).toBe((1 << 20) - 24);
  });

  test('among processes, quotas hold, a repeat is stored once, and each submission is graded once', async () => {
    const { name, assignment, stored } = await newTenant('rush');
    const submitAll = async (given) => {
      const results = await inEveryProcess('submit', settings, { name, assignment, ...given });
      return results.filter((result) => result !== 'LIMIT_EXCEEDED');
    };

    const repeats = await submitAll({ idempotencyKey: 'once', bytes: 1, most: 100 });
    const fitting = await submitAll({ bytes: 200_000, most: 100 });
    const counted = await submitAll({ bytes: 1, most: 20 });
    expect([repeats.length, new Set(repeats).size]).toEqual([24, 1]);
    expect([fitting.length, counted.length]).toEqual([5, 14]);

    const graded = await inEveryProcess('grade', settings, { name });
    expect(graded.sort()).toEqual([repeats[0], ...fitting, ...counted].sort());
    expect(await store.submissions.list(name, assignment, ALL)).toHaveLength(20);

    await Promise.all([
      submitAll({ bytes: 1, most: 100 }),
      store.assignments.delete(name, assignment),
    ]);
    expect(await stored()).toBe(0);
  });

  test('a server that has lost its lease can change nothing, and a live lease is not taken', async () => {
    const { claims } = store;
    const { name, payer, submit } = await newTenant('leases');
    const { id } = await submit();
    const outcome = (text) => ({ result: Buffer.from(text), progress: 'p', hasFailed: false });

    const slow = await claims.take(name, -1000);
    await claims.recover();
    const heir = await claims.take(name, 600_000);
    // Servers that share SQLite share a clock too.
    const skewMs = kind === 'SQLite' ? 0 : 3_600_000;
    const clock = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + skewMs);
    await claims.recover().finally(() => clock.mockRestore());

    expect(heir).toMatchObject({ id, attempt: 2, failures: 1 });
    expect(await claims.tenantsWithWork()).not.toContain(name);
    expect(await claims.renew(slow, 1000)).toBe(false);
    expect(await claims.release(slow, false)).toBe(false);
    expect(await claims.finish(slow, payer, outcome('1'))).toBe(false);
    expect(await readWhole(await store.openFiles(id))).toEqual(SENT.files);

    expect(await claims.finish(heir, payer, outcome('2'))).toBe(true);
    expect(await claims.finish(heir, payer, outcome('3'))).toBe(false);
    expect(await store.readBlob(id, 'result')).toEqual(Buffer.from('2'));
    expect(await store.openFiles(id)).toBeUndefined();
  });

  test('processes that write, delete and sweep checkpoints with the same chunks lose and leak none', async () => {
    await store.keys.create('chunks');

    const results = await inEveryProcess('churnCheckpoints', settings, { name: 'chunks' });

    expect(results).toEqual(Array(24).fill('whole'));
    expect(await chunksOf('chunks')).toEqual([]);
    expect((await store.tenants.get('chunks')).storedBytes).toBe(0);
  });

  test('a sweep takes lapsed drafts and unfinished deletions, and spares what others still use', async () => {
    const { checkpoints } = store;
    const { name, payer, stored } = await newTenant('sweep');
    const [shared, own] = ['a'.repeat(64), 'b'.repeat(64)];
    const draftWith = async (hashes, row) => {
      const draft = await checkpoints.begin(payer, DRAFT, 'far');
      await checkpoints.addRow(payer, draft, rowOf(hashes));
      await database.updateTable('checkpoints').set(row).where('id', '=', draft.id).execute();
      return draft;
    };

    const renewed = await draftWith([shared], { lease_until: '2000' });
    const before = await stored();
    const lapsed = await draftWith([shared, own], { lease_until: '2000' });
    await draftWith([own], { state: 'dropped' });
    await checkpoints.renew(renewed);
    await checkpoints.sweep(() => false);

    expect(await stored()).toBe(before);
    expect(await chunksOf(name)).toEqual([{ sha256: shared }]);
    await expect(checkpoints.addRow(payer, lapsed, rowOf([own]))).rejects.toThrow('cleared away');
    await expect(checkpoints.finish(lapsed, '')).rejects.toThrow('cleared away');
    expect(await checkpoints.finish(renewed, '')).toMatchObject({ pages: 1 });
  });
});
