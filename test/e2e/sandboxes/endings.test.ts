// What is left on the host when a sandbox or a server ends. The tests have a server to themselves, so
// that they can tell that server's containers from all others.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, test } from '@jest/globals';
import { startServer } from '../../support/server.js';
import {
  gql,
  mutate,
  post,
  program,
  runtime,
  sandbox,
  server as shared,
} from '../support/index.js';

let own;

afterAll(() => own?.stop());

/** It has no sandbox. A start is slow, so one serves until a test stops it. */
async function ownServer() {
  if (!own || own.process.killed) {
    own = await startServer(shared.settings);
  }
  for (const { id } of (await gql('{ sandboxes { id } }', {}, own)).sandboxes) {
    await mutate('destroySandbox', { id }, '', own);
  }
  return own;
}

function attempt(read) {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** The host's pids of the processes in a PID namespace, its PID 1 first. */
function processesIn(namespace) {
  const isInit = (pid) =>
    /^NSpid:.*\t1$/m.test(attempt(() => readFileSync(`/proc/${pid}/status`, 'utf8')));
  return readdirSync('/proc')
    .filter(
      (pid) =>
        /^\d+$/.test(pid) && attempt(() => readlinkSync(`/proc/${pid}/ns/pid`)) === namespace,
    )
    .sort((first, second) => isInit(second) - isInit(first));
}

/** A namespace's number is soon used again, so processes are told apart by their start time. */
function startOf(pid) {
  return attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ')[19]);
}

/** Finds a sandbox on the host, and gives a way to list what is left of it. */
async function locate(box) {
  const pids = processesIn((await box.readlink({ path: '/proc/self/ns/pid' })).data.text);
  const starts = pids.map(startOf);
  const groups = readFileSync(`/proc/${pids[0]}/cgroup`, 'utf8').trim().split('\n');
  const own = readFileSync('/proc/self/cgroup', 'utf8');
  const folders = groups
    .filter((line) => !own.includes(`${line}\n`))
    .map((line) => line.replace(/^\d+:(?:name=)?([^:]*):/, '/sys/fs/cgroup/$1'));

  const remains = () => [
    ...pids.filter((pid, index) => startOf(pid) === starts[index]),
    ...folders.filter((folder) => attempt(() => readdirSync(folder))),
  ];
  expect(pids.length).toBeGreaterThanOrEqual(2);
  return { helper: Number(pids[0]), remains };
}

async function untilGone({ remains }) {
  for (let tries = 0; remains().length > 0 && tries < 600; tries++) {
    await sleep(50);
  }
  expect(remains()).toEqual([]);
}

async function blockOnFifo(box) {
  await box.mkfifo({ path: 'fifo' });
  return box.open({ path: 'fifo', waitMs: 0 });
}

test('once destroySandbox has answered, no process or cgroup of the sandbox is left', async () => {
  const box = await sandbox({}, await ownServer());
  const place = await locate(box);
  await blockOnFifo(box);

  await box.destroy();
  expect(place.remains()).toEqual([]);
});

// Docker kills only a container's first process.
if (runtime === 'native') {
  test('a sandbox is destroyed even if a program holds the lock of its output pipe', async () => {
    const source = `#include <sys/sendfile.h>
      #include <unistd.h>
      int main(void) {
        static char text[60000];
        for (int count = 0; count < 3; count++) {
          write(1, text, sizeof text);
        }
        return sendfile(1, 3, 0, 1);
      }`;
    const box = await sandbox({ files: [program('hold', source)] }, await ownServer());
    const place = await locate(box);
    await box.socketpair({ type: 'SOCK_STREAM' });
    await box.execve({ path: 'hold', argv: ['hold'] });
    const isHolding = () =>
      place
        .remains()
        .some((pid) =>
          attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8'))?.includes('(hold) S'),
        );
    while (!isHolding()) {
      await sleep(20);
    }

    await box.destroy();
    expect(place.remains()).toEqual([]);
  });
}

test('a container that dies answers SANDBOX_LOST, is removed, and harms no other', async () => {
  const server = await ownServer();
  const [box, bystander] = [await sandbox({}, server), await sandbox({}, server)];
  const place = await locate(box);
  const waiting = box.await(await blockOnFifo(box), { waitMs: 50_000 }).catch((error) => error);

  process.kill(place.helper, 'SIGKILL');
  const lost = { code: 'SANDBOX_LOST' };
  expect(await waiting).toMatchObject(lost);
  await expect(box.getcwd()).rejects.toMatchObject(lost);
  await expect(box.query('id')).rejects.toMatchObject(lost);

  expect((await gql('{ sandboxes { id } }', {}, server)).sandboxes).toEqual([{ id: bystander.id }]);
  expect((await bystander.getcwd()).errno).toBeNull();
  await untilGone(place);
  expect(await box.destroy()).toBe(true);
  await expect(box.getcwd()).rejects.toMatchObject({ code: 'NOT_FOUND', reason: 'LOST' });
});

test('a throwaway sandbox ends with its request, even one that fails or whose client has left', async () => {
  const server = await ownServer();
  const count = async () => (await gql('{ sandboxes { id } }', {}, server)).sandboxes.length;

  expect(
    (await post('mutation { getpid { ret } close(fd: "unbound") { ret } }', {}, server)).errors,
  ).toHaveLength(1);
  expect(await count()).toBe(0);

  const leaving = new AbortController();
  const request = fetch(server.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${server.key}` },
    body: JSON.stringify({ query: 'mutation { pause(waitMs: 300000) { ret } }' }),
    signal: leaving.signal,
  }).catch(() => undefined);
  while ((await count()) === 0) {
    await sleep(20);
  }
  leaving.abort();
  await request;
  while ((await count()) > 0) {
    await sleep(20);
  }
});

test('a server that is told to stop ends its sandboxes and exits with 0', async () => {
  const server = await ownServer();
  const box = await sandbox({}, server);
  const place = await locate(box);
  await blockOnFifo(box);

  expect(await server.stop('SIGTERM')).toBe(0);
  expect(place.remains()).toEqual([]);
});

test('a server that is killed takes its sandboxes with it', async () => {
  const server = await ownServer();
  const place = await locate(await sandbox({}, server));

  await server.stop('SIGKILL');
  await untilGone(place);
});
