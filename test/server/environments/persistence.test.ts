// Persistent sandboxes on one server, with SQLite. Some tests restart the server.
import { mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { connect } from '#client';
import { startServer } from '../../support/server.js';
import { callbox, codeOf, newTenant, until } from '../tenants/support.js';
import {
  endingsOf,
  labelled,
  look,
  pageOf,
  previewOf,
  shell,
  SLOW_SERVER,
  stop,
  visit,
} from './support.js';

const dataDir = mkdtempSync(join(tmpdir(), 'callbox-test-'));
const SETTINGS = {
  CALLBOX_NETWORK_ALLOW: 'a.example,b.example',
  CALLBOX_DATA_DIR: dataDir,
  CALLBOX_MEMORY_BUDGET_MB: '128',
  CALLBOX_API_KEY: 'the-same-after-a-restart',
};
/** Bearers keep this object, so they follow a restart. */
const server = {};
let owner, crashing, overdue;

async function restart(signal, between = () => undefined) {
  await server.stop(signal);
  between();
  Object.assign(server, await startServer(SETTINGS));
}

async function stateOf(id, bearer = owner) {
  return (await look(bearer, id)).state;
}

function usageOf(tenant) {
  return tenant
    .ask('{ tenant { usage { sandboxes storedBytes persistentSandboxes } } }')
    .then(({ usage }) => usage);
}

beforeAll(async () => {
  Object.assign(server, await startServer(SETTINGS));
  owner = await newTenant(server, 'owner');
  // Made now, so that the other tests fill the wait for its periodic save.
  const id = await owner.create({ persist: {} });
  await shell(owner, id, '(sleep 1; echo late > unasked) > /dev/null 2>&1 &');
  crashing = { id, changedAt: Date.now() + 1000 };

  const { labels } = labelled({ app: 'overdue' });
  const files = [{ path: 'a', data: 'kept' }];
  const unsaved = await owner.create({ persist: { keepSeconds: 5 }, labels, files });
  const endings = await endingsOf(owner, { labels });
  await shell(owner, unsaved, 'truncate -s 2P huge');
  await owner.ask(`mutation { extendSandbox(id: "${unsaved}", ttlSeconds: 1) { id } }`);
  overdue = endings.next().then(async ({ reason }) => {
    const { persistence } = await look(owner, unsaved);
    await endings.close();
    return { reason, ...persistence, files: await shell(owner, unsaved, 'ls') };
  });
});

afterAll(async () => {
  await server.stop();
  rmSync(dataDir, { recursive: true });
});

test('each kind of use starts a stopped sandbox, and looking at it does not', async () => {
  const id = await owner.create({ persist: {}, files: [{ path: 'a', data: 'kept' }] });
  const token = await owner.tokenFor(id);
  const socket = token.connect();
  const uses = [
    () => shell(token, id, 'cat a'),
    async () => (await token.fetch(`/sandboxes/${id}/file?path=a`)).text(),
    () => token.ask(`mutation { stat(sandbox: "${id}", path: "a") { errno } }`),
    () => token.ask(`{ sandbox(id: "${id}") { snapshot { entries { path } } } }`),
    () => socket.first(`subscription { fileChanges(sandbox: "${id}") { truncated } }`),
    () => token.ask(`mutation { startSandbox(id: "${id}") { state } }`),
  ];

  const answers = [];
  for (const use of uses) {
    expect((await stop(owner, id)).state).toBe('STOPPED');
    answers.push(await use());
    expect(await stateOf(id)).toBe('RUNNING');
  }
  expect(answers).toEqual([
    'kept',
    'kept',
    { errno: null },
    { snapshot: { entries: [{ path: '/work/a' }] } },
    { data: { fileChanges: { truncated: false } } },
    { state: 'RUNNING' },
  ]);

  await stop(owner, id);
  const all = await owner.ask(`{ sandboxes {
    id state tenant processes { pid } stdout { text } usage { cpuMs } snapshot { truncated } previews { id }
  } }`);
  expect(all.find((each) => each.id === id)).toMatchObject({ tenant: 'owner', processes: [] });
  const { data } = await socket.first(
    `subscription { sandboxEnded(sandbox: "${id}") { reason kept } }`,
  );
  expect(data.sandboxEnded).toEqual({ reason: 'STOPPED', kept: true });
  expect(await stateOf(id, token)).toBe('STOPPED');
  expect(codeOf(await token.post(`mutation { stopSandbox(id: "${id}") { id } }`))).toBe(
    'FORBIDDEN',
  );
  await socket.dispose();
});

test('a command from before a stop is said to have ended with it', async () => {
  const sandbox = await connect({ url: server.url, key: server.key }).createSandbox({
    persist: {},
  });
  const earlier = await sandbox.start('cat');
  await sandbox.stop();
  await sandbox.start('cat');
  await expect(earlier.write('a')).rejects.toThrow('The sandbox has stopped since');
  await sandbox.destroy();
});

test('uses that arrive together start it once, and a preview request waits for its server', async () => {
  const id = await owner.create({ persist: { start: [SLOW_SERVER] } });
  const { url, id: preview } = await previewOf(owner, id);
  expect(await visit(server, url)).toEqual([200, 'start\n']);
  await stop(owner, id);

  const forged = url.replace(/.\.localhost/, (end) => (end[0] === '0' ? '1' : '0') + end.slice(1));
  expect((await visit(server, forged))[0]).toBe(404);
  expect(await stateOf(id)).toBe('STOPPED');

  const visits = [1, 2, 3].map(() => visit(server, url));
  await Promise.all([1, 2, 3].map(() => shell(owner, id, 'true')));
  expect(await Promise.all(visits)).toEqual(visits.map(() => [200, 'start\nstart\n']));

  await stop(owner, id);
  expect(await owner.ask(`mutation { deletePreview(id: "${preview}") }`)).toBe(true);
  expect((await visit(server, url))[0]).toBe(404);
  expect(await stateOf(id)).toBe('STOPPED');
});

test("a stop lets programs finish writing, and an old command's id names no new one", async () => {
  const id = await owner.create({ persist: {} });
  const start = (line) =>
    owner.ask(
      `mutation ($line: String) { startCommand(sandbox: "${id}", command: { shell: $line }) { id } }`,
      { line },
    );
  const old = await start('trap "echo bye > last; exit" TERM; touch ready; sleep 60 & wait');
  await shell(owner, id, 'until [ -e ready ]; do sleep 0.01; done');
  await stop(owner, id);

  await start('cat');
  const answer = await owner.post(`mutation { sendInput(command: "${old.id}", data: "x") }`);
  expect(codeOf(answer)).toBe('NOT_FOUND');
  expect(await shell(owner, id, 'cat last')).toBe('bye\n');
});

test('a write that races with a stop is kept if it is answered with success', async () => {
  const id = await owner.create({ persist: {} });
  const files = Array.from({ length: 8000 }, (_, index) => ({ path: `m/${index}`, data: '' }));
  const write = `mutation ($files: [FileInput!]!) { writeFiles(sandbox: "${id}", files: $files) }`;

  for (const delayMs of [15, 45]) {
    // The save of this takes longer than the write does.
    await shell(owner, id, 'rm -rf m; head -c 15000000 /dev/urandom > /tmp/big');
    const [answer] = await Promise.all([
      owner.ask(write, { files }).catch(({ stopped }) => ({ stopped })),
      sleep(delayMs).then(() => stop(owner, id)),
    ]);
    const count = Number(await shell(owner, id, 'ls m | wc -l'));
    expect([answer, count]).toEqual(count === 0 ? [{ stopped: true }, 0] : [true, files.length]);
  }
  await owner.destroy(id);
});

test('downloads that nobody reads do not keep it from being saved', async () => {
  const id = await owner.create({ persist: {} });
  await shell(owner, id, 'truncate -s 1G big; echo kept > a');
  const download = () => owner.fetch(`/sandboxes/${id}/file?path=big`);
  const downloads = await Promise.all(Array.from({ length: 16 }, download));

  const { id: checkpoint } = await owner.ask(
    `mutation { createCheckpoint(sandbox: "${id}") { id } }`,
  );
  await owner.ask(`mutation { deleteCheckpoint(id: "${checkpoint}") }`);
  const stopping = stop(owner, id);
  await Promise.all(downloads.map(({ body }) => body.cancel()));
  expect((await stopping).persistence.saveError).toBeNull();
  expect(await shell(owner, id, 'cat a')).toBe('kept\n');
  await owner.destroy(id);
});

test('expiry and idleness stop it, and keepSeconds then frees all that it stored', async () => {
  const tenant = await newTenant(server, 'brief');
  const endings = await endingsOf(tenant);
  const files = [{ path: 'a', data: 'a' }];
  const idle = await tenant.create({ persist: {}, idleSeconds: 1, files });
  await until(async () => (await stateOf(idle, tenant)) === 'STOPPED');
  expect(await endings.next()).toMatchObject({ sandbox: idle, reason: 'IDLE', kept: true });
  expect(await usageOf(tenant)).toMatchObject({ sandboxes: 0, persistentSandboxes: 1 });
  expect((await usageOf(tenant)).storedBytes).toBeGreaterThan(0);
  expect(await tenant.ask('{ checkpoints { id } }')).toEqual([]);
  expect([await tenant.destroy(idle), await tenant.destroy(idle)]).toEqual([true, false]);
  expect(await endings.next()).toMatchObject({ sandbox: idle, reason: 'DESTROYED', kept: false });

  const brief = await tenant.create({ persist: { keepSeconds: 1 }, ttlSeconds: 1, files });
  expect(await endings.next()).toMatchObject({ sandbox: brief, reason: 'EXPIRED', kept: true });
  expect(await endings.next()).toMatchObject({ sandbox: brief, reason: 'EXPIRED', kept: false });
  await expect(shell(tenant, brief, 'true')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect(await usageOf(tenant)).toEqual({ sandboxes: 0, storedBytes: 0, persistentSandboxes: 0 });
  await endings.close();
});

test('one that cannot be saved goes on running and says why, until there is room', async () => {
  const tenant = await newTenant(server, 'full', { storedMb: 1, persistentSandboxes: 1 });
  const id = await tenant.create({ persist: { start: [{ shell: 'sleep 600' }] } });
  await expect(tenant.create({ persist: {} })).rejects.toMatchObject({
    quota: 'persistentSandboxes',
  });
  await shell(tenant, id, 'head -c 2000000 /dev/urandom > big');

  await expect(stop(tenant, id)).rejects.toMatchObject({
    quota: 'storedMb',
    message: expect.stringMatching(/goes on running/),
  });
  const { state, persistence } = await look(tenant, id);
  expect([state, persistence.saveError]).toEqual(['RUNNING', expect.stringMatching(/storedMb/)]);
  const { commands } = await tenant.ask(`{ sandbox(id: "${id}") { commands { running } } }`);
  expect(commands).toEqual([{ running: true }]);

  // A second version of a file that fills most of the quota has no room beside the first.
  for (const step of [
    'rm big',
    'head -c 700000 /dev/urandom > a',
    'head -c 700000 /dev/urandom > a',
  ]) {
    await shell(tenant, id, step);
    expect(await stop(tenant, id)).toMatchObject({ persistence: { saveError: null } });
  }
  expect((await usageOf(tenant)).storedBytes).toBeLessThan(1 << 20);
});

test('files that were stored once cannot take a tenant far beyond its quota by coming to differ', async () => {
  const tenant = await newTenant(server, 'shared', { storedMb: 1 });
  const ids = [await tenant.create({ persist: {} }), await tenant.create({ persist: {} })];
  for (const id of ids) {
    await shell(tenant, id, 'head -c 4000000 /dev/zero > a');
    await stop(tenant, id);
  }
  const rewrite = (id) =>
    shell(tenant, id, 'head -c 4000000 /dev/urandom > a').then(() => stop(tenant, id));

  await rewrite(ids[0]);
  await expect(rewrite(ids[1])).rejects.toMatchObject({ quota: 'storedMb' });
  await shell(tenant, ids[0], 'rm a');
  await stop(tenant, ids[0]);
  expect((await usageOf(tenant)).storedBytes).toBeLessThan(1 << 20);
  await tenant.ask(`mutation { destroySandbox(id: "${ids[1]}") }`);
});

test.each([
  [{ persist: { keepSeconds: 0 } }, /persist.keepSeconds/],
  [{ persist: { start: [{ argv: [] }] } }, /persist.start\[0\]: argv is empty/],
  [{ persist: { start: Array(9).fill({ shell: 'true' }) } }, /may have 8 commands/],
  [{ persist: {}, throwaway: true }, /cannot persist/],
])('bad settings are refused by name, and leave nothing (%#)', async (input, message) => {
  const before = await owner.ids();
  await expect(owner.create(input)).rejects.toThrow(message);
  expect(await owner.ids()).toEqual(before);
});

test('an ordinary sandbox cannot be stopped, and shares pages with stopped ones', async () => {
  const labels = labelled({ app: 'paged' });
  const ids = [];
  for (const persist of [{}, null, {}, {}]) {
    ids.push(await owner.create({ ...labels, persist }));
  }
  await Promise.all([stop(owner, ids[0]), stop(owner, ids[3])]);

  await expect(stop(owner, ids[1])).rejects.toThrow(/without persist/);
  expect(await pageOf(owner, { ...labels, first: 3 })).toEqual(ids.slice(0, 3));
  expect(await pageOf(owner, { ...labels, after: ids[0] })).toEqual(ids.slice(1));
});

test("a stopped sandbox keeps its network, and the tenant's present list binds when it starts", async () => {
  const tenant = await newTenant(server, 'networked');
  const id = await tenant.create({ persist: {}, network: { allow: ['a.example'] } });
  const fields = '{ state network { allow } }';
  const set = (name) =>
    tenant.ask(
      `mutation { setNetwork(sandbox: "${id}", network: { allow: ["${name}"] }) ${fields} }`,
    );
  const [a, b] = ['a.example', 'b.example'].map((name) => ({ network: { allow: [name] } }));

  expect(await set('b.example')).toEqual({ state: 'RUNNING', ...b });
  expect(await tenant.ask(`mutation { stopSandbox(id: "${id}") ${fields} }`)).toMatchObject(b);
  await expect(set('c.example')).rejects.toMatchObject({ code: 'FORBIDDEN' });
  expect(await set('a.example')).toEqual({ state: 'STOPPED', ...a });

  expect((await callbox(dataDir, 'network', 'set', 'networked', 'b.example')).status).toBe(0);
  await shell(tenant, id, 'getent hosts a.example');
  expect(
    await tenant.ask(`{ sandbox(id: "${id}") { network { allow } outbound { host allowed } } }`),
  ).toEqual({
    ...a,
    outbound: expect.arrayContaining([{ host: 'a.example', allowed: false }]),
  });
});

test('the SDK stops a persistent sandbox that it disposes of', async () => {
  const client = connect({ url: server.url, key: owner.key });
  const made = await client.createSandbox({ persist: {}, ...labelled({ by: 'sdk' }) });
  await made.files.write('a', 'kept');
  await made[Symbol.asyncDispose]();

  const [info] = await client.sandboxes(labelled({ by: 'sdk' }));
  const again = await client.attach(info.id);
  expect([info.state, again.info.state]).toEqual(['STOPPED', 'STOPPED']);
  expect((await again.resume()).state).toBe('RUNNING');
  expect((await again.run('cat a')).stdout.text).toBe('kept');
});

test('one that can never be saved does not run for ever, and says what is lost', async () => {
  expect(await overdue).toMatchObject({
    reason: 'EXPIRED',
    saveError: expect.stringMatching(/^Its time ran out.*work\/huge/),
    files: 'a\n',
  });
});

test('after kill -9 it has what a program wrote unasked, saved within 30 seconds', async () => {
  const { id, changedAt } = crashing;
  const savedAt = async () => Date.parse((await look(owner, id)).persistence.savedAt);
  await until(async () => (await savedAt()) > changedAt + 1000);
  await restart('SIGKILL');

  expect(await look(owner, id)).toMatchObject({
    state: 'STOPPED',
    persistence: { saveError: expect.stringMatching(/without saving/) },
  });
  expect(await shell(owner, id, 'cat unasked')).toBe('late\n');
});

test('a server that stops saves more sandboxes than its memory budget has room for at once', async () => {
  const tenant = await newTenant(server, 'many');
  const ids = [];
  while (ids.length < 24) {
    ids.push(await tenant.create({ persist: {} }));
  }
  for (const id of ids) {
    await shell(tenant, id, `echo ${id} > last; head -c 300K /dev/urandom > data`);
  }

  await restart('SIGTERM');
  for (const id of ids) {
    expect(await shell(tenant, id, 'cat last')).toBe(`${id}\n`);
    await tenant.destroy(id);
  }
});

test('a restart keeps its files, settings, token and preview, even beyond the quota, and its secrets are sealed', async () => {
  const tenant = await newTenant(server, 'restarted', { storedMb: 1 });
  const id = await tenant.create({
    persist: { start: [SLOW_SERVER] },
    env: ['SECRET=only-in-the-sandbox'],
    uid: 1234,
    limits: { memoryMb: 96 },
    ...labelled({ user: 'ada\0é' }),
  });
  const [{ url }, token] = [await previewOf(tenant, id), await tenant.tokenFor(id)];
  const before = await look(tenant, id);
  await shell(tenant, id, 'head -c 2000000 /dev/urandom > /tmp/big');

  const key = join(dataDir, 'sealing-key.json');
  await restart('SIGTERM', () => renameSync(key, `${key}.away`));
  await expect(shell(tenant, id, 'true')).rejects.toThrow(/sealing-key.json/);
  await restart('SIGTERM', () => renameSync(`${key}.away`, key));

  const stored = readdirSync(dataDir, { withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ name }) => readFileSync(join(dataDir, name), 'latin1'))
    .join();
  expect(stored).toContain(id);
  for (const secret of ['only-in-the-sandbox', new URL(url).hostname.slice(16, 48), 'IO::Socket']) {
    expect(stored).not.toContain(secret);
  }

  expect(await pageOf(tenant, labelled({ user: 'ada\0é' }))).toEqual([id]);
  expect(await visit(server, url)).toEqual([200, 'start\nstart\n']);
  expect(await look(tenant, id)).toMatchObject({
    createdAt: before.createdAt,
    labels: before.labels,
  });
  expect(await shell(token, id, 'echo $SECRET $(id -u) $(wc -c < /tmp/big)')).toBe(
    'only-in-the-sandbox 1234 2000000\n',
  );
});
