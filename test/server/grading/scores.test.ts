import { cpSync } from 'node:fs';
import { resolve } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { connect } from '#client';
import { classroom } from '../../grading/support.js';
import { has } from '../../support/prerequisites.js';
import { startServer } from '../../support/server.js';
import { publish } from '../students/support.js';
import { newTenant, until, withStore } from '../tenants/support.js';

const source = (points = 4, due = '2020-01-01T00:00:00Z') => `
name: Scores
required: [a.sh]
solution: solution
due: ${due}
late: { percentPerDay: 50 }
tests:
  - { name: like, points: ${points}, run: sh a.sh, expect: { likeSolution: stdout } }
  - { name: unit, points: 2, build: cp a.sh b.sh, run: sh b.sh tap, cases: tap }
  - name: judged
    points: 2
    extraCredit: true
    run: sh a.sh
    checker: { run: 'echo "{\\"score\\": 0.25, \\"message\\": \\"$(cat stdout)\\"}" # SECRET' }
  - { name: SECRET, visibility: hidden, penalty: 0.5, run: "false", expect: { exitCode: 0 } }`;

const program = (second) =>
  `[ $1 ] || exec echo hi; echo ok - a; echo ${second} - b # SECRET solution`;
const solutionOf = (data) => [{ path: 'solution/a.sh', data }];
const WORK = { name: 's01', files: [{ path: 'a.sh', data: program('not ok') }] };

let server, course, grading;

beforeAll(async () => {
  server = await startServer({ CALLBOX_GRADING_JOBS: '2' });
  course = await newTenant(server, 'course');
  ({ grading } = connect({ url: server.url, key: course.key }));
});

afterAll(() => server.stop());

const store = (text = source(), script = program('ok')) =>
  grading.storeAssignment({ source: text, files: solutionOf(script) });

test('a stored result is scored by its time, by adjustments and by other points', async () => {
  const assignment = await store();
  const { id, submittedAt } = await grading.submit(assignment.id, WORK);
  const { result } = await grading.wait(id);

  expect(assignment).toMatchObject({
    due: '2020-01-01T00:00:00Z',
    tests: [{}, {}, { extraCredit: 2 }, { penalty: 0.5 }],
  });
  expect(result).toMatchObject({
    ...{ score: 0, maxScore: 6, adjustments: [] },
    lateness: { submittedAt: submittedAt.replace(/\.\d+/, ''), percent: 100, points: 5 },
    tests: [
      { score: 4 },
      {
        status: 'FAILED',
        score: 1,
        cases: [
          { name: 'a', status: 'PASSED' },
          { name: 'b', status: 'FAILED' },
        ],
      },
      { score: 0.5, message: 'hi' },
      { score: -0.5 },
    ],
  });

  const adjustments = [{ submittedAt: '2020-01-01 09:00', reason: 'By email' }, { points: 1 }];
  expect(await grading.score(id, { adjustments })).toMatchObject({
    score: 3.5,
    adjustments: [{ reason: 'By email' }, { points: 1 }],
  });

  const revised = await store(source(10, '2999-01-01T00:00:00Z'));
  const seen = await grading.score(id, { assignment: revised.id, view: 'STUDENT' });
  expect(seen).toMatchObject({ score: 11.5, maxScore: 12, lateness: { days: 0 } });
  expect(JSON.stringify(seen)).not.toContain('SECRET');

  const other = await store(source().replace('name: like', 'name: other'));
  await expect(grading.score(id, { assignment: other.id })).rejects.toThrow('other tests');
  await expect(grading.score(id, { adjustments: [{ due: 'soon' }] })).rejects.toThrow(
    'adjustments[0]: "soon" is not a date',
  );

  const strangers = await connect({ url: server.url, key: server.key }).grading.storeAssignment({
    source: source(),
    files: solutionOf(program('ok')),
  });
  await expect(grading.score(id, { assignment: strangers.id })).rejects.toMatchObject({
    code: 'NOT_FOUND',
  });
});

test("a student's own attempt shows cases and a checker's message, and nothing that is secret", async () => {
  const { ann } = await publish(course, 'Scores', {
    source: source(),
    files: solutionOf(program('ok')),
  });
  const { id } = await ann.attempt({ 'a.sh': program('not ok').replace('SECRET', 'my') });
  const page = await ann.feedback(id);

  expect(page).toMatch(/5\.5 \/ 6[^]*1 of 2 cases passed[^]*>hi</);
  expect(page).not.toContain('SECRET');
});

test('a solution whose answer varies is refused when the assignment is stored', async () => {
  await expect(store(source(), '[ $1 ] && echo ok || date +%s')).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining('"like". Its answer varies from run to run.'),
  });
});

test('the solution is not run again for a submission', async () => {
  const tenant = await newTenant(server, 'once');
  const own = connect({ url: server.url, key: tenant.key }).grading;
  const assignment = await own.storeAssignment({
    source: source(),
    files: solutionOf(program('ok')),
  });
  await withStore(server, ({ tenants }) => tenants.setQuotas('once', { sandboxes: 0 }));
  await until(
    async () => (await tenant.ask('{ tenant { quotas { sandboxes } } }')).quotas.sandboxes === 0,
  );

  // The grader needs the answers before it looks at any submission, and could now get no sandbox to find them.
  const { id } = await own.submit(assignment.id, {
    name: 's01',
    files: [{ path: 'notes.txt', data: '' }],
  });
  expect((await own.wait(id, { waitMs: 60_000 })).result.status).toBe('MISSING_FILES');
});

test('one sandbox at a time is enough, and partial credit outlasts a full quota', async () => {
  const small = await newTenant(server, 'small', { sandboxes: 1, storedMb: 1 });
  const own = connect({ url: server.url, key: small.key }).grading;
  const names = Array.from({ length: 2000 }, (_, index) => `${'x'.repeat(190)}${index}`);
  const many = `\n  - { name: many, run: "echo ok - ${names[0]}", points: 2000, cases: { format: tap, names: [${names}] } }`;
  const padding = { path: 'padding', data: 'x'.repeat(400_000) };
  const assignment = await own.storeAssignment({
    source: source(4, '2999-01-01T00:00:00Z') + many,
    files: [...solutionOf(program('ok')), padding],
  });
  const { result } = await own.wait((await own.submit(assignment.id, WORK)).id);

  expect(result).toMatchObject({
    score: 6,
    notes: expect.arrayContaining([expect.stringContaining('storedMb')]),
  });
});

(has('python') ? test : test.skip)(
  'callbox grade --server gives the same reports as a local run',
  async () => {
    const room = classroom({
      'adjust.csv': 'id,submitted,reason\nnever-joins,2020-01-02,By email',
    });
    cpSync(resolve('examples/assignments/allocator'), room.folder, { recursive: true });
    room.write({
      'assignment.yaml': `${room.read('assignment.yaml')}due: 2020-01-01T00:00:00Z\nlate: { percentPerDay: 10 }\n`,
    });
    const args = ['.', 'submissions', '--adjust', 'adjust.csv'];
    const remote = (...more) =>
      room.start([...more, '--server', server.url], { CALLBOX_API_KEY: course.key }).ended;

    await room.run(...args, '--out', 'local');
    expect((await remote(...args)).status).toBe(0);
    expect(room.read('grades/results.json')).toBe(room.read('local/results.json'));
    expect(room.read('grades/grades.csv')).toMatch(
      /never-joins,graded,6.984,.*\r\nnever-reuses,graded,5.28,.*unknown/,
    );
    expect((await remote('.', '--check', '--runs', '1')).status).toBe(0);

    const stored = (await grading.assignments()).length;
    room.write({
      'assignment.yaml': room.read('assignment.yaml').replace('points: 2', 'points: 3'),
    });
    expect(JSON.parse((await remote(...args, '--json')).stdout)).toMatchObject({
      resumed: 4,
      maxScore: 11,
    });
    expect(await grading.assignments()).toHaveLength(stored);
  },
);
