// The pool, on real runtimes with the real helper.
import { setImmediate } from 'node:timers/promises';
import { afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { Hosts, Images } from '#runtimes';
import { Sandboxes } from '#sandbox';
import { busyboxRoot } from '../../libs/runtimes/src/images/busybox.js';
import { SILENT } from '../../libs/runtimes/src/images/image.js';
import { Fixture, RUNTIMES } from './fixture.js';
import { eventually, processesIn } from './host.js';

const AS = {
  tenant: { name: 'course', quotas: { sandboxes: 9, memoryMb: 9999, ttlSeconds: 600 } },
};
const AS_ADMINISTRATOR = { tenant: { name: 'administrator', quotas: undefined } };

const fixture = new Fixture();
let sandboxes: Sandboxes;
let hosts: Hosts;

async function open(runtime, spareSandboxes, capacity = 100) {
  const { dockerHost, dataDir } = fixture.settings(runtime);
  const log = { debug() {}, info() {}, warn() {} };
  hosts = await Hosts.open([{ name: 'local', runtime, dockerHost, capacity }], { dataDir, log });
  sandboxes = new Sandboxes({
    runtime: hosts,
    defaultImage: hosts.defaultImage,
    maxSandboxes: 100,
    maxQueued: 0,
    queueWaitSeconds: 1,
    spareSandboxes,
    log,
  });
}

async function printed(sandbox, shell) {
  return (await sandbox.commands.run({ shell })).stdout.text.trim();
}

/** Asks for a kind of sandbox until that many spares are ready. */
async function warm(options, spares) {
  for (let count = 0; count <= spares; count++) {
    const sandbox = await sandboxes.create(options, AS);
    await printed(sandbox, 'touch used /tmp/used');
    await sandboxes.destroy(sandbox.id, AS);
  }
  await eventually(() => sandboxes.spares === spares);
}

function firstSpare() {
  return [...sandboxes.unreserved.pool.shapes.values()][0].ready[0];
}

afterEach(() => sandboxes.close());

test("a spare is new, goes only to a request for its kind, and is nobody's until then", async () => {
  await open('native', 2);
  await warm({}, 2);
  expect([sandboxes.list(AS_ADMINISTRATOR.tenant), sandboxes.usageOf('course').sandboxes]).toEqual([
    [],
    0,
  ]);

  const others = [{ uid: 5 }, { gid: 5 }, { limits: { diskMb: 3 } }, { limits: { cpus: 0.3 } }];
  for (const options of others) {
    await sandboxes.create(options, AS);
    expect(sandboxes.spares).toBe(2);
  }

  const before = new Date().toISOString();
  const sandbox = await sandboxes.create({ files: [{ path: 'given', data: '' }] }, AS);
  expect(sandboxes.spares).toBe(1);
  expect(sandbox.createdAt >= before).toBe(true);
  expect(sandboxes.get(sandbox.id, AS.tenant)).toBe(sandbox);
  expect(await printed(sandbox, 'find /work /tmp -mindepth 1')).toBe('/work/given');

  const burst = await Promise.all([1, 2, 3, 4].map(() => sandboxes.create({}, AS)));
  const namespaces = [sandbox, ...burst].map((each) => printed(each, 'readlink /proc/self/ns/pid'));
  expect(new Set(await Promise.all(namespaces)).size).toBe(5);

  await sandboxes.close();
  expect(hosts.statuses()[0].load).toBe(0);
});

test('under steady use only the first spare starts at once, and the rest still come', async () => {
  await open('native', 3);
  await warm({}, 3);

  // On a busy machine this process may itself be held up for as long as a lull.
  const seen = new Set();
  const rests = ['1 ready, resting', '2 ready, resting'];
  for (let tries = 0; tries < 5 && !rests.every((rest) => seen.has(rest)); tries++) {
    const taken = await Promise.all([1, 2, 3].map(() => sandboxes.create({}, AS)));
    while (sandboxes.spares < 3) {
      sandboxes.get(taken[0].id, AS.tenant);
      await setImmediate();
      seen.add(
        `${sandboxes.spares} ready, ${sandboxes.unreserved.pool.starting ? 'starting' : 'resting'}`,
      );
    }
    await Promise.all(taken.map(({ id }) => sandboxes.destroy(id, AS)));
  }
  expect([...seen]).toEqual(expect.arrayContaining(rests));
  expect(seen).not.toContain('0 ready, resting');
});

test('a request takes the spare that is starting, and the next begins beside it', async () => {
  await open('native', 1);
  await warm({}, 1);
  await sandboxes.create({}, AS);
  await setImmediate();
  const first = sandboxes.unreserved.pool.starting;

  const created = sandboxes.create({}, AS);
  await setImmediate();
  expect(sandboxes.unreserved.pool.starting).toBeDefined();
  expect(sandboxes.unreserved.pool.starting).not.toBe(first);
  expect(await created).toBe(await first.sandbox);

  await eventually(() => sandboxes.spares === 1);
  await sandboxes.close();
  expect(hosts.statuses()[0].load).toBe(0);
});

test('spares give up their slots when the host fills', async () => {
  await open('native', 2, 6);
  await warm({}, 2);

  const wanted = [1, 2, 3, 4, 5, 6].map((uid) => sandboxes.create({ uid }, AS_ADMINISTRATOR));
  expect((await Promise.all(wanted)).map(({ uid }) => uid)).toEqual([1, 2, 3, 4, 5, 6]);
  expect([sandboxes.spares, hosts.statuses()[0].load]).toEqual([0, 6]);
});

test('a spare that dies is not handed out', async () => {
  await open('native', 1);
  await warm({}, 1);
  const spare = firstSpare();
  process.kill(processesIn(await printed(spare, 'readlink /proc/self/ns/pid'))[0], 'SIGKILL');

  await eventually(() => sandboxes.spares === 0);
  expect(await printed(await sandboxes.create({}, AS), 'echo alive')).toBe('alive');
});

describe.each(RUNTIMES)('on %s', (runtime) => {
  beforeAll(() => open(runtime, 1));

  test('a spare of an image that has since been replaced is not handed out', async () => {
    const { store } = await Images.open(fixture.settings(runtime), SILENT);
    const put = async (version) =>
      store.put(
        'spared',
        { archive: (await busyboxRoot()).archive, environment: [`V=${version}`] },
        SILENT,
      );
    await put('old');
    await warm({ image: 'spared' }, 1);

    await put('new');
    // Docker tells of it on another connection.
    await eventually(() => runtime === 'native' || !firstSpare().isImageCurrent);
    expect(await printed(await sandboxes.create({ image: 'spared' }, AS), 'echo $V')).toBe('new');
  });
});
