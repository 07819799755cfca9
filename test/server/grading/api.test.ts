import { randomBytes } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { ZipFile } from 'yazl';
import { connect } from '#client';
import { runCli, serverEnvironment, startServer } from '../../support/server.js';
import { codeOf, newTenant, until, withStore } from '../tenants/support.js';
import {
  BESIDE,
  HARD_CODED,
  look,
  resultOf,
  RIGHT,
  SOURCE,
  store,
  storedBytes,
  submit,
} from './support.js';

let server, course, assignment;

const setQuotas = (name, quotas) =>
  withStore(server, ({ tenants }) => tenants.setQuotas(name, quotas));
const untilWaiting = (client, id) =>
  until(async () => (await look(client, id, 'waitingFor')).waitingFor);

beforeAll(async () => {
  server = await startServer({
    CALLBOX_GRADING_JOBS: '1',
    CALLBOX_MAX_UNGRADED: '4',
    CALLBOX_MAX_BODY_MB: '2',
  });
  course = await newTenant(server, 'course');
  assignment = await store(course);
});

afterAll(() => server.stop());

test('a zip is graded, and the instructor sees the evidence of every test', async () => {
  const zip = new ZipFile();
  zip.addBuffer(Buffer.from(HARD_CODED), 'work/Greet.sh');
  zip.end();
  const data = { base64: (await buffer(zip.outputStream)).toString('base64') };
  const id = await submit(course, assignment, [{ path: 'work.zip', data }]);

  const fields = `status score maxScore notes tests {
    status visibility hint runs { command stdout { data { text } } } changes { path } trace
    problems { relation expected { data { text } } actual { wholeSize difference } }
  }`;
  const result = await resultOf(course, id, fields);

  expect(result).toMatchObject({ status: 'GRADED', score: 2, maxScore: 7 });
  expect(result.notes.join()).toContain('work.zip');
  expect(result.tests[1]).toMatchObject({
    ...{ status: 'FAILED', visibility: 'HIDDEN', hint: 'SECRET hint' },
    runs: [{ command: 'sh greet.sh SECRET', stdout: { data: { text: 'hello you\n' } } }],
    problems: [
      {
        relation: 'EQUALS',
        expected: { data: { text: 'hello SECRET\n' } },
        actual: { wholeSize: 10, difference: 6 },
      },
    ],
  });
});

test('at its quota a submission waits, and a student who follows it sees no hidden test', async () => {
  await setQuotas('course', { sandboxes: 0 });
  await until(
    async () => (await course.ask('{ tenant { quotas { sandboxes } } }')).quotas.sandboxes === 0,
  );
  const id = await submit(course, assignment, HARD_CODED);
  const socket = course.connect();
  const query = `subscription { submissionProgress(id: "${id}", view: STUDENT) {
    state waitingFor tests { name status } result { score maxScore json }
  } }`;

  const events = [];
  for await (const { data } of socket.client.iterate({ query })) {
    events.push(data.submissionProgress);
    if (data.submissionProgress.waitingFor === 'room in the quota sandboxes') {
      await setQuotas('course', { sandboxes: 1 });
    }
  }
  await socket.dispose();

  expect(JSON.stringify(events)).not.toMatch(/SECRET|later/);
  expect(new Set(events.map((event) => JSON.stringify(event))).size).toBe(events.length);
  expect(events[0].tests).toEqual([{ name: 'greets', status: null }]);
  expect(events.at(-1)).toMatchObject({
    state: 'DONE',
    tests: [{ status: 'PASSED' }],
    result: { score: 2, maxScore: 2 },
  });
  expect(
    await look(course, id, 'tests { name } result { maxScore }', 'STUDENT_AFTER_DUE_DATE'),
  ).toEqual({
    tests: [{ name: 'greets' }, { name: 'later' }],
    result: { maxScore: 3 },
  });
});

test('a mistake in an assignment is refused with its line, and so is one that expands without end', async () => {
  const levels = [...'bcdefghij'].map(
    (name, index) => `${name}: &${name} [${Array(10).fill(`*${'abcdefghi'[index]}`)}]`,
  );

  await expect(store(course, SOURCE.replace('points', 'pionts'))).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringMatching(/line 5.*"points"/),
  });
  await expect(store(course, SOURCE, [])).rejects.toThrow('"you.txt" is not among');
  await expect(store(course, ['a: &a [x]', ...levels].join('\n'))).rejects.toThrow(/alias/);
  expect(await course.ask('{ assignments { id } }')).toEqual([{ id: assignment }]);
});

test('a request that is repeated with its key stores nothing more, and all storage comes back', async () => {
  const client = await newTenant(server, 'repeating');
  const twice = (send) => Promise.all([send(), send()]);
  const [own, again] = await twice(() => store(client, SOURCE, BESIDE, 'first'));
  const [id, repeated] = await twice(() => submit(client, own, RIGHT, 'first'));
  expect(await resultOf(client, id)).toEqual({ status: 'GRADED', score: 7 });

  expect([again, repeated, await submit(client, own, RIGHT, 'first')]).toEqual([own, id, id]);
  await expect(submit(client, own, HARD_CODED, 'first')).rejects.toThrow('other content');
  const next = await submit(client, own);
  const query = `{ assignment(id: "${own}") {
    all: submissions { id } rest: submissions(after: "${id}") { id }
  } }`;
  expect(await client.ask(query)).toEqual({ all: [{ id }, { id: next }], rest: [{ id: next }] });

  expect(await storedBytes(client)).toBeGreaterThan(SOURCE.length);
  expect(await client.ask(`mutation { deleteAssignment(id: "${own}") }`)).toBe(true);
  expect(await storedBytes(client)).toBe(0);
  await expect(look(client, id, 'id')).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('files beyond the storage quota are refused, and a result beyond it keeps its grade', async () => {
  const client = await newTenant(server, 'full', { storedMb: 1, sandboxes: 0 });
  const own = await store(client);
  await expect(submit(client, own, '#'.repeat(1 << 20))).rejects.toMatchObject({
    quota: 'storedMb',
  });

  const id = await submit(client, own, HARD_CODED);
  await setQuotas('full', { storedMb: 0, sandboxes: 1 });

  expect(await resultOf(client, id, 'score notes')).toEqual({
    score: 2,
    notes: expect.arrayContaining([expect.stringContaining('storedMb')]),
  });
});

test("one tenant's full queue holds up no other, and deleting a submission stops it", async () => {
  const busy = await newTenant(server, 'busy');
  const slow = await store(busy, `${SOURCE}limits: { wallMs: 600000 }`);
  const ids = [];
  while (ids.length < 4) {
    ids.push(await submit(busy, slow, 'sleep 600'));
  }
  await expect(submit(busy, slow)).rejects.toMatchObject({ limit: 'ungraded' });
  const usage = async () => (await busy.ask('{ tenant { usage { sandboxes } } }')).usage.sandboxes;
  await until(async () => (await usage()) === 1);

  expect((await resultOf(course, await submit(course, assignment))).score).toBe(7);
  expect(await look(busy, ids[1], 'state')).toEqual({ state: 'QUEUED' });
  expect(await busy.ids()).toEqual([]);

  const socket = busy.connect();
  const events = socket.client.iterate({
    query: `subscription { submissionProgress(id: "${ids[0]}") { state } }`,
  });
  expect((await events.next()).value.data.submissionProgress.state).toBe('GRADING');
  await busy.ask(`mutation { deleteAssignment(id: "${slow}") }`);
  expect(codeOf({ errors: await events.next().catch((errors) => errors) })).toBe('NOT_FOUND');
  await until(async () => (await usage()) === 0);
  await socket.dispose();
});

test('a grader process that dies is replaced, and its submission is still graded', async () => {
  const client = await newTenant(server, 'unlucky', { sandboxes: 0 });
  const id = await submit(client, await store(client));
  await untilWaiting(client, id);

  const { pid } = server.process;
  const graders = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')
    .trim()
    .split(' ')
    .filter((child) => readFileSync(`/proc/${child}/cmdline`, 'utf8').includes('grader-main'));
  graders.forEach((child) => process.kill(Number(child), 'SIGKILL'));
  await setQuotas('unlucky', { sandboxes: 1 });

  expect(await resultOf(client, id)).toEqual({ status: 'GRADED', score: 7 });
  expect(server.output.stderr).toContain('grader process lost');
});

test('a missing image is an error with no score, which can be retried', async () => {
  const source = '{ name: Lost, image: missing, tests: [{ name: a, run: "true" }] }';
  const id = await submit(course, await store(course, source));
  expect(await resultOf(course, id)).toEqual({ status: 'ERROR', score: null });

  const query = `mutation { retrySubmission(id: "${id}") { state result { status } } }`;
  expect(await course.ask(query)).toEqual({ state: 'QUEUED', result: null });
  expect((await resultOf(course, id, 'tests { message }')).tests[0].message).toContain('missing');
});

test('the SDK sends what is larger than a GraphQL request as a stream, and stores it once', async () => {
  const { key } = await newTenant(server, 'streams');
  const { grading } = connect({ url: server.url, key });
  const data = randomBytes(3 << 20);
  const given = {
    source: `
      name: Large
      tests: [{ name: copies, stdin: { file: ../data }, run: ./copy, expect: { stdout: { file: ../data } } }]`,
    files: [{ path: '../data', data }],
    idempotencyKey: 'large',
  };
  const stored = await grading.storeAssignment(given);
  expect([stored.name, (await grading.storeAssignment(given)).id]).toEqual(['Large', stored.id]);

  const files = [
    { path: 'copy', data: 'cmp - zoë && cat zoë', mode: 0o755 },
    { path: 'zoë', data },
  ];
  const { id, name } = await grading.submit(stored.id, { name: 'Zoë', files });
  expect([name, (await grading.wait(id, { waitMs: 60_000 })).result.score]).toEqual(['Zoë', 1]);
});

test.each([
  ['not JSON\n', 400, /must start with a line of JSON/],
  ['{"name":"a","files":[{"path":"a","size":-1}]}\n', 400, /files\[0\]\.size/],
  ['{"name":"a","files":[{"path":"a","size":2}]}\nx', 400, /has 1 of the 2 bytes/],
  ['{"name":"a","files":[{"path":"a","size":2}]}\nxyz', 400, /more than the 2 bytes/],
  ['{"name":"a","files":[{"path":"a","size":999999999}]}\n', 413, /129 MiB/],
  ['{"files":[]}\n', 400, /needs a "name"/],
])('the stream %j is refused, and nothing is stored', async (body, status, message) => {
  const before = await storedBytes(course);
  const answer = await course.fetch(`/assignments/${assignment}/submissions`, {
    method: 'POST',
    body,
  });

  expect([answer.status, (await answer.json()).errors[0].message]).toEqual([
    status,
    expect.stringMatching(message),
  ]);
  expect(await storedBytes(course)).toBe(before);
});

test("a stream cannot be sent to another tenant's assignment", async () => {
  const stranger = await newTenant(server, 'stranger');
  const request = { method: 'POST', body: '{"name":"a"}\n' };
  expect((await stranger.fetch(`/assignments/${assignment}/submissions`, request)).status).toBe(
    404,
  );
});

test('callbox grade --server writes what a local run does, and leaves only the assignment', async () => {
  const client = await newTenant(server, 'remote');
  const folder = join(server.dataDir, 'cli');
  const files = {
    'assignment.yaml': SOURCE,
    'you.txt': BESIDE[0].data,
    'class/right/greet.sh': RIGHT,
    'class/right/.DS_Store': '',
    'class/Zoë/Greet.sh': 'exit 3\n',
    'class/corrupt.zip': 'PK\x03\x04',
    'class/absent/other.txt': 'hello',
    'large/greet.sh': RIGHT,
    'large/noise.txt': randomBytes(2 << 20),
  };
  for (const [path, data] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), data);
  }
  const grade = (words, key = client.key) =>
    runCli(['grade', 'assignment.yaml', ...words.split(' ')], {
      cwd: folder,
      env: serverEnvironment(join(folder, 'data'), { CALLBOX_API_KEY: key }),
    });
  const written = (out) =>
    readdirSync(join(folder, out), { recursive: true })
      .filter((path) => statSync(join(folder, out, path)).isFile())
      .sort()
      .map((path) => [
        path,
        /\.csv|^(results|index)/.test(path) && readFileSync(join(folder, out, path), 'utf8'),
      ]);

  const [local, remote, single, large, refused] = await Promise.all([
    grade('class --out local'),
    grade(`class --out remote --server ${server.url}`),
    grade(`class/right --single --format gradescope --server ${new URL(server.url).origin}`),
    grade(`large --single --out big --server ${server.url}`),
    grade(`class --out none --server ${server.url}`, 'wrong'),
  ]);

  expect([local, remote, single]).toMatchObject(Array(3).fill({ status: 0 }));
  expect(written('remote')).toEqual(written('local'));
  expect(JSON.parse(single.stdout).score).toBe(7);
  expect(large).toMatchObject({ status: 0, stdout: expect.stringContaining('Score: 7 of 7') });
  const again = await grade(`class --out remote --json --server ${server.url}`);
  expect(JSON.parse(again.stdout).resumed).toBe(4);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('CALLBOX_API_KEY') });
  expect(await client.ask('{ assignments { name submissions { id } } }')).toEqual([
    { name: 'Greet', submissions: [] },
  ]);
});
