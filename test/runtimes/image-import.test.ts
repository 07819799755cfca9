import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { Images, type Runtime } from '#runtimes';
import { type ArchiveEntry, makeArchive } from '#tar';
import { SILENT } from '../../libs/runtimes/src/images/image.js';
import { ROOT_MODE } from '../support/container-engines.js';
import { has } from '../support/prerequisites.js';
import { CLI, serverEnvironment } from '../support/server.js';
import { Fixture, RUNTIMES, specFor, startProbe } from './fixture.js';
import { eventually } from './host.js';
import { imageCommand } from './image-command.js';

const fixture = new Fixture();

const link = (name: string, target: string): ArchiveEntry => ({
  name,
  kind: 'SYMLINK',
  target,
});
const hard = (name: string, target: string): ArchiveEntry => ({ name, kind: 'LINK', target });
const noted = (content: string) => makeArchive([{ name: 'usr/note', content }]);

function save(bytes: Buffer): string {
  const path = fixture.write('');
  fs.writeFileSync(path, bytes);
  return path;
}

function storedRoots(): string[] {
  return fs.readdirSync(fixture.path('images/.roots')).filter((name) => name !== 'holds');
}

async function noteOf(runtime: Runtime, image: string): Promise<string> {
  const probe = await startProbe(runtime, image);
  return probe.ask('cat /usr/note').finally(() => probe.container.destroy());
}

describe.each(RUNTIMES)('on %s', (name) => {
  let runtime: Runtime;
  let images: Images;
  const warnings: string[] = [];

  beforeAll(async () => {
    runtime = await fixture.open(name);
    const warn = (sentence: string) => void warnings.push(sentence);
    images = await Images.open(fixture.settings(name), { ...SILENT, warn });
  });

  test('a folder keeps its owners, modes and links, under either spelling of its name', async () => {
    const root = fs.mkdtempSync(fixture.path('root-'));
    const script = `mkdir -p bin 'café' shut; cp "$(command -v busybox || echo /bin/true)" bin/busybox
      ln -s busybox bin/sh; ln -s /bin/busybox bin/stat; echo inside >shut/file; chmod 500 shut
      echo one >tool; chown 7:8 tool; chmod 6751 tool; ln tool café/again; touch "$(printf 'a\\377')"`;
    execFileSync('sh', ['-ec', script], { cwd: root });
    const variable = 'GREETING=a "b" $c \\d=e';

    const command = ['import', 'kept', root, '--env', variable];
    expect(await imageCommand(fixture.settings(name), command)).toEqual({
      status: 0,
      stdout: `The image "kept" is ready for the ${name} runtime.\n`,
      stderr: expect.stringMatching(/^Read 10 entries/m),
    });

    const probe = await startProbe(runtime, 'callbox/kept');
    expect(probe.container.environment).toEqual([variable]);
    expect(await probe.ask('owner /tool')).toBe('6751 7:8');
    expect(await probe.ask('owner /shut')).toBe('500 0:0');
    expect(await probe.ask('owner /')).toBe(`${name === 'docker' ? ROOT_MODE : '755'} 0:0`);
    expect(await probe.ask('link /bin/stat')).toBe('/bin/busybox');
    expect(await probe.ask('cat /etc/hosts')).toContain('localhost');
    if (has('docker')) {
      expect(await probe.ask("sh stat -c %h /café/again /a$(printf '\\377')")).toBe('2\n1');
    }
    await probe.container.destroy();

    const { stdout } = await imageCommand(fixture.settings(name), ['list', '--json']);
    expect(JSON.parse(stdout)).toContainEqual({
      name: 'kept',
      sizeBytes: expect.any(Number),
      createdAt: expect.stringMatching(/^20.*Z$/),
    });
  });

  test('an archive that is unsafe or broken is refused, and the old image stays', async () => {
    await images.importPath('steady', save(await noted('old')), {});
    const outside = fs.mkdtempSync(fixture.path('outside-'));
    const whole = await noted('x'.repeat(2000));
    const rootsBefore = storedRoots();

    const refusals: [ArchiveEntry[] | Buffer, RegExp][] = [
      [[{ name: 'usr/../../escape' }], /"usr\/..\/..\/escape" leaves the root/],
      [[link('out', outside), { name: 'out/escape' }], /"out\/escape" leaves the root through/],
      [[link('a', '.'), link('b', 'a/..'), { name: 'b/escape' }], /leaves the root through/],
      [[link('a', 'a'), { name: 'a/b' }], /loop/],
      [[hard('copy', save(Buffer.from('secret')))], /hard link to something that is not/],
      [[link('out', outside), hard('twin', 'out'), { name: 'twin/escape' }], /leaves the root/],
      [[{ name: 'a/b' }, link('a', outside)], /would replace a folder/],
      [[link('work', outside)], /"work" must be a folder/],
      [[{ name: 'manifest.json' }, { name: 'oci-layout' }], /docker load/],
      [[], /empty/],
      [whole.subarray(0, 1000), /not a whole tar/],
      [whole.subarray(0, -1024), /not a whole tar.*end is missing/],
      [gzipSync(whole).subarray(0, -4), /not a whole tar/],
      [Buffer.from('prose\n'.repeat(500)), /not a whole tar/],
    ];
    for (const [archive, message] of refusals) {
      const path = save(Array.isArray(archive) ? await makeArchive(archive) : archive);
      await expect(images.importPath('steady', path, {})).rejects.toMatchObject({
        code: 'BAD_USER_INPUT',
        message: expect.stringMatching(message),
      });
    }

    expect(fs.readdirSync(outside)).toEqual([]);
    expect(storedRoots()).toEqual(rootsBefore);
    expect(await noteOf(runtime, 'steady')).toBe('old');
  });

  test('a running sandbox keeps its files through a replacement and a removal', async () => {
    const rootsBefore = storedRoots();
    await images.importPath('busy:1', save(await noted('first')), {});
    const first = await startProbe(runtime, 'busy:1');

    await images.importPath('busy:1', save(await noted('second')), {});
    expect(warnings.at(-1)).toMatch(/old (files|image)/);
    const second = await startProbe(runtime, 'busy:1');

    // From another process, which has only the disk or the daemon to tell it of the sandbox.
    expect(await imageCommand(fixture.settings(name), ['remove', 'busy:1'])).toMatchObject(
      name === 'native'
        ? { status: 0, stderr: expect.stringContaining('Running sandboxes keep') }
        : { status: 1, stderr: expect.stringContaining('container uses "busy:1"') },
    );
    expect(await first.ask('cat /usr/note')).toBe('first');
    expect(await second.ask('cat /usr/note')).toBe('second');

    await Promise.all([first.container.destroy(), second.container.destroy()]);
    if (name === 'docker') {
      await images.remove('busy:1');
    }
    await expect(runtime.start(specFor('busy:1'))).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await expect(images.remove('busy:1')).rejects.toMatchObject({ code: 'NOT_FOUND' });
    await eventually(() => storedRoots().length === rootsBefore.length);
  });

  test('a name that could not work on both runtimes is refused', async () => {
    const path = save(await noted(''));
    for (const bad of ['', 'Upper', '../up', '.roots', 'a b', 'a:', 'host', 'callbox/host']) {
      await expect(images.importPath(bad, path, {})).rejects.toThrow(/cannot name|is kept/);
    }
  });
});

describe('the native store', () => {
  let runtime: Runtime;
  let images: Images;

  beforeAll(async () => {
    runtime = await fixture.open('native');
    images = await Images.open(fixture.settings('native'), SILENT);
  });

  test('takes a compressed tar, known by its content, and from a pipe too', async () => {
    for (const program of has('compressors') ? ['xz', 'zstd', 'bzip2'] : []) {
      const packed = execFileSync(program, ['-c'], { input: await noted(program) });
      await images.importPath('packed', save(packed), {});
      expect(await noteOf(runtime, 'packed')).toBe(program);
      await expect(images.importPath('packed', save(packed.subarray(0, -3)), {})).rejects.toThrow(
        `${program} failed`,
      );
    }

    const piped = gzipSync(await noted('gzip'));
    await imageCommand(fixture.settings('native'), ['import', 'packed', '-'], piped);
    expect(await noteOf(runtime, 'packed')).toBe('gzip');
  });

  test('follows a link that stays inside, and replaces one rather than write through it', async () => {
    const victim = save(Buffer.from('untouched'));
    const archive = await makeArchive([
      link('lib', 'usr'),
      link('usr/note', victim),
      { name: 'lib/note', content: 'replaced' },
      link('etc/hosts', victim),
    ]);
    await images.importPath('linked', save(archive), {});

    expect(await noteOf(runtime, 'linked')).toBe('replaced');
    expect(fs.readFileSync(victim, 'utf8')).toBe('untouched');
    expect(fs.statSync(fixture.path('images/.roots')).mode & 0o777).toBe(0o700);
  });

  test('leaves an import in progress alone, and sweeps it up once it is killed', async () => {
    const count = storedRoots().length;
    const env = serverEnvironment(fixture.folder, { CALLBOX_RUNTIME: 'native' });
    const stalled = spawn(process.execPath, [CLI, 'image', 'import', 'half', '-'], { env });
    await eventually(() => storedRoots().length > count);

    await images.importPath('passing', save(await noted('')), {});
    expect(storedRoots()).toHaveLength(count + 2);
    stalled.kill('SIGKILL');
    await once(stalled, 'close');

    await images.remove('passing');
    expect(storedRoots()).toHaveLength(count);
    expect((await images.list()).map(({ name }) => name)).not.toContain('half');
  });

  test('starts every sandbox on one whole root while the image is being replaced', async () => {
    const paths = [save(await noted('even')), save(await noted('odd'))];
    await images.importPath('moving', paths[0], {});
    for (let round = 1; round <= 10; round++) {
      const [, ...notes] = await Promise.all([
        images.importPath('moving', paths[round % 2], {}),
        noteOf(runtime, 'moving').then(() => noteOf(runtime, 'moving')),
        noteOf(runtime, 'moving'),
      ]);
      expect(notes.join()).toMatch(/^(even|odd),(even|odd)$/);
    }
  });

  test("never deletes the operator's own folder, and refuses metadata of another version", async () => {
    fs.mkdirSync(fixture.path('images/by-hand'));
    await expect(images.remove('by-hand')).rejects.toThrow(/not made by callbox/);
    await expect(images.importPath('by-hand', save(await noted('')), {})).rejects.toThrow(
      /not made/,
    );

    await images.importPath('future', save(await noted('')), {});
    const path = `${fs.realpathSync(fixture.path('images/future'))}/../image.json`;
    const metadata = JSON.parse(fs.readFileSync(path, 'utf8'));
    expect(metadata.version).toBe(1);
    fs.writeFileSync(path, JSON.stringify({ ...metadata, version: 2 }));
    await expect(runtime.start(specFor('future'))).rejects.toThrow(/another version/);
  });
});
