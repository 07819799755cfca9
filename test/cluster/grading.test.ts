// Two servers with one place each. The tests run in order, since the last ones end the servers.
import { randomInt } from 'node:crypto';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { Store } from '#store';
import { examineRedis } from '../../libs/grading-worker/src/bull/examine.js';
import { look, resultOf, RIGHT, store, submit } from '../server/grading/support.js';
import { publish, Student } from '../server/students/support.js';
import { Bearer, callbox, logOf, until } from '../server/tenants/support.js';
import { startPostgres } from '../support/postgres.js';
import { has } from '../support/prerequisites.js';
import { startRedis } from '../support/redis.js';
import { startServer } from '../support/server.js';

const SOURCE = `
name: Greet
required: [greet.sh]
limits: { wallMs: 120000 }
tests: [{ name: greets, points: 7, run: sh greet.sh you, expect: { stdout: "hello you\\n" } }]
`;
const FULL_MARKS = { status: 'GRADED', score: 7 };
const isPossible = ['postgres', 'redis', 'root', 'registry'].every(has);

let postgres, redis, records, servers, course, other, assignment, waker;

/** The command lines of the sleeps that are to be cut short. */
const released = new Set();

function pidsOf(commandLines) {
  const isOne = (pid) => {
    try {
      return commandLines.has(readFileSync(`/proc/${pid}/cmdline`, 'utf8'));
    } catch {
      return false;
    }
  };
  return readdirSync('/proc').filter(isOne);
}

function wakeReleased() {
  for (const pid of pidsOf(released)) {
    try {
      process.kill(Number(pid));
    } catch {
      // It has just ended.
    }
  }
}

/** A right answer that stays in the middle of its test until `release`. */
async function submitHeld(client, to = assignment) {
  const seconds = `1000.${randomInt(2 ** 40)}`;
  const commandLine = `sleep\0${seconds}\0`;
  const id = await submit(client, to, `sleep ${seconds}\n${RIGHT}`);
  const pids = () => pidsOf(new Set([commandLine]));
  const whenRunning = (earlier = []) => until(() => pids().some((pid) => !earlier.includes(pid)));
  const release = () => {
    released.add(commandLine);
    wakeReleased();
  };
  await whenRunning();
  return { id, pids, whenRunning, release };
}

/** One on each server, in the order of `servers`. */
async function fillBothSlots(to = assignment) {
  const first = await submitHeld(course[0], to);
  const isOnFirst = (await course[0].admin.metric('callbox_grading_sandboxes')) > 0;
  const second = await submitHeld(course[0], to);
  return isOnFirst ? [first, second] : [second, first];
}

async function submitSeveral(count) {
  const ids = [];
  while (ids.length < count) {
    ids.push(await submit(course[ids.length % 2], assignment));
  }
  return ids;
}

function logged(message, from = servers) {
  return from.flatMap(logOf).filter(({ msg }) => msg === message);
}

/** Each has full marks and was recorded once. Gives the attempts that were. */
async function expectGradedOnce(ids, client = course[1]) {
  expect(await Promise.all(ids.map((id) => resultOf(client, id)))).toEqual(
    ids.map(() => FULL_MARKS),
  );
  const linesOf = (id) => logged('submission graded').filter(({ submission }) => submission === id);
  await until(() => ids.every((id) => linesOf(id).length > 0));
  expect(ids.map((id) => linesOf(id).length)).toEqual(ids.map(() => 1));
  return ids.map((id) => linesOf(id)[0].attempt);
}

async function jobKeys() {
  return (await redis.command('keys', '*:grading-1:*-[0-9]')).split('\n').filter(Boolean);
}

async function tenantNamed(name) {
  const { key } = await records.keys.create(name);
  return servers.map((server) =>
    Object.assign(new Bearer(server, key), { admin: new Bearer(server, server.key) }),
  );
}

(isPossible ? describe : describe.skip)('grading through Redis', () => {
  beforeAll(async () => {
    [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    const databaseUrl = await postgres.newDatabase();
    const settings = {
      CALLBOX_DATABASE_URL: databaseUrl,
      CALLBOX_REDIS_URL: redis.url,
      CALLBOX_API_KEY: 'one-key-for-both-servers',
      CALLBOX_GRADING_JOBS: '1',
      CALLBOX_GRADING_LEASE_SECONDS: '4',
    };
    servers = await Promise.all([
      startServer({ ...settings, CALLBOX_MAX_SANDBOXES: '4', CALLBOX_QUEUE_WAIT_SECONDS: '1' }),
      startServer({ ...settings, CALLBOX_DRAIN_SECONDS: '600' }),
    ]);
    records = await Store.open({ databaseUrl });
    [course, other] = [await tenantNamed('course'), await tenantNamed('other')];
    assignment = await store(course[0], SOURCE, []);
    // A released submission starts again if it moves, or if the machine stalls and a lease runs out.
    waker = setInterval(wakeReleased, 200);
  }, 180_000);

  afterAll(async () => {
    clearInterval(waker);
    await Promise.all((servers ?? []).map((server) => server.stop('SIGINT')));
    await records?.close();
    await Promise.all([postgres?.stop(), redis?.stop()]);
  });

  test("both servers grade, one tenant's queue holds up no other, and an emptied Redis loses nothing", async () => {
    const held = await fillBothSlots();
    const inHand = course.map(({ admin }) => admin.metric('callbox_grading_jobs'));
    expect(await Promise.all(inHand)).toEqual([1, 1]);
    const [deleted, ...waiting] = await submitSeveral(4);

    const passing = await submit(other[0], await store(other[1], SOURCE, []));
    await expectGradedOnce([passing], other[1]);
    expect(await course[0].admin.metric('callbox_submissions_queued')).toBe(4);
    await until(async () => (await jobKeys()).some((key) => key.includes(deleted)));

    await course[1].ask(`mutation { deleteSubmission(id: "${deleted}") }`);
    await redis.command('flushall');
    held.forEach(({ release }) => release());
    await expectGradedOnce([...held.map(({ id }) => id), ...waiting]);
    await until(async () => (await jobKeys()).length === 0);
  });

  test("the solution's answers, cases and a checker score a submission and an attempt on either server", async () => {
    const source = `
name: Scores
solution: solution
tests:
  - { name: like, run: sh greet.sh 2, expect: { likeSolution: [stdout] } }
  - { name: cases, points: 4, run: sh greet.sh 1, cases: tap }
  - name: judged
    visibility: hidden
    run: sh greet.sh 1
    checker: { run: "echo '{\\"score\\": 0.5}'" }
`;
    const files = [{ path: 'solution/greet.sh', data: 'echo ok 1; echo ok 2' }];
    const work = 'echo ok 1; [ $1 = 2 ] && echo ok 2';
    const published = await publish(course[0], 'Scores', { source, files });
    const ids = await Promise.all(course.map((each) => submit(each, published.assignment, work)));
    const attempt = await new Student(servers[1], published.ann.key).attempt(work);

    expect(attempt.result).toEqual({ status: 'graded', score: 3, maxScore: 5 });
    for (const id of ids) {
      expect(await resultOf(course[1], id)).toEqual({ status: 'GRADED', score: 3.5 });
    }
  });

  test('a submission is followed on either server, whichever grades it', async () => {
    const { id, release } = await submitHeld(course[0]);
    const sockets = course.map((client) => client.connect());
    const query = `subscription { submissionProgress(id: "${id}") { state result { score } } }`;
    const streams = sockets.map(({ client }) => client.iterate({ query }));
    await Promise.all(streams.map((stream) => stream.next()));

    release();
    for (const stream of streams) {
      let last;
      for await (const { data } of stream) {
        last = data.submissionProgress;
      }
      expect(last.result).toEqual({ score: 7 });
    }
    await Promise.all(sockets.map(({ dispose }) => dispose()));
  });

  test('while Redis is frozen or gone only new submissions are refused, and it recovers alone', async () => {
    const held = await fillBothSlots();
    const waiting = await submitSeveral(2);
    const stored = () => records.submissions.list('course', assignment, { first: 100, after: '' });
    const before = (await stored()).length;

    redis.signal('SIGSTOP');
    await expect(submit(course[0], assignment)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    await redis.stop();
    await expect(submit(course[1], assignment)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(await stored()).toHaveLength(before);
    expect(await course[0].destroy(await course[0].create())).toBe(true);
    held.forEach(({ release }) => release());
    await expectGradedOnce(held.map(({ id }) => id));
    expect(await look(course[0], waiting[0], 'state')).toEqual({ state: 'QUEUED' });

    await redis.start();
    await expectGradedOnce(waiting);
    for (const { admin } of course) {
      await until(async () => (await admin.metric('callbox_redis_up')) === 1);
    }
    await expectGradedOnce(await submitSeveral(2));
    expect(servers.map(({ output }) => output.stderr).join()).not.toContain(redis.password);
  });

  test('a Redis that cannot be used is named by its setting, and its password is not shown', async () => {
    expect(await examineRedis(redis.url)).toMatchObject({ status: 'ok' });
    for (const password of ['wrong-secret', '123/wrong-secret']) {
      const { status, detail } = await examineRedis(redis.url.replace(redis.password, password));
      expect([status, detail]).toEqual(['problem', expect.stringContaining('CALLBOX_REDIS_URL')]);
      expect(detail).not.toContain('secret');
    }
  });

  test('the servers share one queue, which is not that of another database', async () => {
    const elsewhere = await Store.open({ databaseUrl: await postgres.newDatabase() });
    const identity = await elsewhere.identity().finally(() => elsewhere.close());

    expect(identity).not.toBe(await records.identity());
    const keys = (await redis.command('keys', '*')).split('\n');
    expect(new Set(keys.map((key) => /^callbox:\w+:/.exec(key)[0])).size).toBe(1);
  });

  test('a grading that ends while PostgreSQL is unavailable is recorded when it is back', async () => {
    const { id, release } = await submitHeld(course[0]);
    await postgres.halt();
    release();
    await until(async () => {
      const lent = course.map(({ admin }) => admin.metric('callbox_grading_sandboxes'));
      return (await Promise.all(lent)).every((count) => count === 0);
    });
    await expect(submit(course[0], assignment)).rejects.toMatchObject({ code: 'UNAVAILABLE' });

    await postgres.resume();
    await expectGradedOnce([id]);
  });

  test('an image that one server lacks is left to the other, and one that both lack is an error', async () => {
    const root = join(servers[1].dataDir, 'root');
    mkdirSync(join(root, 'bin'), { recursive: true });
    copyFileSync('/bin/busybox', join(root, 'bin/busybox'));
    symlinkSync('busybox', join(root, 'bin/sh'));
    expect((await callbox(servers[1].dataDir, 'image', 'import', 'rare', root)).status).toBe(0);
    const [rare, missing] = await Promise.all(
      ['rare', 'missing'].map((image) => store(course[0], `${SOURCE}image: ${image}`, [])),
    );

    const [withoutImage, withImage] = await fillBothSlots();
    const id = await submit(course[0], rare);
    const hasFailed = () => logged('grading failed').some(({ submission }) => submission === id);
    withoutImage.release();
    await until(async () => hasFailed() || (await look(course[0], id, 'state')).state !== 'QUEUED');

    // A server tries for seconds before it gives up, so both do that at once.
    const lost = await submit(course[0], missing);
    withImage.release();
    await until(hasFailed);
    await expectGradedOnce([id]);
    expect(await resultOf(course[0], lost)).toEqual({ status: 'ERROR', score: null });
  });

  test('a server with no room for the tenant hands its grading to the other, and takes no more', async () => {
    const built = await store(course[0], `${SOURCE}build: sh greet.sh`, []);
    const [moved, stayed] = await fillBothSlots(built);
    const { admin } = course[0];
    await until(async () => (await admin.ask('{ nodes { free } }'))[0].free === 3);
    // The place that its build frees is the last, which a tenant that has another must leave.
    const fillers = [await course[0].create(), await admin.create(), await admin.create()];

    [moved, stayed].forEach(({ release }) => release());
    const ids = [moved.id, stayed.id, ...(await submitSeveral(2))];
    await expectGradedOnce(ids);
    const byFull = logged('submission graded', [servers[0]]).map(({ submission }) => submission);
    expect(ids.filter((id) => byFull.includes(id))).toEqual([]);
    await Promise.all(fillers.map((id) => admin.destroy(id)));
  });

  test('after kill -9 in the middle of grading, the other server records each submission once', async () => {
    const [victim, spared] = await fillBothSlots();
    const waiting = await submitSeveral(2);
    const earlier = victim.pids();
    await servers[0].stop('SIGKILL');

    spared.release();
    await victim.whenRunning(earlier);
    victim.release();
    const [attempt] = await expectGradedOnce([victim.id, spared.id, ...waiting]);
    expect(attempt).toBeGreaterThan(1);
    await until(async () => (await jobKeys()).length === 0);
  });

  test('after SIGTERM a server finishes what it is grading, and leaves the rest in the queue', async () => {
    const { id, release } = await submitHeld(course[1]);
    const stopped = servers[1].stop();
    await until(async () => (await course[1].fetch('/readyz')).status === 503);
    const late = await submit(course[1], assignment);

    release();
    expect(await stopped).toBe(0);
    const left = await Promise.all(
      [id, late].map((each) => records.submissions.get('course', each)),
    );
    expect(left.map(({ state }) => state)).toEqual(['done', 'queued']);
  });
});
