// A 32-bit program is refused, and whoever ran it is told why.
import { expect, test } from '@jest/globals';
import { userFolder } from '../cli/support.js';
import { classroom } from './support.js';

const CAUSE = /runs only 64-bit programs.* without -m32\./;
/** It exits with status 0, and needs no 32-bit library. */
const SOURCE = 'void _start(void) { __asm__("mov $1, %eax; mov $0, %ebx; int $0x80"); }';
const BUILD = 'cc -m32 -static -nostdlib -o p p.c';

const onX86 = process.arch === 'x64' ? test : test.skip;

onX86.each([
  ['exec ./p', 159],
  ['./p 2>/dev/null || exit $?', 159],
  ['./p; echo next', 0],
])('callbox run explains "%s"', async (line, status) => {
  const ended = await userFolder().run(
    ['--', 'sh', '-c', `cat >p.c && ${BUILD} && ${line}`],
    SOURCE,
  );
  expect(ended).toMatchObject({ status, stderr: expect.stringMatching(CAUSE) });
});

onX86('its call is not taken for the 64-bit one of that number', async () => {
  const line = `cat >p.c && ${BUILD} && exec ./p`;
  const { stderr } = await userFolder().run(
    ['--trace-calls', 'execve,write', '--', 'sh', '-c', line],
    SOURCE,
  );
  const [, afterExec] = stderr.split('execve("./p"');
  expect(afterExec).toMatch(CAUSE);
  expect(afterExec).not.toContain('write(');
});

onX86('a student is told, wherever the program stands in the line', async () => {
  const lines = ['./p', './p && echo right', './p; echo wrong'];
  const room = classroom({
    'assignment.yaml': JSON.stringify({
      name: '32 bits',
      build: BUILD,
      tests: lines.map((run) => ({ name: run, run, expect: { stdout: 'right\n' } })),
    }),
    'class/a/p.c': SOURCE,
  });

  const { tests } = (await room.grade()).a;
  expect(tests.map(({ evidence }) => evidence.problems[0].message)).toEqual(
    lines.map(() => expect.stringMatching(CAUSE)),
  );
});
