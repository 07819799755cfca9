// Lists, totals, endings and persistent sandboxes across the nodes of a cluster. The tests run in order.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Store } from '#store';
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
} from '../server/environments/support.js';
import { Bearer, until } from '../server/tenants/support.js';
import { startCluster } from '../support/cluster.js';
import { queryPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';

(has('postgres') && has('root') ? describe : describe.skip)('across nodes', () => {
  let cluster, key, one, other, late;

  beforeAll(async () => {
    cluster = await startCluster([{}, {}]);
    const store = await Store.open({ dataDir: '', databaseUrl: cluster.databaseUrl });
    ({ key } = await store.keys.create('shop'));
    await store.close();
    [one, other] = cluster.nodes.map((node) => new Bearer(node, key));
  });

  afterAll(() => cluster.stop());

  test('pages are merged in order, and go on after a sandbox that another node has destroyed', async () => {
    const ids = [];
    for (const node of [other, one, other, other, one]) {
      ids.push(await node.create(labelled({ app: ids.length === 3 ? 'other' : 'paged' })));
    }
    const filter = { ...labelled({ app: 'paged' }), first: 2 };

    expect(await pageOf(one, filter)).toEqual([ids[0], ids[1]]);
    await other.destroy(ids[0]);
    expect(await pageOf(one, { ...filter, after: ids[0] })).toEqual([ids[1], ids[2]]);
    expect(await pageOf(other, { ...filter, after: ids[1] })).toEqual([ids[2], ids[4]]);
    await Promise.all(ids.map((id) => one.destroy(id)));

    const starts = async (node) =>
      (await node.ask('{ tenant { totals { starts } } }')).totals.starts;
    await starts(other);
    expect(await starts(one)).toBe(5);
  });

  test('a large list is merged item by item, with its text whole', async () => {
    const text = (index) => `${index},\n"é]`.repeat(20_000);
    const ids = [];
    for (const [index, node] of [other, one, other].entries()) {
      ids.push(await node.create({ files: [{ path: 'a', data: text(index) }] }));
    }
    const selection = '{ id snapshot { entries { content { text } } } }';
    const items = ids.map((id, index) => ({
      id,
      snapshot: { entries: [{ content: { text: text(index) } }] },
    }));

    expect(
      (
        await one.post(`{ all: sandboxes ${selection} some: sandboxes(first: 2) ${selection}
        none: sandboxes(after: "${ids[2]}") ${selection} }`)
      ).data,
    ).toEqual({ all: items, some: items.slice(0, 2), none: [] });
    await Promise.all(ids.map((id) => one.destroy(id)));
  });

  test('uses that reach two nodes at once start a stopped sandbox once, and each node lists it once', async () => {
    const id = await one.create({
      persist: { start: [SLOW_SERVER] },
      ...labelled({ app: 'kept' }),
    });
    const [{ url }, token] = [await previewOf(other, id), await one.tokenFor(id)];
    await visit(other.server, url);

    for (const starts of ['start\n'.repeat(2), 'start\n'.repeat(3)]) {
      expect((await stop(other, id)).state).toBe('STOPPED');
      // As if it had been stopped for long, so that no node is preferred, and none remembers.
      await queryPostgres(
        cluster.databaseUrl,
        "update sandboxes set lease_until = '', holder = ''",
      );
      await sleep(2100);
      for (const node of [one, other]) {
        expect(await pageOf(node, labelled({ app: 'kept' }))).toEqual([id]);
      }
      const uses = [one, other, one, other].map(async ({ server }) => {
        const [answer] = await Promise.all([
          visit(server, url),
          shell(new Bearer(server, token.key), id, 'true'),
        ]);
        return answer;
      });
      expect(await Promise.all(uses)).toEqual(uses.map(() => [200, starts]));
    }

    for (const node of [one, other]) {
      expect(await node.ask('{ sandboxes { id state } }')).toEqual([{ id, state: 'RUNNING' }]);
      expect((await node.fetch(`/sandboxes/${id}/file?path=starts`)).status).toBe(200);
    }
    expect(await other.destroy(id)).toBe(true);
    expect(await one.ids()).toEqual([]);
  });

  test('one subscription has the endings on every node, on one that joins later, and on one that is killed', async () => {
    const doomed = await other.create(labelled({ user: 'ada' }));
    const kept = await other.create({ persist: {}, files: [{ path: 'a', data: 'saved' }] });
    const endings = await endingsOf(one);
    late = new Bearer(await cluster.add(), key);

    for (const node of [late, other, one]) {
      const sandbox = await node.create();
      await node.destroy(sandbox);
      expect(await endings.next()).toMatchObject({ sandbox, reason: 'DESTROYED' });
    }
    await other.server.stop('SIGKILL');
    expect(await one.ids()).toContain(kept);
    expect(await shell(one, kept, 'cat a')).toBe('saved');
    const lost = { sandbox: doomed, reason: 'LOST', ...labelled({ user: 'ada' }) };
    expect(await endings.next()).toMatchObject(lost);
    expect(await endings.next()).toMatchObject({ sandbox: kept, reason: 'LOST', kept: true });
    await endings.close();
  });

  test('a node that wakes after its sandbox has moved cannot overwrite the newer files', async () => {
    const id = await late.create({ persist: {}, files: [{ path: 'a', data: 'first\n' }] });
    await shell(late, id, 'echo stale > a');
    late.server.process.kill('SIGSTOP');
    await until(async () => (await shell(one, id, 'echo newer > a').catch(() => null)) !== null);
    await stop(one, id);

    late.server.process.kill('SIGCONT');
    await until(() => late.server.process.exitCode !== null);
    expect(await shell(one, id, 'cat a')).toBe('newer\n');
  });

  test('a node that is stopped hands over its latest changes, without waiting out its drain', async () => {
    const leaving = new Bearer(await cluster.add({ CALLBOX_DRAIN_SECONDS: '600' }), key);
    const id = await leaving.create({ persist: {} });
    await shell(one, id, 'echo latest > a');
    const { node } = await look(one, id);

    await leaving.server.stop();
    expect(await shell(one, id, 'cat a')).toBe('latest\n');
    expect((await look(one, id)).node).not.toBe(node);
  });

  test('while the database is away, a list that would lack a stopped sandbox is refused', async () => {
    await stop(one, await one.create({ persist: {} }));
    await cluster.postgres.halt();
    await expect(one.ids()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  });
});
