import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { startServer } from '../../support/server.js';
import { HARD_CODED, RIGHT, SOURCE, store, storedBytes, submit } from '../grading/support.js';
import { newTenant, withStore } from '../tenants/support.js';
import { publish, Student } from './support.js';

const dataDir = mkdtempSync(join(tmpdir(), 'callbox-students-'));
const SETTINGS = {
  CALLBOX_DATA_DIR: dataDir,
  CALLBOX_GRADING_JOBS: '1',
  CALLBOX_LOG_LEVEL: 'debug',
};
const SLOW = 'sleep 60';

let server, course;

const messageOf = ({ errors }) => errors?.[0].message;

/** Takes the only slot that a tenant can have, so that its later submissions stay queued. Gives what frees it. */
async function blockQueue(tenant) {
  const source = 'name: Slow\ntests: [{ name: a, run: sh greet.sh, limits: { wallMs: 60000 } }]';
  const id = await submit(tenant, await store(tenant, source, []), SLOW);
  return () => tenant.ask(`mutation { deleteSubmission(id: "${id}") }`);
}

beforeAll(async () => {
  server = await startServer(SETTINGS);
  course = await newTenant(server, 'course');
});

afterAll(async () => {
  await server.stop();
  rmSync(dataDir, { recursive: true });
});

test('a student sees their attempts, and the feedback of the visible tests', async () => {
  const { ann, bob } = await publish(course, 'first');
  const wrong = await ann.attempt('echo "<script>oops"');
  const right = await ann.attempt(RIGHT);

  expect(right).toMatchObject({
    result: { status: 'graded', score: 2, maxScore: 2 },
    tests: [{ name: 'greets', status: 'passed' }],
  });
  expect(await ann.feedback(wrong.id)).toMatch(/Expected.*Got.*script&gt;oops/s);
  expect(await ann.overview()).toMatchObject({
    assignment: 'Greet',
    student: 'Ann Lee',
    required: ['greet.sh'],
    attemptsUsed: 2,
    attempts: [{ id: wrong.id, result: { score: 0 } }, { id: right.id }],
  });
  expect(await bob.overview()).toMatchObject({ student: 'bob', attempts: [] });
});

test('every answer to a student is the same as if the hidden tests had never been written', async () => {
  const visible = { name: 'shown', run: './greet; ls -AR /work; env', expect: { stdout: 'x' } };
  const hidden = [
    // The default build would make this program, and print the warning in its source.
    { name: 'SECRET built', visibility: 'hidden', points: 9, run: './secret' },
    {
      name: 'SECRET slow',
      visibility: 'after_due_date',
      files: [{ path: 'SECRET', data: '' }],
      run: SLOW,
      limits: { wallMs: 120_000 },
    },
    // No sandbox can have this, so running it would make the whole attempt an error.
    {
      name: 'SECRET broken',
      visibility: 'after_published',
      run: 'true',
      limits: { diskMb: 1 },
      files: [{ path: 'big', data: 'x'.repeat(600_000) }],
    },
  ];
  const work = { 'greet.c': 'int main(void) {}', 'secret.c': '#warning built\nint main(void) {}' };

  const everythingSeen = async (name, tests) => {
    const { ann } = await publish(course, name, {
      source: JSON.stringify({ name: 'Same', tests }),
      files: [],
    });
    const { id } = await ann.send(work);
    const progress = await ann.follow(id);
    expect(progress.map((each) => each.tests.length)).toEqual(progress.map(() => 1));
    const answers = [progress.at(-1), await ann.overview(), await ann.feedback(id)];
    return JSON.stringify(answers).replaceAll(id, 'ID').replaceAll(progress[0].submittedAt, 'TIME');
  };
  const withHidden = await everythingSeen('hidden', [hidden[0], visible, ...hidden.slice(1)]);

  expect(withHidden).toContain('greet.c');
  expect(withHidden).toBe(await everythingSeen('none hidden', [visible]));
});

test('an assignment with no visible test still takes work', async () => {
  const source = SOURCE.replace('points: 2', 'visibility: hidden');
  const { ann } = await publish(course, 'all hidden', { source });
  expect(await ann.attempt(RIGHT)).toMatchObject({
    tests: [],
    result: { status: 'graded', score: 0, maxScore: 0 },
  });
});

test("another student's attempt is answered as one that never existed", async () => {
  const { ann, bob } = await publish(course, 'private');
  const { id } = await ann.attempt(RIGHT);
  const instructors = await submit(course, await store(course));

  for (const ending of ['', '/feedback']) {
    const absent = await bob.json(`/student/attempts/0${ending}`);
    expect(absent.http).toBe(404);
    expect(await bob.json(`/student/attempts/${id}${ending}`)).toEqual(absent);
    expect(await bob.json(`/student/attempts/${instructors}${ending}`)).toEqual(absent);
  }
});

test("an error of callbox's uses no attempt, and tells the student nothing of its cause", async () => {
  const source = `${SOURCE}image: no-such-image\n`;
  const { publications, ann } = await publish(course, 'broken', { source, maxAttempts: 1 });
  const { id, result } = await ann.attempt(RIGHT);
  expect(result).toEqual({ status: 'error', score: null, maxScore: 2 });
  expect(await ann.feedback(id)).not.toMatch(/no-such-image|SECRET|later/);

  await publications.publish(await store(course), { name: 'broken', students: [] });
  expect((await ann.attempt(RIGHT)).result.score).toBe(2);
  expect(messageOf(await ann.send(RIGHT))).toMatch(/no attempts left/);
});

test('a repeated request uses no second attempt, and a closed assignment takes none', async () => {
  const { publications, assignment, ann, bob } = await publish(course, 'once', { maxAttempts: 1 });
  const { id } = await ann.send(RIGHT, { idempotencyKey: 'k' });
  expect(await ann.send(RIGHT, { idempotencyKey: 'k' })).toMatchObject({ id });
  expect((await bob.send(RIGHT, { idempotencyKey: 'k' })).id).not.toBe(id);

  await publications.publish(assignment, { name: 'once', students: [], maxAttempts: 0 });
  expect(messageOf(await ann.send(RIGHT))).toMatch(/closed/);
  expect((await ann.follow(id)).at(-1).result.score).toBe(2);
});

test('a student has one place in the queue, which a newer attempt takes unless it is being tested', async () => {
  const tenant = await newTenant(server, 'queue');
  const { publications, id, ann, bob } = await publish(tenant, 'queue');
  const unblock = await blockQueue(tenant);
  const first = await ann.send(HARD_CODED);
  const bobs = await bob.send(RIGHT);
  const second = await ann.send(SLOW);

  expect((await ann.overview()).attempts.map(({ state }) => state)).toEqual([
    'superseded',
    'queued',
  ]);
  expect(await bob.json(`/student/attempts/${bobs.id}`)).toMatchObject({ ahead: 0 });
  expect(await ann.json(`/student/attempts/${second.id}`)).toMatchObject({ ahead: 1 });
  expect((await publications.files(first.id))[0].data.text).toBe(HARD_CODED);

  await unblock();
  await ann.follow(second.id, ({ state }) => state === 'running');
  expect(messageOf(await ann.send(RIGHT))).toMatch(/being tested right now/);
  await publications.delete(id);
});

test("one student can use up neither the class's storage nor its requests", async () => {
  const tenant = await newTenant(server, 'small', { storedMb: 4, requestsPerSecond: 100 });
  const { ann, bob } = await publish(tenant, 'small');
  const work = { 'greet.sh': RIGHT, data: randomBytes(300_000) };
  await ann.attempt(work);
  expect(messageOf(await ann.send(work))).toMatch(/you have 1\d\d KB of space left/);
  expect((await bob.send(work)).http).toBe(200);

  const flood = await Promise.all(Array.from({ length: 200 }, () => ann.overview()));
  expect(flood.filter(({ http }) => http === 429).length).toBeGreaterThan(100);
  expect((await bob.overview()).http).toBe(200);
  expect(await tenant.ask('{ tenant { name } }')).toEqual({ name: 'small' });
});

test.each([
  ['no file', {}, {}, /no files/],
  ['too many bytes', { big: Buffer.alloc((16 << 20) + 1) }, {}, /16 MiB/],
  [
    'too many files',
    Object.fromEntries(Array.from({ length: 1001 }, (_, i) => [i, ''])),
    {},
    /1000 files/,
  ],
  ["another's name", RIGHT, { name: 'bob' }, /only "files"/],
])('an attempt with %s is refused, and not counted', async (name, work, more, message) => {
  const { ann } = await publish(course, name);
  expect(messageOf(await ann.send(work, more))).toMatch(message);
  expect((await ann.overview()).attempts).toEqual([]);
});

test('a roster with a mistake is refused whole', async () => {
  const { publications, id, assignment } = await publish(course, 'mistakes');
  const again = (students) => publications.publish(assignment, { name: 'mistakes', students });

  await expect(again([{ id: 'cy' }, { id: 'cy' }])).rejects.toThrow('students[1] has the same id');
  await expect(again([{ id: 'cy', name: 'a\nb' }])).rejects.toThrow(
    'students[0].name must be one line',
  );
  await expect(again(Array.from({ length: 4999 }, (_, i) => ({ id: `s${i}` })))).rejects.toThrow(
    'would make 5001',
  );
  await expect(publications.withdrawLinks(id, ['ann', 'cy'])).rejects.toThrow('no student "cy"');
  expect(await publications.students(id)).toMatchObject([
    { id: 'ann', link: 'ACTIVE' },
    { id: 'bob', link: 'ACTIVE' },
  ]);
});

test('a withdrawn link stops at once, and a reissued one has the same attempts', async () => {
  const { publications, id, ann } = await publish(course, 'withdrawn');
  const attempt = await ann.attempt(RIGHT);
  await publications.withdrawLinks(id, ['ann']);
  expect((await ann.overview()).http).toBe(401);

  const [{ token }] = await publications.issueLinks(id, ['ann']);
  expect((await ann.overview()).http).toBe(401);
  expect((await new Student(server, token).overview()).attempts).toMatchObject([
    { id: attempt.id },
  ]);
});

test("links stop when a tenant's last key is revoked, and work again with a new key", async () => {
  const tenant = await newTenant(server, 'revoked');
  const { ann } = await publish(tenant, 'revoked');
  await withStore(server, ({ keys }) => keys.revoke(tenant.key));
  expect((await ann.overview()).http).toBe(401);
  await newTenant(server, 'revoked');
  expect((await ann.overview()).http).toBe(200);
});

test("students' work goes only with its publication, and then all storage comes back", async () => {
  const tenant = await newTenant(server, 'tidy');
  const { publications, id, assignment, ann } = await publish(tenant, 'tidy');
  await ann.attempt(RIGHT);
  const newer = await store(tenant);
  await publications.publish(newer, { name: 'tidy', students: [] });
  const remove = (each) => tenant.ask(`mutation { deleteAssignment(id: "${each}") }`);

  await expect(remove(assignment)).rejects.toThrow('Delete the publication first');
  await expect(remove(newer)).rejects.toThrow('Delete the publication first');
  expect(await publications.delete(id)).toBe(true);
  expect((await ann.overview()).http).toBe(401);
  await Promise.all([remove(assignment), remove(newer)]);
  expect(await storedBytes(tenant)).toBe(0);
});

test('a link and a queued attempt outlast a crash, and the token is in no file and no log', async () => {
  const { ann } = await publish(course, 'restart');
  const unblock = await blockQueue(course);
  const { id } = await ann.send(RIGHT);
  await ann.fetch(`/student/attempts/${ann.key}?token=${ann.key}`);
  await server.stop('SIGKILL');

  const files = readdirSync(dataDir).filter((name) => name.startsWith('callbox.db'));
  const kept = [
    server.output.stderr,
    ...files.map((name) => readFileSync(join(dataDir, name), 'latin1')),
  ];
  expect(kept.join()).toMatch(/\/student\/attempts.*Ann Lee/s);
  expect(kept.join()).not.toContain(ann.key.slice('cbxs_'.length));

  server = ann.server = course.server = await startServer(SETTINGS);
  await unblock();
  expect((await ann.follow(id)).at(-1).result.score).toBe(2);
});
