// What PostgreSQL makes of members' sessions, with no server between. The tests run in order.
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Membership, Store } from '#store';
import { until } from '../server/tenants/support.js';
import { queryPostgres, startPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';

const FIGURES = { url: '', state: 'up', free: 0, sandboxes: 0, keyCheck: '', admitted: [] };

(has('postgres') ? describe : describe.skip)('a member of a cluster', () => {
  const members = [];
  let postgres, url, watcher;

  const report = (member) => member.report({ ...FIGURES, id: member.id });

  async function join(databaseUrl = url) {
    await (await Store.open({ databaseUrl })).close();
    const member = await Membership.open(databaseUrl);
    members.push(member);
    await report(member);
    return member;
  }

  async function seen({ id }) {
    await watcher.recordLosses();
    return (await watcher.list(60_000)).find((node) => node.id === id);
  }

  beforeAll(async () => {
    postgres = await startPostgres();
    url = await postgres.newDatabase();
    watcher = await join();
  });

  afterAll(async () => {
    await Promise.all(members.map((member) => member.close()));
    await postgres?.stop();
  });

  test('cannot be recorded as lost while it holds its lock, and is for ever once it has been', async () => {
    const member = await join();
    await watcher.recordLoss(member.id);
    expect(await seen(member)).toMatchObject({ state: 'up', hasLock: true });

    await queryPostgres(
      url,
      `select pg_terminate_backend(pid, 10000) from pg_locks where objid = hashtext('${member.id}')::oid`,
    );
    expect(await seen(member)).toMatchObject({ state: 'up', hasLock: false });
    await watcher.recordLoss(member.id);
    expect(await report(member).catch(() => report(member))).toBe(false);
    expect(await seen(member)).toMatchObject({ state: 'lost' });
  });

  test('does not lend its lock to a copy of its row in another schema', async () => {
    await queryPostgres(url, 'create schema other');
    const stranger = await join(`${url}?options=-csearch_path%3Dother`);
    expect(await seen(stranger)).toBeUndefined();

    await queryPostgres(url, 'insert into nodes select * from other.nodes');
    expect(await seen(stranger)).toMatchObject({ hasLock: false });
    expect(await stranger.list(0)).toMatchObject([{ id: stranger.id, hasLock: true }]);
  });

  test('has longer to come back after a restart of PostgreSQL, and is lost if it does not', async () => {
    const [late, dead] = [await join(), await join()];
    await postgres.halt();
    await postgres.resume();

    await seen(late).catch(() => seen(late));
    await sleep(2000);
    expect(await seen(late)).toMatchObject({ state: 'up', hasLock: false });
    await until(async () => (await report(late)) && (await seen(dead)).state === 'lost');
    expect(await seen(late)).toMatchObject({ state: 'up', hasLock: true });
  });
});
