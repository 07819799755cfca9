// Hosts that are reserved for tenants, through the API. The tests run in order.
import { writeFileSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import { Store } from '#store';
import { look, resultOf, store, submit } from '../server/grading/support.js';
import { Bearer, codeOf, until } from '../server/tenants/support.js';
import { startPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';
import { runCli, serverEnvironment, startServer } from '../support/server.js';
import { startSshd } from '../support/sshd.js';

const sshd = await startSshd({ hasOwnNetwork: true });
const postgres = has('postgres') ? await startPostgres() : undefined;
const { CALLBOX_SSH: address, CALLBOX_SSH_KEY, CALLBOX_SSH_KNOWN_HOSTS } = sshd.settings();
const HERE = '{ name: here, capacity: 20 }';
const VM = `{ name: vm, ssh: "${address}", capacity: 4, tenants: [guests] }`;

const dataDir = sshd.path('data');
const databaseUrl = await postgres?.newDatabase();
const records = await Store.open({ dataDir, databaseUrl });
const keys = {};
for (const name of ['guests', 'staff']) {
  keys[name] = (await records.keys.create(name)).key;
}
await records.close();

const servers = [];
afterAll(async () => {
  await Promise.all(servers.map((server) => server.stop()));
  await Promise.all([sshd.stop(), postgres?.stop()]);
});

function settingsWith(...hosts) {
  const config = sshd.path('callbox.yaml');
  writeFileSync(config, `runtime: native\nhosts: [${hosts.join(', ')}]`);
  return {
    ...{ CALLBOX_SSH_KEY, CALLBOX_SSH_KNOWN_HOSTS, CALLBOX_DATABASE_URL: databaseUrl },
    CALLBOX_CONFIG: config,
    CALLBOX_DATA_DIR: dataDir,
    CALLBOX_API_KEY: 'the-same-on-every-node',
    CALLBOX_SSH_CONFIG: 'none',
    CALLBOX_SSH_TIMEOUT_SECONDS: '4',
    CALLBOX_SPARE_SANDBOXES: '2',
    CALLBOX_MAX_QUEUED: '1',
    CALLBOX_QUEUE_WAIT_SECONDS: '120',
  };
}

async function start(...hosts) {
  const server = await startServer(settingsWith(...hosts));
  servers.push(server);
  const as = (key) => new Bearer(server, key);
  return { server, admin: as(server.key), guests: as(keys.guests), staff: as(keys.staff) };
}

const callbox = (hosts, ...words) =>
  runCli(words, { env: serverEnvironment(dataDir, settingsWith(...hosts)) });

async function hostFor(client, input = '{}') {
  const { id, host } = await client.ask(`mutation { createSandbox(input: ${input}) { id host } }`);
  await client.destroy(id);
  return host;
}

let main, assignment;

test('a misspelt tenant stops the start', async () => {
  await expect(start(HERE, VM.replace('guests', 'geusts'))).rejects.toThrow(
    'reserved for "geusts", and there is no such tenant. Did you mean "guests"?',
  );
});

test("a reserved host takes its tenants' sandboxes and no others, spares and checkpoints included", async () => {
  main = await start(HERE, VM);
  const { admin, guests, staff } = main;
  await until(() => admin.metric('callbox_host_up{host="vm"}'));

  for (const [client, host] of [
    [staff, 'here'],
    [guests, 'vm'],
    [admin, 'here'],
  ]) {
    for (let round = 0; round < 3; round++) {
      expect(await hostFor(client)).toBe(host);
    }
  }
  await until(async () => (await admin.metric('callbox_spare_sandboxes')) > 2);
  expect([await hostFor(guests), await hostFor(staff)]).toEqual(['vm', 'here']);

  const { id } = await guests.ask('mutation { createCheckpoint { id } }');
  expect(await hostFor(guests, `{ from: "${id}" }`)).toBe('vm');
  expect(await guests.ask('{ images { name } }')).toContainEqual({ name: 'host' });
});

test('a tenant may fill its hosts, and then waits for them alone, in grading too', async () => {
  const { admin, guests, staff } = main;
  const held = await Promise.all([1, 2, 3, 4].map(() => guests.create()));
  const waiting = hostFor(guests);
  await until(() => admin.metric('callbox_sandboxes_queued'));
  expect(codeOf(await guests.post('mutation { getpid { ret } }'))).toBe('LIMIT_EXCEEDED');

  assignment = await store(guests);
  const submission = await submit(guests, assignment);
  await until(async () => (await look(guests, submission, 'waitingFor')).waitingFor);
  expect(await hostFor(staff)).toBe('here');

  await Promise.all(held.map((id) => guests.destroy(id)));
  expect(await waiting).toBe('vm');
  expect(await resultOf(guests, submission)).toEqual({ status: 'GRADED', score: 7 });
});

test('while its host is down a tenant gets no sandbox, and its submissions wait', async () => {
  const { admin, guests, staff } = main;
  sshd.setLink('down');
  await until(async () => !(await admin.metric('callbox_host_up{host="vm"}')));

  const submission = await submit(guests, assignment);
  await expect(hostFor(guests)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  expect(await guests.ask('{ images { name } }')).toEqual([]);
  expect(await resultOf(staff, await submit(staff, await store(staff)))).toMatchObject({
    score: 7,
  });
  expect(await look(guests, submission, 'state')).toEqual({ state: 'QUEUED' });

  sshd.setLink('up');
  expect(await resultOf(guests, submission)).toEqual({ status: 'GRADED', score: 7 });
}, 120_000);

test('a server that lacks the host never runs the tenant, until the reservation is ended', async () => {
  const other = await start(HERE);
  if (postgres) {
    expect(await hostFor(other.guests)).toBe('vm');
  }
  await main.server.stop();
  await expect(hostFor(other.guests)).rejects.toThrow('"callbox unreserve guests"');

  expect((await callbox([HERE, VM], 'unreserve', 'guests')).stderr).toContain('still reserved');
  expect(await callbox([HERE], 'unreserve', 'guests')).toMatchObject({ status: 0 });
  expect(await hostFor(other.guests)).toBe('here');
  await other.server.stop();
});

test('a server whose hosts are all reserved serves their tenants, and tells others why not', async () => {
  const { admin, guests, staff } = await start(VM);
  expect(await hostFor(guests)).toBe('vm');
  for (const client of [admin, staff]) {
    await expect(hostFor(client)).rejects.toThrow('Every host of this server is reserved');
  }
  expect((await callbox([VM], 'run', 'true')).stderr).toContain('is reserved for tenants');
});
