// Lists, totals and endings that span the nodes of a cluster.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Store } from '#store';
import { endingsOf, labelled, pageOf } from '../server/environments/support.js';
import { Bearer } from '../server/tenants/support.js';
import { startCluster } from '../support/cluster.js';
import { has } from '../support/prerequisites.js';

(has('postgres') && has('root') ? describe : describe.skip)('across nodes', () => {
  let cluster, key, one, other;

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

  test('one subscription has the endings on every node, on one that joins later, and on one that is killed', async () => {
    const doomed = await other.create(labelled({ user: 'ada' }));
    const endings = await endingsOf(one);
    const late = new Bearer(await cluster.add(), key);

    for (const node of [late, other, one]) {
      const sandbox = await node.create();
      await node.destroy(sandbox);
      expect(await endings.next()).toMatchObject({ sandbox, reason: 'DESTROYED' });
    }
    await other.server.stop('SIGKILL');
    const lost = { sandbox: doomed, reason: 'LOST', ...labelled({ user: 'ada' }) };
    expect(await endings.next()).toMatchObject(lost);
    await endings.close();
  });
});
