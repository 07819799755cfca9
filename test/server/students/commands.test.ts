// `callbox publish`, `links`, `pull` and `unpublish` through one term. Each test goes on from the one before.
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { parse } from 'csv-parse/sync';
import { runCli, serverEnvironment, startServer } from '../../support/server.js';
import { HARD_CODED, RIGHT, SOURCE } from '../grading/support.js';
import { logOf, newTenant } from '../tenants/support.js';
import { Student } from './support.js';

const LINKS = 'greet-links.csv';
const ROSTER = 'id,name,email\nann,"Lee, Ann",ann@example.edu\nbob,=1+1,\ncy,Cy Ng,\n';

const cwd = mkdtempSync(join(tmpdir(), 'callbox-publish-'));
let server, course;

const write = (name, data) => writeFileSync(join(cwd, name), data);
const read = (name) => readFileSync(join(cwd, name), 'utf8');
const rowsOf = (name) => parse(read(name), { columns: true, bom: true });
const column = (name, key) => Object.fromEntries(rowsOf(name).map((row) => [row.id, row[key]]));
const studentOf = (id) => new Student(server, new URL(column(LINKS, 'link')[id]).hash.slice(1));
const timesGraded = () => logOf(server).filter(({ msg }) => msg === 'submission graded').length;

function callbox(command, ...words) {
  const env = serverEnvironment(join(cwd, 'unused'), { CALLBOX_API_KEY: course.key });
  return runCli([command, 'assignment.yaml', '--server', server.url, ...words], { env, cwd });
}

async function pulledScores(...words) {
  expect(await callbox('pull', '--roster', 'roster.csv', ...words)).toMatchObject({ status: 0 });
  return column('grades/upload.csv', 'Greet');
}

beforeAll(async () => {
  server = await startServer();
  course = await newTenant(server, 'course');
  write('assignment.yaml', SOURCE);
  write('you.txt', 'hello you\n');
  write('roster.csv', ROSTER);
});

afterAll(async () => {
  await server.stop();
  rmSync(cwd, { recursive: true });
});

test('publishing writes a private table with a working link for each student, and no formula', async () => {
  expect(await callbox('publish', '--roster', 'roster.csv', '--attempts', '5')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('published to 3 students. Each has 5 attempts.'),
  });

  const link = expect.stringMatching(/^http:\/\/127.0.0.1:\d+\/submit#cbxs_\w{48}$/);
  expect(rowsOf(LINKS)).toEqual([
    { id: 'ann', name: 'Lee, Ann', email: 'ann@example.edu', link, status: 'active' },
    { id: 'bob', name: "'=1+1", email: '', link, status: 'active' },
    { id: 'cy', name: 'Cy Ng', email: '', link, status: 'active' },
  ]);
  expect(statSync(join(cwd, LINKS)).mode & 0o777).toBe(0o600);
  expect(await studentOf('ann').overview()).toMatchObject({ student: 'Lee, Ann', maxAttempts: 5 });
});

test('publishing a changed assignment and roster keeps the links, even from a table that Excel saved', async () => {
  const before = column(LINKS, 'link');
  write(LINKS, Buffer.from(read(LINKS).replaceAll(',', '\t'), 'utf16le'));
  write('assignment.yaml', SOURCE.replace('points: 2', 'points: 5'));
  write('roster.csv', ROSTER.replace('cy,Cy Ng', 'di,Di Wu'));
  const { stderr } = await callbox('publish', '--roster', 'roster.csv');

  expect(stderr).toContain('The roster no longer has "cy"');
  expect(column(LINKS, 'link')).toEqual({ ...before, di: expect.stringContaining('#cbxs_') });
  expect((await studentOf('ann').attempt(RIGHT)).result).toMatchObject({ score: 5 });
  expect(await studentOf('di').overview()).toMatchObject({ maxAttempts: 5 });
});

test("a file that is not this assignment's table of links is never overwritten", async () => {
  const before = [read(LINKS), read('roster.csv')];
  for (const words of [
    ['--links', 'roster.csv'],
    ['--name', 'Other', '--links', LINKS],
  ]) {
    expect(await callbox('publish', '--roster', 'roster.csv', ...words)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('is already there'),
    });
  }
  expect([read(LINKS), read('roster.csv')]).toEqual(before);
});

test('a version whose solution the server cannot grade is not published, but does not prevent closing', async () => {
  const source = read('assignment.yaml');
  mkdirSync(join(cwd, 'solution'));
  write('solution/greet.sh', RIGHT);
  write('assignment.yaml', `${source}solution: solution\nimage: no-such-image\n`);
  const refused = await callbox('publish', '--attempts', '1');
  const { maxAttempts } = await studentOf('ann').overview();
  await callbox('publish', '--attempts', '0');
  const closed = await studentOf('ann').overview();

  expect(refused).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/Nothing was published.*no-such-image/),
  });
  expect([maxAttempts, closed.maxAttempts]).toEqual([5, 0]);

  const count = async () => (await course.ask('{ assignments { id } }')).length;
  const before = await count();
  write('assignment.yaml', `${source}solution: solution\n`);
  expect(await callbox('publish', '--attempts', '5')).toMatchObject({ status: 0 });
  expect(await count()).toBe(before + 1);
  write('assignment.yaml', source);
});

test('another assignment of the same name neither replaces, pulls nor deletes this one', async () => {
  const source = read('assignment.yaml');
  write('assignment.yaml', 'name: Greet\ntests: [{ name: week 2, run: sh two.sh }]\n');
  const results = await Promise.all([
    callbox('publish', '--roster', 'roster.csv', '--links', 'two.csv'),
    callbox('pull'),
    callbox('unpublish', '--yes'),
  ]);
  const named = await callbox('links', '--name', 'Greet');
  write('assignment.yaml', source);

  const refused = { status: 2, stderr: expect.stringContaining('seems to be another assignment') };
  expect([...results, named]).toMatchObject([refused, refused, refused, { status: 0 }]);
});

test('links are withdrawn and reissued, and publishing again does not bring a withdrawn one back', async () => {
  const [ann, cy] = [studentOf('ann'), studentOf('cy')];
  await callbox('links', '--withdraw', 'cy', '--reissue', 'Ann@example.edu');
  write('all.csv', ROSTER);
  const { stderr } = await callbox('publish', '--roster', 'all.csv', '--links', 'other.csv');

  expect([(await ann.overview()).http, (await cy.overview()).http]).toEqual([401, 401]);
  expect((await studentOf('ann').overview()).attemptsUsed).toBe(1);
  expect(stderr).toContain('still work, but other.csv lacks them');
  expect(column('other.csv', 'status')).toMatchObject({ ann: 'issued elsewhere', cy: 'withdrawn' });
  expect((await callbox('links')).stdout).toMatch(/^ann +Lee, Ann +active +1 +20\d\d-/m);
});

test('pulling runs the hidden tests, on the latest attempt or on the one that is best with them', async () => {
  // It passes the same visible test as Ann's first attempt, and fails the others.
  await studentOf('ann').attempt(HARD_CODED);
  await studentOf('bob').attempt(HARD_CODED);

  expect(await pulledScores('--export-sources', 'sources')).toEqual({ ann: '5', bob: '5', di: '' });
  expect(read('sources/ann/greet.sh')).toBe(HARD_CODED);
  expect(await pulledScores('--best')).toEqual({ ann: '10', bob: '5', di: '' });
  expect(existsSync(join(cwd, 'grades/feedback.zip'))).toBe(true);
});

test('a folder that was pulled with --best keeps those grades in a later pull, and exports those attempts', async () => {
  expect(await pulledScores('--export-sources', 'sources')).toEqual({
    ann: '10',
    bob: '5',
    di: '',
  });
  expect(read('sources/ann/greet.sh')).toBe(RIGHT);
});

test("the server's times decide what is late, and an extension changes which attempt is best", async () => {
  const due = new Date().toISOString();
  await sleep(1100);
  await studentOf('bob').attempt(RIGHT);
  await studentOf('di').attempt(RIGHT);
  const source = read('assignment.yaml');

  write('assignment.yaml', `${source}due: ${due}\nlate: { percentPerDay: 60 }\n`);
  expect(await pulledScores('--latest')).toEqual({ ann: '5', bob: '4', di: '4' });
  expect(await pulledScores('--best')).toEqual({ ann: '10', bob: '5', di: '4' });

  const before = timesGraded();
  write('adjust.csv', 'id,due,reason\nbob,2100-01-01,ill\n');
  expect(await pulledScores('--best', '--adjust', 'adjust.csv')).toEqual({
    ann: '10',
    bob: '10',
    di: '4',
  });
  expect(timesGraded()).toBe(before);

  // An attempt that is too late to earn anything does not replace one that was in time.
  write('assignment.yaml', `${source}due: ${due}\nlate: { maxDays: 0 }\n`);
  expect(await pulledScores('--fresh')).toEqual({ ann: '5', bob: '5', di: '0' });
  write('assignment.yaml', source);
}, 120_000);

test('a score that is given by hand does not change which attempt is the best', async () => {
  write('score.csv', 'id,score\nbob,1\n');
  await callbox(
    'pull',
    ...['--best', '--only', 'bob', '--adjust', 'score.csv'],
    ...['--out', 'by-hand', '--export-sources', 'best'],
  );

  expect(read('best/bob/greet.sh')).toBe(RIGHT);
});

test("a group's members all get its latest attempt, whoever sent it and whatever was pulled before", async () => {
  write('groups.csv', 'group,members\nOwls,ann bob cy\n');
  await callbox('pull', '--roster', 'all.csv', '--groups', 'groups.csv');

  expect(column('grades/upload.csv', 'Greet')).toEqual({ ann: '10', bob: '10', cy: '10' });
});

test('unpublishing asks before it deletes attempts', async () => {
  expect(await callbox('unpublish')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('would delete 5 attempts'),
  });
  expect(await callbox('unpublish', '--yes')).toMatchObject({ status: 0 });
  expect((await studentOf('ann').overview()).http).toBe(401);
  expect((await callbox('pull')).stderr).toContain('Nothing is published as "Greet"');
});
