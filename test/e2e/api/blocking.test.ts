import { expect, test } from '@jest/globals';
import { gql, sandbox, server, subscribe, withSocket } from '../support/index.js';

/** A sandbox whose first process and its child share the pipe "p". */
async function withPipe() {
  const box = await sandbox();
  const { results } = await box.batch([{ pipe: { as: 'p' } }, { fork: { as: 'child' } }]);
  return { box, child: box.in('child'), childPid: results[1].ret };
}

const READ = { fd: 'p.0', count: 9, waitMs: 0 };

test('a blocked call holds up its own process alone, until it returns', async () => {
  const { box, child } = await withPipe();
  const blocked = await box.read({ ...READ, waitMs: 20 });

  expect(blocked).toMatchObject({ state: 'BLOCKED', ret: null, errno: null, data: null });
  await expect(box.getcwd()).rejects.toMatchObject({ code: 'PROCESS_BUSY', callId: blocked.id });
  expect((await box.await(blocked, { waitMs: 0 })).state).toBe('BLOCKED');

  await child.write({ fd: 'p.1', data: 'wake' });
  expect((await box.getcwd()).errno).toBeNull();
  const collected = {
    id: blocked.id,
    state: 'RETURNED',
    ret: 4,
    data: { text: 'wake' },
    trace: 'read(3, "wake", 9) = 4',
  };
  expect(await box.await(blocked)).toMatchObject(collected);
  expect(await box.await(blocked)).toMatchObject(collected);
});

test('a call that is woken within its waitMs simply returns', async () => {
  const { box, child } = await withPipe();
  const reading = box.read({ ...READ, waitMs: 50_000 });
  await child.write({ fd: 'p.1', data: 'x' });

  expect(await reading).toMatchObject({ state: 'RETURNED', data: { text: 'x' } });
});

test('waitMs 0 never answers BLOCKED for a call that only takes long', async () => {
  const box = await sandbox({ limits: { cpus: 0.1 } });
  await box.creat({ path: 'a', as: 'f' });

  expect(await box.posix_fallocate({ fd: 'f', length: 100 << 20, waitMs: 0 })).toMatchObject({
    state: 'RETURNED',
    ret: 0,
  });
});

test('a blocked call binds its name when it returns, and can be awaited by that name', async () => {
  const box = await sandbox();
  const other = await box.spawn();
  await box.mkfifo({ path: 'p' });
  await box.open({ path: 'p', as: 'end', waitMs: 0 });
  await other.open({ path: 'p', flags: ['O_WRONLY'] });

  expect((await box.await({ call: 'open', id: 'end' })).ret).toBe(3);
  expect((await box.fstat({ fd: 'end' })).stat.type).toBe('FIFO');
  await expect(box.await({ call: 'open', id: '999' })).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('requests that reach one process at once each run whole, and see only their own changes', async () => {
  const box = await sandbox();
  const names = Array.from({ length: 40 }, (_, index) => `d${index}`);
  const results = await Promise.all(names.map((path) => box.mkdir({ path }, 'changes { path }')));

  expect(results.map(({ changes }) => changes)).toEqual(
    names.map((name) => [{ path: `/work/${name}` }]),
  );
});

test('requests that wait behind a call run in the order in which they arrived', async () => {
  const { box, child } = await withPipe();
  await box.creat({ path: 'log', as: 'log' });
  const mutation = (call) => ({
    query: `mutation { ${call.replace('(', `(sandbox: "${box.id}", `)} { ret } }`,
  });

  await withSocket(server.key, async (client) => {
    const calls = [
      'read(fd: "p.0", count: 1, waitMs: 50000)',
      ...[...'abcdef'].map((data) => `write(fd: "log", data: "${data}")`),
    ];
    const answers = [];
    for (const call of calls) {
      answers.push((await subscribe(client, mutation(call).query)).next());
    }
    expect(await box.text('log')).toBe('');
    await child.write({ fd: 'p.1', data: 'x' });
    await Promise.all(answers);
  });
  expect(await box.text('log')).toBe('abcdef');
});

test('destroying the sandbox ends a call that is being waited for', async () => {
  const { box } = await withPipe();
  const blocked = await box.read(READ);

  await withSocket(server.key, async (client) => {
    const waiting = await subscribe(
      client,
      `mutation { awaitCall(sandbox: "${box.id}", id: "${blocked.id}", waitMs: 50000) { state } }`,
    );
    expect(await box.destroy()).toBe(true);
    expect((await waiting.next()).value.data.awaitCall.state).toBe('ENDED');
  });
});

test('a subscription delivers each blocked call as it ends, and ends with the sandbox', async () => {
  const { box, child, childPid } = await withPipe();
  const query = `subscription ($sandbox: ID!) { callFinished(sandbox: $sandbox) { pid state ... on DataResult { data { text } } } }`;

  await withSocket(server.key, async (client) => {
    const results = await subscribe(client, query, { sandbox: box.id });
    await child.read(READ);
    await box.write({ fd: 'p.1', data: 'one' });
    expect((await results.next()).value.data.callFinished).toEqual({
      pid: childPid,
      state: 'RETURNED',
      data: { text: 'one' },
    });

    await child.read(READ);
    await box.destroy();
    expect((await results.next()).value.data.callFinished).toEqual({
      pid: childPid,
      state: 'ENDED',
      data: null,
    });
    expect((await results.next()).done).toBe(true);
  });
});

test('a subscription to one call delivers it even if it has already ended', async () => {
  const { box, child } = await withPipe();
  const { id } = await box.read(READ);
  await child.write({ fd: 'p.1', data: 'early' });
  await box.getcwd();

  await withSocket(server.key, async (client) => {
    const results = client.iterate({
      query: `subscription { callFinished(sandbox: "${box.id}", id: "${id}") { ret } }`,
    });
    expect((await results.next()).value.data.callFinished.ret).toBe(5);
    expect((await results.next()).done).toBe(true);

    const unknown = client.iterate({
      query: 'subscription { callFinished(sandbox: "nope") { ret } }',
    });
    expect((await unknown.next()).value.errors[0].extensions.code).toBe('NOT_FOUND');
  });
});

test('a WebSocket needs the key, and its throwaway sandboxes end with their operation', async () => {
  const query = 'mutation { createSandbox(input: { throwaway: true }) { id } }';
  await expect(
    withSocket('wrong', (client) => client.iterate({ query }).next()),
  ).rejects.toMatchObject({ code: 4403 });

  const { value } = await withSocket(server.key, (client) => client.iterate({ query }).next());
  await expect(
    gql(`{ sandbox(id: "${value.data.createSandbox.id}") { id } }`),
  ).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('the name of a call that has just been woken can be used at once', async () => {
  const box = await sandbox({ limits: { cpus: 0.1 } });
  await box.batch([{ mkfifo: { path: 'p' } }, { fork: { as: 'child' } }]);
  // At the lowest priority, the woken process is slow to get its turn.
  await box.setpriority({ priority: 19 });

  for (let round = 0; round < 30; round++) {
    const { used } = await gql(`mutation {
      open(sandbox: "${box.id}", path: "p", as: "end${round}", waitMs: 0) { state }
      wake: open(process: "child", path: "p", flags: [O_WRONLY], as: "other") { ret }
      used: close(fd: "end${round}") { ret }
      close(process: "child", fd: "other") { ret }
    }`);
    expect(used.ret).toBe(0);
  }
});

test('a batch that is blocked does not hold up a process that it has finished with', async () => {
  const { box, child } = await withPipe();
  const batch = box.batch([
    { getpid: { process: 'child' } },
    { read: { ...READ, waitMs: 20_000 } },
  ]);
  let latest;
  while (latest?.state !== 'BLOCKED') {
    [latest] = (await box.query('history(last: 1) { state }')).history;
  }

  await child.write({ fd: 'p.1', data: 'x' });
  expect((await batch).results[1]).toMatchObject({ state: 'RETURNED', ret: 1 });
});

test('a library function that its process refused is not in the history', async () => {
  const { box, child } = await withPipe();
  await child._exit({ status: 0 });

  await expect(child.execvp({ file: 'true', argv: ['true'] })).rejects.toMatchObject({
    code: 'PROCESS_GONE',
  });
  expect((await box.query('history(last: 1) { call }')).history).toEqual([{ call: '_exit' }]);
});

test('a bad request over a WebSocket is BAD_USER_INPUT, and the socket carries on', async () => {
  const withMode = 'mutation ($mode: Mode!) { mkdir(path: "a", mode: $mode) { ret } }';
  const requests = [
    { query: 'mutation {' },
    { query: 'mutation { mkdir(path: "a", mode: 644) { ret } }' },
    { query: withMode },
    { query: withMode, variables: { mode: 644 } },
  ];

  await withSocket(server.key, async (client) => {
    for (const request of requests) {
      const errors = await client
        .iterate(request)
        .next()
        .then(
          ({ value }) => value.errors,
          (refusal) => refusal,
        );
      expect(errors[0].extensions.code).toBe('BAD_USER_INPUT');
    }
  });
});
