// Checkers, the solution, repeats and a test's own build, with shell scripts for programs.
import { existsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { classroom, marksOf } from './support.js';

const assignment = (tests, keys = '') => `name: A\nrequired: [a.sh]\n${keys}\ntests:\n${tests}`;
const checkedBy = (name, run, more = '') =>
  `  - { name: ${name}, points: 4, run: sh a.sh, checker: { run: ${JSON.stringify(run)}${more} } }\n`;

describe('a checker', () => {
  test("gets the run's output, result and files, and gives part of the points", async () => {
    const judge = `printf '{"score": 0.25, "message": "%s"}' "$(cat stdout stderr files/out/x result.json | tr -d '"{}' | tr '\\n' ' ')"`;
    const { ann } = await classroom({
      'assignment.yaml': assignment(
        checkedBy('a', 'echo chatter; sh judge.sh', ', files: [judge.sh]'),
      ),
      'judge.sh': judge,
      'class/ann/a.sh': 'ls; echo err >&2; mkdir out; echo left >out/x; chmod 0 out/x out; exit 3',
    }).grade();

    expect(ann).toMatchObject({ score: 1, tests: [{ status: 'failed', score: 1 }] });
    expect(ann.tests[0].message).toMatch(
      /^a.sh err left format:1,verdict:NONZERO_EXIT,status:3,.*usage:cpuMs:.*findings:\[/,
    );
  });

  test('is not given a link to its own answer, or a FIFO to hang on', async () => {
    const run = `cmp files/out answer && echo '{"score": 1}' || echo '{"score": 0}'`;
    const results = await classroom({
      'assignment.yaml': assignment(checkedBy('a', run, ', files: [{ path: answer, data: "42" }]')),
      'class/honest/a.sh': 'printf 42 >real; ln -s real out',
      'class/upwards/a.sh': 'ln -s ../answer out',
      'class/absolute/a.sh': 'ln -s /work/answer out',
      'class/fifo/a.sh': 'mkfifo out',
    }).grade();

    expect(
      Object.entries(results)
        .map(([id, { score }]) => `${id} ${score}`)
        .sort(),
    ).toEqual(['absolute 0', 'fifo 0', 'honest 4', 'upwards 0']);
  });

  test('that crashes, hangs or prints nonsense gives an error, whose words no student sees', async () => {
    const room = classroom({
      'assignment.yaml': assignment(
        checkedBy('crashes', `echo '{"score": 1}'; echo secret >&2; exit 1`) +
          checkedBy('hangs', 'sleep 60', ', limits: { wallMs: 300 }') +
          ['secret', '', '{"score": 2}', '{"score": "1"}']
            .map((line, at) => checkedBy(`n${at}`, `echo '${line}'`))
            .join(''),
      ),
      'class/ann/a.sh': 'true',
    });
    const { status, stderr } = await room.run(
      '.',
      'class',
      '--format',
      'gradescope,autolab,prairielearn',
    );
    const { ann } = room.results();

    expect([status, ann.status, ann.score, marksOf(ann)]).toEqual([1, 'error', null, 'eeeeee']);
    expect(stderr).toMatch(/ann: crashes: .*The checker failed. It exited with status 1.\nsecret/);
    expect(ann.test.hangs.message).toContain('did not end within 300 ms');
    for (const path of [
      'students/ann.html',
      'gradescope/ann.json',
      'autolab/ann.txt',
      'prairielearn/ann.json',
    ]) {
      expect(room.read(`grades/${path}`)).not.toContain('secret');
    }
  });
});

describe('likeSolution', () => {
  const SOLUTION = 'echo a; echo b; tr a-z A-Z <in >out; rm old; exit 3';
  const TESTS = `
  - name: all
    files: [{ path: in, data: x }, { path: old, data: "" }]
    run: sh a.sh
    expect: { likeSolution: [stdout, exitCode, files], stdout: { anyOrder: true } }
  - { name: looks, run: "grep -rl 'only in the solutio[n]' /work /tmp", expect: { exitCode: 1 } }`;

  test("compares output, status and files with the solution's, which no student's sandbox holds", async () => {
    const wrong = {
      reordered: [SOLUTION.replace('echo a; echo b', 'echo b; echo a'), ''],
      output: [
        SOLUTION.replace('echo b', 'echo c'),
        'stdout differs (apart from the order of lines) at line 2: expected "b\\n", but got "c\\n".',
      ],
      status: [SOLUTION.replace('3', '0'), 'It exited with status 0. The status had to be 3.'],
      content: [
        SOLUTION.replace('tr a-z A-Z', 'cat'),
        'The file "out" differs at line 1: expected "X", but got "x".',
      ],
      keeps: [SOLUTION.replace('rm old', 'true'), 'The file "old" must not exist, but does.'],
      litters: [`touch tmp; ${SOLUTION}`, 'The file "tmp" must not exist, but does.'],
      clobbers: [SOLUTION.replace('rm old', 'rm old in'), 'The file "in" does not exist.'],
    };
    const room = classroom({
      'assignment.yaml': assignment(TESTS, 'solution: solution'),
      'solution/a.sh': `${SOLUTION} # only in the solution`,
      ...Object.fromEntries(
        Object.entries(wrong).map(([id, [script]]) => [`class/${id}/a.sh`, script]),
      ),
    });
    const results = await room.grade();

    for (const [id, [, message]] of Object.entries(wrong)) {
      expect([id, results[id].test.all.message, results[id].test.looks.status]).toEqual([
        id,
        message,
        'passed',
      ]);
    }
    expect((await room.run('.', '--check', '--runs', '1')).stdout).toMatch(/FAILED looks/);
  });

  test.each([
    ['date +%s', /test "a"\. Its answer varies from run to run\. stdout differs/],
    ['kill -SEGV $$', /test "a"\. It was ended by SIGSEGV/],
  ])(
    'with the solution %j stops before anyone is graded, and fails --check',
    async (script, message) => {
      const room = classroom({
        'assignment.yaml': assignment(
          '  - { name: a, run: sh a.sh, expect: { likeSolution: stdout } }',
          'solution: solution',
        ),
        'solution/a.sh': script,
        'class/ann/a.sh': 'true',
      });

      expect(await room.run('.', 'class')).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(message),
      });
      expect(existsSync(join(room.folder, 'grades/.callbox'))).toBe(false);
      expect(await room.run('.', '--check')).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(message),
      });
    },
  );
});

test("a test's own build, repeats and CPUs apply to that test alone", async () => {
  const { ann } = await classroom({
    'assignment.yaml': assignment(`
  - { name: builds, files: [{ path: in, data: "#!/bin/sh" }], build: "install in made", run: ./made }
  - { name: is apart, run: ls, expect: { stdout: "a.sh\\n" } }
  - { name: does not build, build: "echo no >&2; false", run: "true" }
  - { name: steady, repeat: 5, run: "test ! -e x && touch x", expect: { exitCode: 0 } }
  - { name: flaky, repeat: 200, run: "test $(od -An -N1 -tu1 /dev/urandom) -gt 63", expect: { exitCode: 0 } }
  - name: flaky case
    repeat: 40
    run: "echo ok - a; test $(od -An -N1 -tu1 /dev/urandom) -gt 127 && echo ok - b"
    cases: { format: tap, names: [a, b] }
  - name: cases, with an expectation that is not met
    run: "echo ok - a; echo race >&2; kill -SEGV $$"
    cases: { format: tap, names: [a] }
    expect: { stderr: { lacks: race } }
  - { name: two, limits: { cpus: 2 }, run: nproc, expect: { stdout: "${Math.min(2, availableParallelism())}\\n" } }
  - { name: one, run: nproc, expect: { stdout: "1\\n" } }`),
    'class/ann/a.sh': 'true',
  }).grade();

  expect(ann.tests.map(({ score }) => score)).toEqual([1, 1, 0, 1, 0, 0.5, 0, 1, 1]);
  expect(ann.test['does not build'].message).toBe('The build failed. It exited with status 1.');
});

test('points, deadlines and adjustments change grades with no test run, and show in every format', async () => {
  const tests = (points) => `
  - { name: like, points: ${points}, run: sh a.sh, expect: { likeSolution: stdout } }
  - { name: unit, points: 2, run: "echo ok - first", cases: { format: tap, names: [first, second] } }`;
  const room = classroom({
    'assignment.yaml': assignment(tests(4), 'solution: solution'),
    'solution/a.sh': 'echo 1',
    'class/A_ann_attempt_2027-02-02-09-00-00_a.sh': 'echo 1',
    'adjust.csv': 'id;points;reason\nann;0,5;Found a typo',
  });
  expect((await room.grade()).ann.score).toBe(5);

  const keys = 'solution: solution\ndue: 2027-02-01T23:59:00-05:00\nlate: { percentPerDay: 10 }';
  room.write({ 'assignment.yaml': assignment(tests(9), keys) });
  expect(JSON.parse((await room.run('.', 'class', '--json')).stdout)).toMatchObject({
    resumed: 1,
    mean: 9,
  });

  // With no submissions it needs no sandbox, and so no runtime that works.
  const flags = [
    '.',
    '--adjust',
    'adjust.csv',
    '--json',
    '--format',
    'gradescope,autolab,prairielearn,junit',
  ];
  const { stdout } = await room.start(flags, {
    CALLBOX_RUNTIME: 'docker',
    DOCKER_HOST: `unix://${room.folder}/none`,
  }).ended;
  expect(JSON.parse(stdout)).toMatchObject({ mean: 9.5, maxScore: 11, outdated: [] });

  for (const path of [
    'students/ann.html',
    'instructor/ann.html',
    'gradescope/ann.json',
    'autolab/ann.txt',
    'prairielearn/ann.json',
    'junit.xml',
  ]) {
    for (const words of [
      /1 day late: 10% is taken off/,
      /0\.5 points added\. Reason: Found a typo/,
      /Not reported.*second/,
    ]) {
      expect([path, room.read(`grades/${path}`)]).toEqual([path, expect.stringMatching(words)]);
    }
  }
  expect(room.read('grades/index.html')).toContain('Found a typo');
  expect(room.read('grades/grades.csv')).toContain(
    'ann,graded,9.5,11,9,1,ann,late,students/ann.html,2027-02-02T09:00:00-05:00,1,1,0.5 points added. Reason: Found a typo',
  );
  expect(JSON.parse(room.read('grades/gradescope/ann.json')).score).toBe(9.5);
  expect(room.read('grades/autolab/ann.txt')).toContain(
    '{"scores":{"like":9,"unit":1,"Adjustments":-0.5}}',
  );
  expect(JSON.parse(room.read('grades/results.json')).submissions[0]).toMatchObject({
    lateness: { days: 1, points: 1 },
    adjustments: [{ points: 0.5, reason: 'Found a typo' }],
    tests: [
      { score: 9 },
      { status: 'failed', score: 1, cases: [{ status: 'passed' }, { status: 'missing' }] },
    ],
  });
});
