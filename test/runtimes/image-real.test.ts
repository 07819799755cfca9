// The real c, node and python images and one with a JDK, which take minutes to build. To run this, set
// CALLBOX_TEST_REAL_IMAGES to a data folder. What is built stays there for the next run.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { connect } from '#client';
import { MIRROR, startMirror } from '../support/mirror.js';
import { startServer } from '../support/server.js';
import { Fixture, RUNTIMES, specFor } from './fixture.js';
import { imageCommand } from './image-command.js';
import { Probe } from './probe.js';

const dataDir = process.env.CALLBOX_TEST_REAL_IMAGES;

const TIMEOUT_MS = 900_000;

const DEBUG_C = `echo 'int main(void) { int answer = 6 * 7;\\n return answer; }' >a.c &&
  make -s CC=gcc CFLAGS=-g a && gdb -q -batch -ex 'break 2' -ex run -ex 'print answer' ./a`;

const RUN_PYTHON = `python3 -c 'import json, socket, sqlite3; print(socket.gethostbyname("localhost"))'`;

const RUN_JAVA = `echo 'class A { public static void main(String[] words) {
  System.out.println("heap: " + (Runtime.getRuntime().maxMemory() >> 20)); } }' >A.java && java A.java`;

const JDK_DOCKERFILE = 'ARG BASE=callbox/base\nFROM ${BASE}\nARG PACKAGES=default-jdk-headless\n';

(dataDir ? describe : describe.skip)('with mmdebstrap', () => {
  const fixture = new Fixture();

  test.each([
    ['c', DEBUG_C, '$1 = 42'],
    ['python', RUN_PYTHON, '127.0.0.1'],
    ['node', 'node -p 6*7 && npm --version', '42'],
    ['jdk', RUN_JAVA, 'heap: 123'],
  ])(
    'the image %s builds with no registry, and its tools work on every runtime',
    async (image, script, expected) => {
      const root = join(dataDir, 'images', image);
      writeFileSync(fixture.path('Dockerfile'), JDK_DOCKERFILE);
      const build = image === 'jdk' ? ['build', image, fixture.folder] : ['build', image];

      for (const name of RUNTIMES) {
        const place = { ...fixture.settings(name), dataDir };
        if (name === 'docker' || !existsSync(root)) {
          const args = name === 'docker' ? ['import', image, root] : build;
          expect(await imageCommand(place, args)).toMatchObject({ status: 0 });
        }

        const runtime = await fixture.open(name, place);
        const limits = { memoryMb: 512, diskMb: 32, tasks: 64, cpus: 1 };
        const probe = new Probe(await runtime.start(specFor(image, limits)));
        expect(await probe.ask(`sh cd /work && ${script.replace('\n', '')}`)).toContain(expected);
        expect(await probe.ask('sh id -un 1000')).toBe('user');
        expect(
          await probe.ask(
            'sh ls /etc/apt/sources.list.d; cut -d/ -f3 /etc/apt/sources.list | uniq',
          ),
        ).toMatch(/^(deb\.debian\.org|\w+\.ubuntu\.com)$/);
      }
    },
    TIMEOUT_MS,
  );

  test.each(RUNTIMES)(
    'on %s, what apt and pip install in a writable root is in the image that is made of it',
    async (runtime) => {
      const mirror = await startMirror();
      const server = await startServer({
        CALLBOX_RUNTIME: runtime,
        CALLBOX_DATA_DIR: dataDir,
        CALLBOX_NETWORK_ALLOW: MIRROR,
        CALLBOX_NETWORK_ROUTES: mirror.routes,
      });
      try {
        const callbox = connect({ url: server.url, key: server.key });
        const network = { allow: [MIRROR] };
        const box = await callbox.createSandbox({
          image: 'python',
          uid: 0,
          gid: 0,
          writableRoot: true,
          network,
          // Docker's copy was imported from the folder, without the image's variables.
          env: runtime === 'docker' ? ['PIP_BREAK_SYSTEM_PACKAGES=1'] : [],
        });
        const install = await box.run(`set -e
          echo 'deb [trusted=yes] http://${MIRROR}/apt ./' >/etc/apt/sources.list
          apt-get update; apt-get install -y greeter; apt-get purge -y procps
          pip install --trusted-host ${MIRROR} -i http://${MIRROR}/pypi greeter`);
        expect(`${install.verdict} ${install.stderr.text}`).toMatch(/^OK/);
        await box.createImage('greeting');

        const made = await callbox.createSandbox({ image: 'greeting' });
        const { stdout } = await made.run(
          'greeter; python -m greeter; command -v ps; dpkg --audit',
        );
        expect(stdout.text).toBe('hello from apt\nhello from pip\n');
      } finally {
        await server.stop();
        mirror.stop();
      }
    },
    TIMEOUT_MS,
  );
});
