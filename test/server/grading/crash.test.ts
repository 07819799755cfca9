import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { connect } from '#client';
import { startServer } from '../../support/server.js';
import { Bearer, logOf, newTenant, until, withStore } from '../tenants/support.js';
import { look, resultOf, RIGHT, store, storedBytes, submit } from './support.js';

const shared = { dataDir: mkdtempSync(join(tmpdir(), 'callbox-shared-')) };
const servers = [];

async function start() {
  const server = await startServer({
    CALLBOX_DATA_DIR: shared.dataDir,
    CALLBOX_GRADING_JOBS: '1',
    CALLBOX_GRADING_LEASE_SECONDS: '3',
  });
  servers.push(server);
  return server;
}

afterAll(async () => {
  await Promise.all(servers.map((server) => server.stop()));
  rmSync(shared.dataDir, { recursive: true });
});

test('what was accepted before kill -9 is graded once, by two servers on one folder', async () => {
  const victim = await start();
  const { key } = await newTenant(shared, 'course', { sandboxes: 0 });
  const before = new Bearer(victim, key);
  const assignment = await store(before);
  const ids = [];
  while (ids.length < 8) {
    ids.push(await submit(before, assignment, RIGHT, `key ${ids.length}`));
  }
  // With no sandbox to be had, the first is certain to be in the middle of its grading.
  await until(async () => (await look(before, ids[0], 'waitingFor')).waitingFor);
  await victim.stop('SIGKILL');

  const heirs = await Promise.all([start(), start()]);
  const clients = heirs.map((server) => new Bearer(server, key));
  expect(await submit(clients[0], assignment, RIGHT, 'key 7')).toBe(ids[7]);
  await until(async () => {
    const query = `{ assignment(id: "${assignment}") { submissions { state } } }`;
    const { submissions } = await clients[0].ask(query);
    return submissions.slice(1).some(({ state }) => state === 'GRADING');
  });
  await withStore(shared, ({ tenants }) => tenants.setQuotas('course', { sandboxes: null }));

  const results = await Promise.all(ids.map((id, index) => resultOf(clients[index % 2], id)));
  expect(results).toEqual(ids.map(() => ({ status: 'GRADED', score: 7 })));
  await clients[1].ask(`mutation { deleteAssignment(id: "${assignment}") }`);
  expect(await storedBytes(clients[0])).toBe(0);

  // Whoever waits at a server that stops goes on trying, since another may take its place.
  const late = new Bearer(heirs[0], (await newTenant(shared, 'late', { sandboxes: 0 })).key);
  const id = await submit(late, await store(late));
  const { grading } = connect({ url: heirs[0].url, key: late.key, retryMs: 180_000 });
  await grading.submission(id);
  const leaving = new AbortController();
  const waited = grading.wait(id, { signal: leaving.signal }).catch((error) => error);
  await until(async () => (await look(late, id, 'waitingFor')).waitingFor);

  expect(await Promise.all(heirs.map((server) => server.stop()))).toEqual([0, 0]);
  leaving.abort('still trying');
  expect(await waited).toBe('still trying');

  const graded = servers.flatMap(logOf).filter(({ msg }) => msg === 'submission graded');
  expect(graded.map(({ submission }) => submission).sort()).toEqual(ids);
  expect(graded.find(({ submission }) => submission === ids[0]).attempt).toBeGreaterThan(1);
}, 180_000);

test('a grader process ends by itself if its server dies while it is starting', async () => {
  const grader = fork('dist/libs/grading-worker/src/grader-main.js', {
    execArgv: [],
    timeout: 50_000,
    killSignal: 'SIGKILL',
  });
  grader.disconnect();

  expect(await once(grader, 'exit')).toEqual([0, null]);
});
