import { cpSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { classroom, marksOf, textOf } from './support.js';

async function gradeExample(name) {
  const room = classroom();
  const example = resolve('examples/assignments', name);
  cpSync(join(example, 'submissions'), join(room.folder, 'class'), { recursive: true });
  cpSync(join(example, 'solution'), join(room.folder, 'class/solution'), { recursive: true });

  const results = await room.grade(example);
  const { submissions } = JSON.parse(room.read('grades/results.json'));
  const grades = submissions.map(
    (each) => `${each.id} ${each.status} ${each.score}/${each.maxScore} ${marksOf(each)}`,
  );
  return { results, grades };
}

test('the file copier tells each wrong submission what is wrong with it', async () => {
  const { results, grades } = await gradeExample('copier');

  expect(grades).toEqual([
    'byte-by-byte graded 8/10 ppffppp',
    'does-not-compile build_failed 0/10 sssssss',
    'lines-of-text graded 4/10 ffpppsf',
    'runs-cp graded 0/10 fffffff',
    'solution graded 10/10 ppppppp',
    'trusts-write graded 6/10 ppppffp',
  ]);
  expect(textOf(results['does-not-compile'].build.stderr)).toMatch(/destination.* undeclared/);
  expect(results['runs-cp'].tests[0].message).toBe(
    '"copy" uses system, which this assignment forbids.',
  );

  const [mode, bytes, , , , , tidy] = results['lines-of-text'].tests;
  expect(mode).toMatchObject({
    message: 'The file "b" has mode 0644, and not 0640.',
    hint: expect.stringMatching(/third/),
  });
  expect(mode.evidence.trace).toContain(
    'openat(AT_FDCWD, "b", O_WRONLY|O_CREAT|O_TRUNC, 0666) = 4  # copy.c:6',
  );
  expect(mode.evidence.changes).toEqual([
    { kind: 'CREATED', path: 'b', now: 'file, 6 bytes, mode 0644' },
  ]);
  expect(bytes.evidence.problems[0].difference).toEqual({ expected: 1, actual: 1 });
  expect(tidy.message).toMatch(
    /^FD_LEAK: Process \.\/copy exited .*"a".* copy\.c:5 opened this, and nothing closed it\.$/m,
  );

  const { test: careless } = results['trusts-write'];
  expect(careless['survives short writes'].evidence.trace).toContain(
    'write(4, "0123456789", 10) = 3 (INJECTED)  # copy.c:19',
  );
  expect(careless['notices every failure'].message.split('\n')).toEqual(
    ['2nd open failed with EACCES', '1st read failed with EIO', '1st write failed with ENOSPC'].map(
      (fault) => `When its ${fault}, it claimed success, with exit status 0.`,
    ),
  );
});

test('the shell is tested through pipes and on a terminal', async () => {
  const { results, grades } = await gradeExample('shell');

  expect(grades).toEqual([
    'child-carries-on graded 4/10 pfffspp',
    'one-at-a-time graded 7/10 ppppfpf',
    'solution graded 10/10 ppppppp',
    'untidy graded 9/10 pppppfp',
  ]);
  expect(results['one-at-a-time'].tests[4].message).toBe('It did not end within 1500 ms.');
  expect(results['one-at-a-time'].tests[6].message).toMatch(/^It was ended by SIGINT/);
  expect(results.untidy.tests[5].message).toMatch(/ZOMBIE[^]*FD_INHERITED/);
});

test('a client and a server are each tested against calls of our own', async () => {
  const { results, grades } = await gradeExample('queue');

  expect(grades).toEqual([
    'leaves-the-queue graded 6/8 pppff',
    'no-client missing_files 0/8 sssss',
    'one-reply-type graded 4/8 pffpp',
    'solution graded 8/8 ppppp',
  ]);
  expect(results['leaves-the-queue'].tests[4].message).toMatch(/^IPC_LEFT: .*msgget/);
  expect(results['one-reply-type'].tests[1].message).toMatch(
    /msgrcv.* Its type had to be 77, and was 2\.$/,
  );
  expect(results['no-client'].message).toMatch(/client\.c/);
});

(has('threadSanitizer') ? test : test.skip)(
  'a channel gets partial credit for its cases, and none for a race',
  async () => {
    const { results, grades } = await gradeExample('channel');

    expect(grades).toEqual([
      'reads-unlocked graded 6/10 pfpf',
      'solution graded 11/10 pppp',
      'wakes-nobody graded 8/10 fpfs',
    ]);
    const [, race, , leak] = results['reads-unlocked'].tests;
    expect(textOf(race.evidence.runs[0].stderr)).toMatch(/data race[^]*channel_length/);
    expect(textOf(leak.evidence.runs[0].stderr)).toContain('detected memory leaks');

    const [unit, , bonus] = results['wakes-nobody'].tests;
    expect(unit).toMatchObject({
      score: 4,
      message: '4 of 6 cases passed.\nIt did not end within 4000 ms.',
    });
    expect(unit.cases[4]).toMatchObject({
      name: 'wakes a receiver when it is closed',
      status: 'missing',
    });
    expect(textOf(bonus.evidence.runs[0].stderr)).toMatch(
      /undefined reference to .channel_try_send/,
    );
  },
);

(has('python') ? test : test.skip)(
  "an allocator's score is computed by a checker that it cannot fool",
  async () => {
    const { results, grades } = await gradeExample('allocator');

    expect(grades).toEqual([
      'claims-full-marks graded 0/10 fff',
      'never-joins graded 7.76/10 ppf',
      'never-reuses graded 5.28/10 pff',
      'solution graded 10/10 ppp',
      'unaligned graded 3.28/10 fff',
    ]);
    expect(results['never-joins'].tests.map(({ message }) => message)).toEqual([
      'Every block is valid.',
      'Utilization is 98%. Full marks need 90%.',
      'Utilization is 40%. Full marks need 90%.',
    ]);
  },
);
