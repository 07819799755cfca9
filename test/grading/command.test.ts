import { expect, test } from '@jest/globals';
import { classroom, marksOf } from './support.js';

test('the starter works as it stands, and is not written over anything', async () => {
  const room = classroom();

  expect((await room.run('--init', 'week1')).stdout).toContain(
    'callbox grade week1/assignment.yaml --check week1/solution',
  );
  expect(await room.run('week1', '--check', 'week1/solution', '--runs', '2')).toMatchObject({
    status: 0,
    stdout: 'The solution got 5 of 5 in each of 2 runs.\n',
  });
  expect(await room.run('--init', 'week1')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already there/),
  });

  const { status, stdout } = await room.run(
    'week1',
    'week1/solution/count.c',
    '--single',
    '--format',
    'autolab',
  );
  expect([status, JSON.parse(stdout.trim().split('\n').at(-1)).scores['counts the bytes']]).toEqual(
    [0, 2],
  );
});

test('--check names the tests that fail, and those that are flaky', async () => {
  const room = classroom({
    'solution/a': '',
    'assignment.yaml': `
      name: Dice
      tests:
        - { name: steady, run: "true" }
        - { name: wrong, run: echo a, expect: { stdout: b } }
        - { name: coin, run: "grep -q '^[0-7]' /proc/sys/kernel/random/uuid", expect: { exitCode: 0 } }`,
  });
  const { status, stdout } = await room.run(
    'assignment.yaml',
    '--check',
    'solution',
    '--runs',
    '30',
  );

  expect(status).toBe(1);
  expect(stdout).toMatch(
    /^FAILED wrong \(passed 0 of 30\)\n {4}stdout differs.*\nFLAKY {2}coin \(passed \d+ of 30\)\n/,
  );
});

test('a mistake in the command is named, and nothing is graded', async () => {
  const room = classroom({
    'class/a/a': '',
    'good.yaml': 'name: A\ntests: [{ name: a, run: a }]',
    'image.yaml': 'name: A\nimage: nowhere\ntests: [{ name: a, run: a }]',
    'typo.yaml': 'name: A\ntests:\n  - name: a\n    rn: a',
  });
  const cases = [
    [['gone.yaml', 'class'], /gone\.yaml cannot be read/],
    [
      ['typo.yaml', 'class'],
      /^typo\.yaml, line 4: tests\[0\]\.rn: There is no such key\. Did you mean "run"\?\n$/,
    ],
    [['image.yaml', 'class'], /"nowhere"/],
    [['good.yaml', 'class', '--out', 'class/out'], /among the submissions/],
    [['good.yaml', 'class', '--format', 'pdf'], /no format "pdf"/],
    [['good.yaml', 'class', '--jobs', '0'], /from 1 to 256/],
  ];

  for (const [args, message] of cases) {
    expect(await room.run(...args)).toEqual({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  }
  expect(room.results).toThrow(/ENOENT/);
});

test("a folder in OSTEP's layout is an assignment, whose expected files the student cannot read", async () => {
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
  const room = classroom({
    ...Object.fromEntries([
      ['project/tests/pre', 'echo once > tests/made.in'],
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
  expect(results.cheats.tests[0]).toMatchObject({
    name: 'test 1: made by pre',
    message: expect.stringMatching(/stderr differs.*no file/),
  });
});
