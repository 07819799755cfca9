// Endings, the idle timeout and file changes.
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { startServer } from '../../support/server.js';
import { Bearer, codeOf, newTenant, until } from '../tenants/support.js';

let server, owner, socket;

beforeAll(async () => {
  server = await startServer();
  owner = await newTenant(server, 'owner');
  socket = owner.connect();
});

afterAll(async () => {
  await socket.dispose();
  await server.stop();
});

function ending(id, through = socket) {
  return through.first(`subscription { sandboxEnded(sandbox: "${id}") { reason message } }`);
}

async function reasonOf(answer) {
  return (await answer).data.sandboxEnded.reason;
}

function run(id, shell) {
  const query = `mutation ($shell: String) { runCommand(sandbox: "${id}", command: { shell: $shell }) { verdict } }`;
  return owner.ask(query, { shell });
}

/** Resolves once it has begun. `next` gives an event, and `gather` that many changes, as lines. */
async function watch(id, path = '/work', fields = '') {
  const events = socket.client.iterate({
    query: `subscription { fileChanges(sandbox: "${id}", path: "${path}") { truncated changes { kind path ${fields} } } }`,
  });
  const next = async () => (await events.next()).value.data.fileChanges;
  const gather = async (count) => {
    const lines = new Set();
    while (lines.size < count) {
      (await next()).changes.forEach((change) => lines.add(`${change.kind} ${change.path}`));
    }
    return [...lines].sort();
  };
  expect(await next()).toEqual({ truncated: false, changes: [] });
  return { next, gather, events };
}

test("an ending reaches a token's holder, a latecomer and later requests, and no stranger", async () => {
  const id = await owner.create();
  const token = await owner.tokenFor(id);
  const holder = token.connect();
  const stranger = (await newTenant(server, 'stranger')).connect();
  const early = ending(id, holder);
  await holder.first('{ __typename }');

  await owner.ask(`mutation { extendSandbox(id: "${id}", ttlSeconds: 1) { id } }`);
  expect(await reasonOf(early)).toBe('EXPIRED');
  expect(await ending(id)).toEqual(await early);
  await expect(token.ask('mutation { getpid { ret } }')).rejects.toMatchObject({
    code: 'NOT_FOUND',
    reason: 'EXPIRED',
    message: expect.stringContaining('time to live'),
  });

  for (const answer of [ending(id, stranger), stranger.first(`{ sandbox(id: "${id}") { id } }`)]) {
    expect((await answer).errors[0].message).toContain('There is no sandbox');
  }
  await Promise.all([holder.dispose(), stranger.dispose()]);
});

test('a sandbox whose maker leaves before the answer ends as abandoned', async () => {
  const leaving = new AbortController();
  const query =
    'mutation { createSandbox { id } runCommand(command: { shell: "sleep 999" }) { verdict } }';
  owner.post(query, {}, { signal: leaving.signal }).catch(() => undefined);
  await until(async () => (await owner.ids()).length > 0);

  const answer = ending((await owner.ids())[0]);
  await socket.first('{ __typename }');
  leaving.abort();
  expect(await reasonOf(answer)).toBe('ABANDONED');
});

test('a sandbox is idle despite a program and a silent subscriber, but not while a request waits', async () => {
  const { createSandbox, runCommand } = (
    await owner.post(`mutation {
      createSandbox(input: { idleSeconds: 1 }) { id idleSeconds }
      runCommand(command: { shell: "sleep 1.5; sleep 999 &" }) { verdict }
    }`)
  ).data;
  expect([createSandbox.idleSeconds, runCommand.verdict]).toEqual([1, 'OK']);

  const silent = socket.first(
    `subscription { callFinished(sandbox: "${createSandbox.id}") { id } }`,
  );
  expect(await reasonOf(ending(createSandbox.id))).toBe('IDLE');
  await silent;
  await expect(owner.create({ idleSeconds: 0 })).rejects.toThrow('idleSeconds must be from 1');
});

test('changes by calls, uploads and background programs arrive, with the detail selected', async () => {
  const id = await owner.create({ files: [{ path: 'old', data: 'old' }] });
  const all = await watch(id, '/work', 'before { size } after { target content { text } }');
  const later = await watch(id, 'not/yet');

  await owner.fetch(`/sandboxes/${id}/file?path=old`, { method: 'PUT', body: 'newer' });
  expect((await all.next()).changes).toEqual([
    {
      kind: 'MODIFIED',
      path: '/work/old',
      before: { size: 3 },
      after: { target: null, content: { text: 'newer' } },
    },
  ]);
  await owner.ask(`mutation { symlink(sandbox: "${id}", target: "old", path: "link") { ret } }`);
  expect((await all.next()).changes).toMatchObject([{ kind: 'CREATED', after: { target: 'old' } }]);

  await run(id, 'mkfifo /tmp/go; (read _ </tmp/go; mkdir -p not/yet/deep) &');
  await run(id, 'echo >/tmp/go');
  expect(await later.gather(2)).toEqual(['CREATED /work/not/yet', 'CREATED /work/not/yet/deep']);
  await run(id, 'mv old not/yet/deep');
  expect(await later.gather(1)).toEqual(['CREATED /work/not/yet/deep/old']);
  await run(id, 'mv not /work/gone');
  expect(await later.gather(3)).toEqual([
    'DELETED /work/not/yet',
    'DELETED /work/not/yet/deep',
    'DELETED /work/not/yet/deep/old',
  ]);
  await owner.destroy(id);
});

test('a large difference is cut and says so, and a tree too large for watches is still followed', async () => {
  const id = await owner.create();
  await run(id, 'mkdir made; cd made; seq 8300 | xargs mkdir');
  const { next, gather } = await watch(id, 'tree');

  await run(id, 'mv made tree');
  const { changes, truncated } = await next();
  expect([changes.length, truncated]).toEqual([5000, true]);

  // The last in byte order, and so beyond the folders that have a watch.
  await run(id, 'mkdir tree/999/a');
  expect(await gather(1)).toEqual(['CREATED /work/tree/999/a']);
  await owner.destroy(id);
});

test('subscriptions to files are limited, free their slots, and refuse what cannot change', async () => {
  const id = await owner.create();
  const first = (path) =>
    socket.first(`subscription { fileChanges(sandbox: "${id}", path: "${path}") { truncated } }`);
  const watches = await Promise.all(Array.from({ length: 16 }, () => watch(id)));

  expect(codeOf(await first('/usr'))).toBe('BAD_USER_INPUT');
  expect(codeOf(await first('/work/../proc'))).toBe('BAD_USER_INPUT');
  expect(codeOf(await first('/tmp'))).toBe('LIMIT_EXCEEDED');
  await watches[0].events.return();
  await until(async () => (await first('/tmp')).data);
  await owner.destroy(id);
});

test('a subscriber hears that the server is stopping before its socket closes', async () => {
  const id = await owner.create();
  const administrator = new Bearer(server, server.key).connect();
  const answer = ending(id, administrator);
  await administrator.first('{ __typename }');

  expect(await server.stop()).toBe(0);
  expect(await reasonOf(answer)).toBe('STOPPED');
});
