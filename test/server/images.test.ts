// Tenants' images, apart from what depends on the runtime: test/e2e/sandboxes/tenant-images.test.ts.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { runCli, serverEnvironment, startServer } from '../support/server.js';
import { Saver } from './checkpoints/support.js';
import { until } from './tenants/support.js';

const dataDir = mkdtempSync(join(tmpdir(), 'callbox-test-'));
const layers = join(dataDir, 'layers');
const SETTINGS = {
  CALLBOX_RUNTIME: 'native',
  CALLBOX_DATA_DIR: dataDir,
  CALLBOX_IMAGE_CACHE_MB: '5',
  CALLBOX_SPARE_SANDBOXES: '2',
};

let server, ann: Saver, bob: Saver;

beforeAll(async () => {
  server = await startServer(SETTINGS);
  ann = await Saver.of(server, 'ann', {});
  bob = await Saver.of(server, 'bob', { storedMb: 1 });
});

afterAll(async () => {
  await server.stop();
  expect(readdirSync(layers)).toEqual([]);
  rmSync(dataDir, { recursive: true });
});

const save = (who: Saver, id: string, name: string) =>
  who.ask(`mutation { createImage(sandbox: "${id}", name: "${name}") { name base sizeBytes } }`);
const remove = (who: Saver, name: string) => who.ask(`mutation { deleteImage(name: "${name}") }`);
const namesOf = async (who: Saver) =>
  (await who.ask('{ images { name } }')).map(({ name }) => name);

async function make(who: Saver, name: string, script: string, input = {}) {
  const id = await who.create(input);
  await who.shell(id, script);
  return save(who, id, name).finally(() => who.destroy(id));
}

async function look(who: Saver, image: string, script = 'cat note') {
  const id = await who.create({ image });
  return who.shell(id, script).finally(() => who.destroy(id));
}

test("to another tenant an image's name is unknown and free, though spares of it are waiting", async () => {
  const refusal = () => bob.create({ image: 'app' }).catch(({ code, message }) => code + message);
  const before = [await refusal(), await namesOf(bob)];
  expect(await make(ann, 'app', 'echo ann >note')).toEqual({
    name: 'app',
    base: 'host',
    sizeBytes: 4,
  });
  for (const image of ['app', 'app:latest', 'callbox/app']) {
    expect(await look(ann, image)).toBe('ann\n');
  }

  expect([await refusal(), await namesOf(bob)]).toEqual(before);
  expect(await remove(bob, 'app')).toBe(false);
  await make(bob, 'app', 'echo bob >note');
  expect([await look(bob, 'app'), await look(ann, 'app')]).toEqual(['bob\n', 'ann\n']);
  expect(await namesOf(ann)).toEqual(['app', 'base', 'host']);
  expect(await ann.list()).toEqual([]);

  await make(ann, 'app', 'echo replaced >note');
  expect(await look(ann, 'app')).toBe('replaced\n');
});

test("a name that is malformed, or one of the server's, is refused", async () => {
  const id = await ann.create();
  for (const name of ['host', 'base', 'callbox/base:latest', '../x', 'Upper', '', 'a'.repeat(81)]) {
    await expect(save(ann, id, name)).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
  }
  expect(await remove(ann, 'base')).toBe(false);
});

test('an image counts against storage until it is deleted, and one that is refused leaves the old', async () => {
  const before = await bob.storedBytes();
  await make(bob, 'data', 'head -c 600000 /dev/urandom >data; echo kept >note');
  expect(await bob.storedBytes()).toBeGreaterThan(before + 600_000);

  await expect(make(bob, 'data', 'head -c 600000 /dev/urandom >data')).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    quota: 'storedMb',
  });
  await expect(make(bob, 'data', 'yes | head -c 3000000 >data')).rejects.toThrow('take 3 MiB');
  const running = await bob.create({ image: 'data' });
  expect(await remove(bob, 'data')).toBe(true);
  expect(await bob.storedBytes()).toBe(before);
  expect(await bob.shell(running, 'cat note; wc -c <data')).toBe('kept\n600000\n');
  await bob.destroy(running);
});

test("a host's copies are bounded, and those that are unused make room", async () => {
  for (const name of ['one', 'two']) {
    await make(ann, name, `yes ${name} | head -c 3000000 >data`);
  }
  const first = await ann.create({ image: 'one' });
  await expect(ann.create({ image: 'two' })).rejects.toThrow(/half.*CALLBOX_IMAGE_CACHE_MB/);
  const eve = await Saver.of(server, 'eve', {});
  await make(eve, 'three', 'yes | head -c 3000000 >data');
  await expect(eve.create({ image: 'three' })).rejects.toThrow('no room to unpack');
  await ann.destroy(first);
  expect(await look(ann, 'two', 'head -n1 data')).toBe('two\n');
  await until(
    () => execFileSync('find', [layers, '-size', '+2M']).toString().split('\n').length === 2,
  );
});

(has('root') ? test : test.skip)("an image's files give no power on the host", async () => {
  const outside = mkdtempSync(join(dataDir, 'outside-'));
  const script = `cp /bin/sh setid; chmod 6755 setid; ln -s ${outside} /out; mkdir /etc/d; ln -s ${outside} /etc/d/l
    python3 -c "import os; os.setxattr('/etc', 'user.overlay.opaque', b'y')"; mknod device c 1 3`;
  await make(ann, 'sly', script, { uid: 0, gid: 0, writableRoot: true });
  expect(await look(ann, 'sly', 'stat -c "%a %u" setid; ls /etc/passwd; ls -A')).toBe(
    '6755 0\n/etc/passwd\nsetid\n',
  );

  const found = execFileSync('find', [layers, '-perm', '/6000', '-printf', '%U:%G']).toString();
  expect(found).toBe('2147352576:2147352576');
  expect(statSync(layers).mode & 0o777).toBe(0o700);
  expect(readdirSync(outside)).toEqual([]);
});

test('the command line saves, lists and removes an image', async () => {
  const env = serverEnvironment(dataDir, { CALLBOX_API_KEY: ann.key });
  const callbox = (...words: string[]) => runCli([...words, '--server', server.url], { env });
  const saving = ['run', '--writable-root', '--save-image', 'tool', '-c'];

  expect((await callbox(...saving, 'exit 3')).stderr).toContain('No image was saved');
  expect(await callbox(...saving, 'echo made >note')).toMatchObject({ status: 0 });
  expect((await callbox('image', 'list')).stdout).toMatch(/^tool .* host$/m);
  expect(await look(ann, 'tool')).toBe('made\n');
  expect(await callbox('image', 'remove', 'tool')).toMatchObject({ status: 0 });
  expect(await callbox('image', 'remove', 'tool')).toMatchObject({ status: 1 });
});

test('an image survives kill -9, and what a killed launcher had unpacked is removed', async () => {
  await make(ann, 'lasting', 'echo still >note');
  await look(ann, 'lasting');
  const [left] = readdirSync(layers);
  const { pid } = server.process;
  const children = execFileSync('pgrep', ['-P', String(pid), 'launcher']).toString();
  process.kill(Number(children), 'SIGKILL');
  await server.stop('SIGKILL');

  server = await startServer(SETTINGS);
  ann = new Saver(server, ann.key);
  expect(await look(ann, 'lasting')).toBe('still\n');
  await until(() => !existsSync(join(layers, left)));
});

test('a stopped sandbox starts on a replaced image that lacks a folder which it had moved', async () => {
  const root = join(dataDir, 'root');
  const importWith = async (script: string) => {
    execFileSync('sh', [
      '-ec',
      `rm -rf ${root}; mkdir -p ${root}/work; cd ${root}/work; ${script}`,
    ]);
    const env = serverEnvironment(dataDir, SETTINGS);
    expect((await runCli(['image', 'import', 'course', root], { env })).status).toBe(0);
  };
  await importWith('mkdir -p week1/src notes; touch week1/src/a notes/a');
  const files = [{ path: 'week1/src/mine', data: 'work' }];
  const id = await ann.create({ image: 'course', uid: 0, gid: 0, persist: {}, files });
  const move = (from: string, to: string) =>
    ann.ask(`mutation { renameFile(sandbox: "${id}", from: "${from}", to: "${to}") }`);
  await move('week1/src', 'done');
  await move('notes', 'read');
  await ann.ask(`mutation { stopSandbox(id: "${id}") { id } }`);

  await importWith('mkdir week2; touch notes');
  const { snapshot } = await ann.ask(`{ sandbox(id: "${id}") { snapshot { entries { path } } } }`);
  expect(snapshot.entries.map(({ path }) => path)).toEqual(
    expect.arrayContaining(['/work/done/mine', '/work/read', '/work/week2']),
  );
  await ann.destroy(id);
});
