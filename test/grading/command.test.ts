import { expect, test } from '@jest/globals';
import { classroom } from './support.js';

test('the starter works as it stands, and is not written over anything', async () => {
  const room = classroom();

  expect((await room.run('--init', 'week1')).stdout).toContain(
    'callbox grade week1/assignment.yaml --check\n',
  );
  expect(await room.run('week1', '--check', '--runs', '2')).toMatchObject({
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
  const { status, stdout, stderr } = await room.run(
    'assignment.yaml',
    '--check',
    'solution',
    '--runs',
    '30',
    '--jobs',
    '12',
  );

  expect([status, stderr]).toEqual([1, expect.not.stringMatching(/MaxListeners/)]);
  expect(stdout).toMatch(
    /^FAILED wrong \(passed 0 of 30\)\n {4}stdout differs.*\nFLAKY {2}coin \(passed \d+ of 30\)\n/,
  );
});

test('--check says which tests need a terminal', async () => {
  const room = classroom({
    'solution/ask.c': `
      #include <stdio.h>
      int main(void) { puts("name?"); getchar(); }`,
    'assignment.yaml': `
      name: Prompt
      limits: { wallMs: 1000 }
      tests:
        - { name: prompts, run: ./ask, steps: [{ waitFor: "name?" }, { type: "a\\n" }] }
        - { name: wrong, run: ./ask, expect: { exitCode: 1 } }`,
  });
  const { stdout } = await room.run('.', '--check', 'solution', '--runs', '1');

  expect(stdout).toMatch(
    /^FAILED prompts .*\n.*\n.*may need "tty: true".*\nFAILED wrong .*\n.*\nThe solution/m,
  );
});

test.each([
  ['build: no-such-cc a.c', /^2 of 3 submissions got 0 for one reason.*no-such-cc: not found\n/],
  ['required: [b.h]', /^2 of 3 submissions got 0 for one reason.* "b\.h" is missing\.\n/],
  ['build: "true"', /^2 of 3 submissions got 0 for one reason.* \.\/a was not made by the build/],
  ['build: cc -o a a.c', /^3 submissions/],
])('with %s, a cause that most of the class shares comes first', async (line, summary) => {
  const room = classroom({
    'assignment.yaml': `name: A\n${line}\ntests: [{ name: a, run: ./a }]`,
    'class/one/a.c': 'int main(void) { return missing; }',
    'class/two/a.c': 'int main(void) { return 0 }',
    'class/three.zip': 'PK\x03\x04',
  });
  const { stdout } = await room.run('.', 'class');

  expect(stdout).toMatch(summary);
  expect(/<main>\s*<p class="notice"><strong>\d of 3/.test(room.read('grades/index.html'))).toBe(
    stdout.includes('one reason'),
  );
});

test('a forbidden call is one cause, though each student is told their own line', async () => {
  const source = '#include <unistd.h>\nint main(void) { fork(); }';
  const room = classroom({
    'assignment.yaml':
      'name: A\ntests: [{ name: a, run: ./a, expect: { calls: { forbid: [fork] } } }]',
    'class/one/a.c': source,
    'class/two/a.c': `\n${source}`,
  });
  const { stdout } = await room.run('.', 'class');

  expect(stdout).toMatch(/^2 of 2 submissions got 0 for one reason.*this test forbids\.\n/);
  expect(room.read('grades/students/two.html')).toContain('forbids. a.c:3 made the call.');
});

test.each([
  [['gone.yaml', 'class'], /gone\.yaml cannot be read/],
  [
    ['typo.yaml', 'class'],
    /^typo\.yaml, line 4: tests\[0\]\.rn: There is no such key\. Did you mean "run"\?\n$/,
  ],
  [['image.yaml', 'class'], /"nowhere"/],
  [['good.yaml', 'class', '--out', 'class/out'], /among the submissions/],
  [['good.yaml', 'class', '--format', 'pdf'], /no format "pdf"/],
  [['good.yaml', 'class', '--jobs', '0'], /from 1 to 256/],
])('the mistake in %j is named, and nothing is graded', async (args, message) => {
  const room = classroom({
    'class/a/a': '',
    'good.yaml': 'name: A\ntests: [{ name: a, run: a }]',
    'image.yaml': 'name: A\nimage: nowhere\ntests: [{ name: a, run: a }]',
    'typo.yaml': 'name: A\ntests:\n  - name: a\n    rn: a',
  });

  expect(await room.run(...args)).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
  expect(room.results).toThrow(/ENOENT/);
});
