// The life of a cluster's nodes. The tests run in order, and each leaves the cluster to the next.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Store } from '#store';
import { Bearer, codeOf, until } from '../server/tenants/support.js';
import { startCluster } from '../support/cluster.js';
import { queryPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';

const USAGE = '{ tenant { usage { sandboxes memoryMb } } }';
const SMALL = { limits: { memoryMb: 64 } };
const PATIENT = { CALLBOX_DRAIN_SECONDS: '600' };
const TINY = { CALLBOX_MAX_SANDBOXES: '1' };

const look = (bearer, id) => bearer.post(`{ sandbox(id: "${id}") { node } }`);
const adminOf = (node) => new Bearer(node, node.key);
const usageOn = async (bearer) => (await bearer.ask(USAGE)).usage.sandboxes;
const selfOf = async (node) => (await adminOf(node).ask('{ nodes { id } }'))[0].id;

const UNTIL_GO = '{shell: "until [ -e go ]; do sleep 0.1; done", limits: {wallMs: 55000}}';
const waitForGo = (id) =>
  `mutation { runCommand(sandbox: "${id}", command: ${UNTIL_GO}) { verdict } }`;
const go = (bearer, id) => bearer.ask(`mutation { mkdir(sandbox: "${id}", path: "go") { ret } }`);

function whenRunning(bearer, id, count) {
  const query = `{ sandbox(id: "${id}") { commands { id } } }`;
  return until(async () => (await bearer.ask(query)).commands.length === count);
}

(has('postgres') && has('root') ? describe : describe.skip)('the nodes of a cluster', () => {
  const keys = {};
  let cluster, first, second, lost, spares;
  const on = (node, tenant = 'course') => new Bearer(node, keys[tenant]);

  beforeAll(async () => {
    cluster = await startCluster([PATIENT, { CALLBOX_MAX_SANDBOXES: '2' }]);
    [first, second] = cluster.nodes;
    const store = await Store.open({ dataDir: first.dataDir, databaseUrl: cluster.databaseUrl });
    const tenants = { course: { sandboxes: 3 }, slow: { requestsPerSecond: 1 } };
    for (const [name, quotas] of Object.entries(tenants)) {
      keys[name] = (await store.keys.create(name)).key;
      await store.tenants.setQuotas(name, quotas);
    }
    await store.close();
  }, 120_000);

  afterAll(() => cluster?.stop());

  test('are shown to the administrator alone, and a full one forwards a creation', async () => {
    const admin = adminOf(second);
    const nodes = await admin.ask('{ nodes { id state } }');
    expect(nodes.map(({ state }) => state)).toEqual(['UP', 'UP']);
    expect(codeOf(await on(first).post('{ nodes { id } }'))).toBe('FORBIDDEN');

    const ids = [await admin.create(), await admin.create(), await admin.create()];
    const owners = await Promise.all(ids.map((id) => look(adminOf(first), id)));
    expect(owners.map(({ data }) => data.sandbox.node)).toEqual(
      [0, 0, 1].map((at) => nodes[at].id),
    );
    await Promise.all(ids.map((id) => admin.destroy(id)));
  });

  test('share a quota exactly, and see a refund at once', async () => {
    const tries = await Promise.allSettled(
      [first, second, first, second, first, second, first].map((node) => on(node).create(SMALL)),
    );
    const made = tries.flatMap(({ value }) => value ?? []);
    expect(tries.flatMap(({ reason }) => reason?.quota ?? [])).toEqual(Array(4).fill('sandboxes'));
    expect((await on(second).ask(USAGE)).usage).toEqual({ sandboxes: 3, memoryMb: 192 });

    await on(first).destroy(made.pop());
    made.push(await on(second).create(SMALL));
    await Promise.all(made.map((id) => on(first).destroy(id)));
    expect(await usageOn(on(second))).toBe(0);
  });

  test('take their locks again when PostgreSQL ends their sessions', async () => {
    const id = await on(second).create(SMALL);
    const locks = `from pg_locks where locktype = 'advisory' and mode = 'ShareLock'`;
    const ask = (columns) => queryPostgres(cluster.databaseUrl, `select ${columns} ${locks}`);
    expect(await ask('pg_terminate_backend(pid, 10000)')).toHaveLength(2);

    await until(async () => (await ask('pid')).length === 2);
    expect(await on(first).destroy(id)).toBe(true);
    const nodes = await adminOf(first).ask('{ nodes { state } }');
    expect(nodes.map(({ state }) => state)).toEqual(['UP', 'UP']);
  });

  test('outlive the database, and then make good a refund that it missed', async () => {
    lost = await on(second).create(SMALL);
    const brief = await on(first).create(SMALL);
    await cluster.postgres.halt();
    await until(async () => (await adminOf(first).metric('callbox_database_up')) === 0);

    await expect(on(first).create(SMALL)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(await on(first).destroy(brief)).toBe(true);
    expect(codeOf(await look(on(first), lost))).toBeUndefined();

    await cluster.postgres.resume();
    await until(async () => (await usageOn(on(second)).catch(() => -1)) === 1);
    expect(codeOf(await look(on(first), lost))).toBeUndefined();
  });

  test('lose one that freezes, with its use of quotas, and it exits when it wakes', async () => {
    second.process.kill('SIGSTOP');
    // For the last test. They start while this one waits, and are too small to be offered creations.
    spares = Promise.all([cluster.add(TINY), cluster.add({ ...TINY, ...PATIENT })]);
    expect(codeOf(await look(on(first), lost))).toBe('SANDBOX_LOST');
    expect(await usageOn(on(first))).toBe(0);

    second.process.kill('SIGCONT');
    await until(() => second.process.exitCode !== null);
    expect(second.process.exitCode).toBe(1);
    expect(second.output.stderr).toContain('declared this node lost');
  }, 60_000);

  test('take in a new one at the same address, which knows what was lost', async () => {
    second = await cluster.add({ CALLBOX_PORT: new URL(second.url).port });
    expect(codeOf(await look(on(second), lost))).toBe('SANDBOX_LOST');
  }, 60_000);

  test('count requests to one against the rate on another', async () => {
    // Alone, the second would never ask for more than a second's wait.
    await until(async () => {
      await on(first, 'slow').post('{ __typename }');
      const { errors } = await on(second, 'slow').post('{ __typename }');
      return errors?.[0].extensions.retryAfterMs > 1000;
    });
    expect(codeOf(await on(second).post('{ __typename }'))).toBeUndefined();
  });

  test('drain on SIGTERM: creations go elsewhere, and it waits for its sandboxes and for what it has forwarded', async () => {
    const kept = await on(first).create(SMALL);
    first.process.kill('SIGTERM');
    await until(async () => (await on(first).fetch('/readyz')).status === 503);
    expect((await on(first).fetch('/healthz')).status).toBe(200);

    const passed = await on(first).create(SMALL);
    expect((await look(on(first), passed)).data.sandbox.node).toBe(await selfOf(second));
    expect(codeOf(await look(on(second), kept))).toBeUndefined();

    const socket = on(first).connect();
    const wait = waitForGo(passed);
    const answers = Promise.all([on(first).post(wait), socket.first(wait)]);
    await whenRunning(on(second), passed, 2);

    expect(await on(second).destroy(kept)).toBe(true);
    await until(() =>
      on(first)
        .fetch('/healthz')
        .then(
          () => false,
          () => true,
        ),
    );
    await go(on(second), passed);
    expect(await answers).toMatchObject(Array(2).fill({ data: { runCommand: { verdict: 'OK' } } }));
    await until(() => first.process.exitCode !== null);
    expect(first.process.exitCode).toBe(0);
  });

  test('notice one that is killed while the database is unavailable, and do not take a draining one for dead', async () => {
    const [third, leaving] = await spares;
    const admin = adminOf(second);
    const [id, kept] = [await adminOf(third).create(), await admin.create()];
    const answer = adminOf(leaving).ask(waitForGo(kept));
    await whenRunning(admin, kept, 1);

    await cluster.postgres.halt();
    const left = leaving.stop();
    await until(() => leaving.output.stderr.includes('"draining"'));
    await third.stop('SIGKILL');
    expect(codeOf(await look(admin, id))).toBe('SANDBOX_LOST');

    await go(admin, kept);
    expect([await answer, await left]).toEqual([{ verdict: 'OK' }, 0]);
  }, 60_000);
});
