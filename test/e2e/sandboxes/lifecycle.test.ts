import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { gql, mutate, post, runtime, sandbox } from '../support/index.js';

async function liveIds() {
  return (await gql('{ sandboxes { id } }')).sandboxes.map(({ id }) => id);
}

test('a new sandbox has the stated defaults, and its first process owns /work', async () => {
  const box = await sandbox();
  const found = await box.query(
    'runtime uid gid createdAt expiresAt limits { memoryMb diskMb processes cpus }',
  );

  expect(found).toMatchObject({
    runtime,
    uid: 1000,
    gid: 1000,
    limits: { memoryMb: 512, diskMb: 128, processes: 256, cpus: 1 },
  });
  expect(Math.round((Date.parse(found.expiresAt) - Date.parse(found.createdAt)) / 60_000)).toBe(10);
  expect((await box.getcwd()).data.text).toBe('/work');
  expect((await box.stat({ path: '.' })).stat).toMatchObject({
    uid: 1000,
    gid: 1000,
    mode: '0755',
  });
  expect((await box.umask({ mask: '0' })).previous).toBe('0022');
  expect(await liveIds()).toContain(box.id);
});

test('a sandbox starts with the user, files and disk that were asked for', async () => {
  const box = await sandbox({
    uid: 42,
    gid: 43,
    files: [{ path: 'a/b', data: 'x', mode: '600' }],
    limits: { diskMb: 1 },
  });

  expect(await box.tree('path mode uid gid')).toEqual([
    { path: '/work/a', mode: '0755', uid: 42, gid: 43 },
    { path: '/work/a/b', mode: '0600', uid: 42, gid: 43 },
  ]);
  await box.creat({ path: 'big', as: 'f' });
  expect((await box.write({ fd: 'f', data: 'x'.repeat(2 << 20) })).ret).toBeLessThan(1 << 20);
  expect((await box.write({ fd: 'f', data: 'x' })).errno).toBe('ENOSPC');
});

test('two sandboxes share no files, descriptors or names', async () => {
  const [first, second] = await Promise.all([sandbox(), sandbox()]);
  await first.creat({ path: '/tmp/mine', as: 'f' });

  expect((await second.stat({ path: '/tmp/mine' })).errno).toBe('ENOENT');
  expect((await second.close({ fd: 3 })).errno).toBe('EBADF');
  await expect(second.close({ fd: 'f' })).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
});

test('destroying answers true once, and the sandbox is then not found', async () => {
  const box = await sandbox();

  expect((await Promise.all([box.destroy(), box.destroy()])).sort()).toEqual([false, true]);
  expect(await liveIds()).not.toContain(box.id);
  await expect(box.getcwd()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(box.query('id')).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await expect(mutate('extendSandbox', { id: box.id, ttlSeconds: 5 }, 'id')).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
});

test('a sandbox expires at its time to live, which extending sets anew', async () => {
  const [kept, dropped] = await Promise.all([sandbox(), sandbox()]);
  const extend = (box, ttlSeconds) => ({ id: box.id, ttlSeconds });
  await gql(
    `mutation ($id: ID!) {
    short: extendSandbox(id: $id, ttlSeconds: 1) { id }
    long: extendSandbox(id: $id, ttlSeconds: 900) { id }
  }`,
    { id: kept.id },
  );
  await mutate('extendSandbox', extend(dropped, 1), 'id');

  while ((await liveIds()).includes(dropped.id)) {
    await sleep(100);
  }
  await expect(dropped.getcwd()).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect((await kept.getcwd()).errno).toBeNull();
  expect(Date.parse((await kept.query('expiresAt')).expiresAt)).toBeGreaterThan(
    Date.now() + 800_000,
  );
});

test('a call with no sandbox uses the one last named or created in its request', async () => {
  const box = await sandbox();
  const data = await gql(
    `mutation ($id: ID) {
    a: mkdir(path: "implicit") { ret }
    b: mkdir(sandbox: $id, path: "named") { ret }
    c: mkdir(path: "still-named") { ret }
    createSandbox(input: { throwaway: true }) { id }
    d: mkdir(path: "created") { snapshot { entries { path } } }
  }`,
    { id: box.id },
  );

  expect(await box.tree()).toEqual([{ path: '/work/named' }, { path: '/work/still-named' }]);
  expect(data.d.snapshot.entries).toEqual([{ path: '/work/created' }]);
  expect(await liveIds()).not.toContain(data.createSandbox.id);
});

test('a sandbox whose files cannot be written is not made', async () => {
  const { data, errors } = await post(`mutation {
    createSandbox(input: { files: [{ path: "/usr/x", data: "" }] }) { id }
  }`);

  expect(data).toBeNull();
  expect(errors[0]).toMatchObject({
    message: expect.stringContaining('"/usr/x"'),
    extensions: { code: 'BAD_USER_INPUT' },
  });
});

test.each([
  [{ ttlSeconds: 0 }, 'BAD_USER_INPUT', 'ttlSeconds must be from 1 to 86400'],
  [{ ttlSeconds: 86_401 }, 'LIMIT_EXCEEDED', 'ttlSeconds must be from 1 to 86400'],
  [{ uid: -1 }, 'BAD_USER_INPUT', 'uid must be from 0 to 65535'],
  [{ gid: 70_000 }, 'LIMIT_EXCEEDED', 'gid must be from 0 to 65535'],
  [{ limits: { memoryMb: 0 } }, 'BAD_USER_INPUT', 'limits.memoryMb'],
  [{ limits: { diskMb: -5 } }, 'BAD_USER_INPUT', 'limits.diskMb'],
  [{ limits: { processes: 1_000_000 } }, 'LIMIT_EXCEEDED', 'limits.processes'],
  [{ limits: { cpus: 0 } }, 'BAD_USER_INPUT', 'limits.cpus'],
  [{ image: 'no-such-image' }, 'NOT_FOUND', 'no-such-image'],
])('creating with %j is refused with %s', async (input, code, text) => {
  await expect(sandbox(input)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(text),
  });
});

test('the smallest sandbox that may be asked for works', async () => {
  const box = await sandbox({ limits: { memoryMb: 16, diskMb: 1, processes: 1, cpus: 0.05 } });

  expect((await box.mkdir({ path: 'a' }, 'changes { path }')).changes).toEqual([
    { path: '/work/a' },
  ]);
  await expect(box.spawn()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('usage follows the memory, CPU time and files of a sandbox', async () => {
  const { id } = await mutate('createSandbox', {}, 'id');
  const fields = 'usage { memoryBytes cpuMs diskBytes workBytes }';
  const read = async () => (await gql(`{ sandbox(id: "${id}") { ${fields} } }`)).sandbox.usage;
  const run = (command) => mutate('runCommand', { sandbox: id, command }, 'verdict');
  const before = await read();

  await run({ shell: 'head -c 3145728 /dev/zero > a; head -c 1048576 /dev/zero > /tmp/b' });
  await run({ shell: 'while :; do :; done', limits: { cpuMs: 200 } });
  const hold = 'x=$(head -c 8388608 /dev/zero | tr "\\0" a); touch held; sleep 60; echo $x';
  await mutate('startCommand', { sandbox: id, command: { shell: hold } }, 'id');
  await run({ shell: 'until [ -e held ]; do sleep 0.02; done' });
  const after = await read();

  expect(after.workBytes - before.workBytes).toBe(3 << 20);
  expect(after.diskBytes - before.diskBytes).toBe(4 << 20);
  expect(after.cpuMs - before.cpuMs).toBeGreaterThan(150);
  expect(after.memoryBytes - before.memoryBytes).toBeGreaterThan(11 << 20);
  expect(after.memoryBytes).toBeLessThan(100 << 20);
  await mutate('destroySandbox', { id });
});
