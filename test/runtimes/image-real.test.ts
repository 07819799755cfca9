// The real c, node and python images and one with a JDK, which take minutes to build. To run this, set
// CALLBOX_TEST_REAL_IMAGES to a data folder. What is built stays there for the next run.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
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
});
