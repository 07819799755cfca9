import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { classroom } from './support.js';

/** An assignment, a class of two, and the folder `grades` that the first release wrote for them. */
const FIRST_RELEASE = 'test/grading/first-release-folder.tgz';

const scoresIn = (room) =>
  JSON.parse(room.read('grades/results.json')).submissions.map(({ id, score, outdated }) =>
    [id, score, outdated && 'outdated'].join(' ').trim(),
  );

test("the first release's folder is taken over whole, and adds up to a gradebook", async () => {
  const room = classroom({
    'late/ohcy_LATE_103_9003_Greet.sh': 'echo hello\n',
    'other.yaml': 'name: Other\ntests: [{ name: greets, run: "true" }]',
    'book.csv':
      'Student,ID,Section,Greet (7)\nPoints Possible,,,2\n"Lee, Ann",101,A,\n"Ek, Bo",102,A,\n"Oh, Cy",103,A,\n"Wu, Di",104,A,\n',
  });
  execFileSync('tar', ['xzf', FIRST_RELEASE, '-C', room.folder, '--no-same-owner']);
  const edited = `${room.read('grades/grades.csv')}a remark\r\n`;
  room.write({ 'grades/grades.csv': edited });

  expect(await room.run('other.yaml', 'late')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('another assignment, "Greet"'),
  });

  const flags = ['--roster', 'book.csv', '--export-sources', 'moss'];
  const { status, stdout, stderr } = await room.run('assignment.yaml', 'late', ...flags);

  expect([status, stderr]).toEqual([0, expect.stringContaining('grades/replaced/1')]);
  expect(stdout).toContain('keep 2 from earlier runs. 1 more has no submission.');
  expect(scoresIn(room)).toEqual(['ekbo 0 outdated', 'leeann 2 outdated', 'ohcy 2', 'wudi']);
  expect(room.read('grades/students/ekbo.html')).toContain('goodbye');
  expect(room.read('grades/replaced/1/grades.csv')).toBe(edited);
  expect(room.read('grades/upload.csv')).toMatch(
    /101,A,2\r\n.*102,A,0\r\n.*103,A,2\r\n.*104,A,\r\n$/,
  );
  expect(readdirSync(join(room.folder, 'moss'), { recursive: true })).toEqual([
    'ohcy',
    'ohcy/greet.sh',
  ]);

  room.write({ 'moss/ohcy/stale.sh': '', 'moss/ekbo/mine': '' });
  expect((await room.run('assignment.yaml', 'class', ...flags)).stderr).toContain('already there');
  await room.grade('assignment.yaml', 'late', ...flags);
  expect(readdirSync(join(room.folder, 'moss/ohcy'))).toEqual(['greet.sh']);

  const single = ['class/ekbo_102_9002_greet.sh', '--single', '--format', 'gradescope'];
  expect(JSON.parse((await room.run('assignment.yaml', ...single)).stdout).score).toBe(0);
  expect(scoresIn(room)).toEqual(['ekbo 0', 'leeann 2 outdated', 'ohcy 2', 'wudi']);
});

test("the first release's folder takes new points and adjustments, with no test run", async () => {
  const room = classroom({ 'adjust.csv': 'id,points\n102,0.5' });
  execFileSync('tar', ['xzf', FIRST_RELEASE, '-C', room.folder, '--no-same-owner']);
  room.write({ 'assignment.yaml': room.read('assignment.yaml').replace('points: 2', 'points: 6') });

  expect((await room.run('assignment.yaml', '--adjust', 'adjust.csv')).status).toBe(0);
  expect(scoresIn(room)).toEqual(['ekbo 0.5 outdated', 'leeann 6 outdated']);
});

test.each([
  [['--export-sources', 'class/x'], /among the submissions/],
  [['--export-sources', 'mine'], /mine\/a is already there/],
  [['--only', 'b'], /"b" is not among the submissions/],
  [['--only', 'a', '--fresh'], /cannot be used with/],
  [['--column', 'HW'], /needs --roster/],
  [['--roster', 'gone.csv'], /gone\.csv cannot be read/],
])('the mistake in %j is named, and nothing is written', async (flags, message) => {
  const room = classroom({
    'class/a/a': '',
    'mine/a/notes': '',
    'assignment.yaml': 'name: A\ntests: [{ name: a, run: a }]',
  });

  expect(await room.run('assignment.yaml', 'class', ...flags)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(join(room.folder, 'grades'))).toBe(false);
});
