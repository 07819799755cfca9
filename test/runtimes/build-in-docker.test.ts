// The build that a clone on macOS gets. The daemon has no registry, so the image that it would pull is
// made of this machine's own compilers. That takes a minute, so CI tries only the container's part.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { connect } from '../../libs/runtimes/src/docker/engine.js';
import { BuildContainer } from '../../libs/runtimes/src/docker/build-container.js';
import { DockerImageProvider } from '../../libs/runtimes/src/images/docker-provider.js';
import { has } from '../support/prerequisites.js';
import { CLI, serverEnvironment } from '../support/server.js';

const AS_ON_MACOS =
  'data:text/javascript,Object.defineProperty(process,"platform",{value:"darwin"})';

const folder = mkdtempSync(join(tmpdir(), 'callbox-build-'));
const env = serverEnvironment(join(folder, 'data'), {});

afterAll(() => rmSync(folder, { recursive: true }));

/** In a copy of the project that has no programs yet. */
function buildOnMacos(dockerHost) {
  const clone = join(folder, 'clone');
  const parts = [
    'package.json',
    'dist/tools',
    'dist/libs/runtimes',
    'dist/libs/errors',
    'dist/libs/tar',
    'sandbox-images',
    'tools/compilers',
  ];
  parts.forEach((part) => cpSync(part, join(clone, part), { recursive: true }));
  rmSync(join(clone, 'node_modules'), { force: true });
  symlinkSync(resolve('node_modules'), join(clone, 'node_modules'));

  const args = ['--import', AS_ON_MACOS, join(clone, 'dist/tools/build-native.js')];
  const env = { DOCKER_HOST: dockerHost, DOCKER_CONFIG: folder };
  return spawnSync(process.execPath, args, { env, encoding: 'utf8' });
}

test('with no Docker, the build says what it wanted it for', () => {
  expect(buildOnMacos(`unix://${folder}/absent`)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/compiled in Docker.*Start it, or set DOCKER_HOST/),
  });
});

test('without DOCKER_HOST, the build follows the Docker context', () => {
  writeFileSync(join(folder, 'config.json'), '{ "currentContext": "removed" }');
  expect(buildOnMacos('').stderr).toMatch(/compiled in Docker.*Docker context "removed"/);
});

if (has('docker')) {
  test('a container makes a file of the files that it is given, or its complaint is shown', async () => {
    await new DockerImageProvider(await connect(env.DOCKER_HOST), undefined, console).get(
      'callbox/base',
    );
    writeFileSync(join(folder, 'Dockerfile'), 'ARG BASE\nFROM ${BASE}\n');
    const buildContainer = await BuildContainer.open(
      env.DOCKER_HOST,
      folder,
      { BASE: 'callbox/base' },
      () => undefined,
    );
    const content = Buffer.of(0, 255, 10, 13);

    expect([
      ...(await buildContainer.make('b', ['cp', 'a', 'b'], [{ name: 'a', content }])),
    ]).toEqual([...content]);
    await expect(buildContainer.make('b', ['cp', 'absent', 'b'], [])).rejects.toThrow(
      /"cp" failed in Docker.\n.*absent/,
    );
  });
}

(process.env.CALLBOX_TEST_BUILD_IN_DOCKER ? test : test.skip)(
  "both architectures' programs are compiled in Docker, once, and run",
  async () => {
    const root = join(folder, 'root');
    mkdirSync(root);
    execFileSync(
      'sh',
      [
        '-ec',
        `
      packages=$(dpkg-query -W -f '\${db:Status-Abbrev} \${binary:Package}\\n' dash libc6 'libc6-dev*' 'libc6-*-cross' 'linux-libc-dev*' \\
        'gcc*' 'cpp*' 'binutils*' 'libgcc*' libbinutils 'libctf*' 'libisl*' 'libmp[cf]*' libgmp10 zlib1g libzstd1 'libjansson*' 'libsframe*' | awk '/^ii/ { print $2 }')
      mkdir -p tmp usr/bin usr/lib usr/lib64 && ln -s usr/bin usr/lib usr/lib64 .
      dpkg -L $packages | grep -E '^/(usr/)?(bin|lib|include|[^/]*linux-gnu)' | grep -vE 'lto1|san|cc1plus' |
        while read -r path; do [ -d "$path" ] || cp -a --parents "$path" . || true; done`,
      ],
      { cwd: root, stdio: 'ignore' },
    );
    execFileSync(
      process.execPath,
      [CLI, 'image', 'import', 'compilers', root, '--runtime', 'docker'],
      { env },
    );

    const docker = await connect(env.DOCKER_HOST);
    await docker.getImage('callbox/compilers').tag({ repo: 'debian', tag: '12-slim' });
    expect(buildOnMacos(env.DOCKER_HOST)).toMatchObject({ status: 0 });
    expect(buildOnMacos(`unix://${folder}/absent`)).toMatchObject({ status: 0, stderr: '' });

    for (const [architecture, processor] of [
      ['x86_64', 'x86_64'],
      ['arm64', 'aarch64'],
    ]) {
      const complaintOf = (name) =>
        spawnSync(
          `qemu-${processor}-static`,
          [join(folder, 'clone/dist/native', architecture, name)],
          { encoding: 'utf8' },
        ).stderr;
      expect(complaintOf('launcher')).toContain('usage: launcher');
      expect(complaintOf('helper')).toContain('only runs as PID 1');
    }
  },
  900_000,
);
