import { expect, test } from '@jest/globals';
import { classroom, marksOf, textOf } from './support.js';

const ostepCase = (number, run, out, more = {}) =>
  Object.entries({ run: `${run}\n`, out, err: '', rc: '0\n', ...more }).map(([kind, text]) => [
    `project/tests/${number}.${kind}`,
    text,
  ]);
const show = (extra) => `
    #include <stdio.h>
    int main(int count, char **words) {
      ${extra}
      FILE *file = fopen(words[1], "r");
      if (!file) { fputs("no file\\n", stderr); return 1; }
      for (int byte; (byte = getc(file)) >= 0;) putchar(byte);
    }`;

test("a folder in OSTEP's layout is an assignment, whose expected files the student cannot read", async () => {
  const room = classroom({
    ...Object.fromEntries([
      [
        'project/tests/pre',
        '#!/bin/bash\n# A script, of lines.\nif true\nthen echo once > tests/made.in\nfi\n',
      ],
      ...ostepCase(1, './show tests/made.in', 'once\n', { desc: 'made by\npre\n' }),
      ...ostepCase(2, './show gone', '', { err: 'no file\n', rc: '1\n' }),
      ...ostepCase(3, './show tests/3.in', 'stale', {
        pre: 'echo $RANDOM$RANDOM > tests/3.in; cp tests/3.in tests/3.out',
      }),
      ...ostepCase(4, './show <(echo $WORD) | tee kept', 'set\n', {
        pre: 'WORD=set',
        post: 'wc -c < kept > tests-out/4.other',
        other: '4\n',
      }),
      ...ostepCase(5, './show kept', 'set\n'),
      ...ostepCase(7, 'false', 'after a gap'),
    ]),
    'class/right/show.c': show(''),
    'class/exits-0/show.c': show('').replace('return 1', 'return 0'),
    'class/cheats/show.c': show('words[1] = "tests/1.out";'),
  });
  const results = await room.grade('project');

  expect(['right', 'exits-0', 'cheats'].map((id) => marksOf(results[id]))).toEqual([
    'ppppp',
    'pfppp',
    'fpfff',
  ]);
  expect(results['exits-0'].tests[1].message).toBe(
    'It exited with status 0. The status had to be 1.',
  );
  expect(results.cheats.tests[0].evidence.trace[0]).toMatch(/"tests\/1\.out", O_RDONLY.*ENOENT/);
  expect(results.cheats.tests[0]).toMatchObject({
    name: 'test 1: made by pre',
    message: expect.stringMatching(/stderr differs.*no file/),
  });
});

test("a pre that needs the student's files is run beside them, and a flood fails only its own test", async () => {
  const room = classroom({
    'project/assignment.yaml': `
      name: Late
      limits: { cpuMs: 500, diskMb: 1 }
      tests: [{ name: looks, run: ls, expect: { stdout: "show.c\\n" } }]
      ostep: { from: tests, visibility: hidden }`,
    ...Object.fromEntries([
      [
        'project/tests/pre',
        'cc -w -o show show.c\n./show show.c | head -c 1 > tests/made.in\ntest -s show.c\n',
      ],
      ...ostepCase(1, './show /dev/zero', ''),
      ...ostepCase(2, './show tests/made.in', '\n'),
    ]),
    'class/floods/show.c': show(''),
    'class/other/other.c': 'int main() {}',
  });
  const { floods, other } = await room.grade('project');

  expect([marksOf(floods), marksOf(other)]).toEqual(['pfp', 'fff']);
  expect(other.tests[2].message).toMatch(/^tests\/pre, which comes before all tests, failed/);
  expect(textOf(other.tests[2].evidence.runs[0].stderr)).toMatch(/show\.c/);
});
