import { expect, test } from '@jest/globals';
import { post, program, sandbox } from '../support/index.js';

const CREATE = { flags: ['O_RDWR', 'O_CREAT'] };

function traces({ results }) {
  return results.map(({ trace }) => trace);
}

test('a batch whose calls use each other’s results takes one round trip', async () => {
  const box = await sandbox();
  const batch = await box.batch([
    { open: { path: 'a', ...CREATE, as: 'f' } },
    { write: { fd: 'f', data: 'hello' } },
    { dup: { fd: 'f', as: 'f' } },
    { pread: { fd: 'f', count: 9, offset: 1 } },
    { pipe: { as: 'p' } },
    { fork: { as: 'child' } },
    { write: { process: 'child', fd: 'p.1', data: 'up' } },
    { read: { fd: 'p.0', count: 9 } },
  ]);

  expect(batch.roundTrips).toBe(1);
  expect(traces(batch).slice(0, 4)).toEqual([
    'open("a", O_RDWR|O_CREAT, 0666) = 3',
    'write(3, "hello", 5) = 5',
    'dup(3) = 4',
    'pread(4, "ello", 9, 1) = 4',
  ]);
  expect(batch.results[6].pid).toBe(batch.results[5].ret);
  expect(batch.results[7].data.text).toBe('up');
  expect((await box.query('names { name value }')).names).toContainEqual({ name: 'f', value: 4 });
});

test('a failed call binds -1, and later calls run unless stopOnError is set', async () => {
  const box = await sandbox();
  const calls = [
    { open: { path: 'missing', as: 'f' } },
    { close: { fd: 'f' } },
    { mkdir: { path: 'd' } },
  ];

  expect((await box.batch(calls, { stopOnError: true })).results).toMatchObject([
    { errno: 'ENOENT' },
  ]);
  expect(await box.tree()).toEqual([]);
  expect(traces(await box.batch(calls))).toEqual([
    'open("missing", O_RDONLY) = -1 ENOENT (No such file or directory)',
    'close(-1) = -1 EBADF (Bad file descriptor)',
    'mkdir("d", 0777) = 0',
  ]);
});

test('stopOnError also stops at a failure that the library function decides', async () => {
  const box = await sandbox();
  const other = await box.spawn();
  await other.batch([
    { open: { process: other.pid, path: 'a', ...CREATE } },
    { lockf: { process: other.pid, fd: 3, cmd: 'F_LOCK' } },
  ]);

  const calls = [
    { open: { path: 'a', as: 'f' } },
    { lockf: { fd: 'f', cmd: 'F_TEST' } },
    { mkdir: { path: 'd' } },
  ];
  expect((await box.batch(calls, { stopOnError: true })).results).toMatchObject([
    { errno: null },
    { errno: 'EACCES' },
  ]);
});

test('a batch with one call that cannot be sent makes none of them', async () => {
  const box = await sandbox();

  await expect(
    box.batch([{ mkdir: { path: 'd' } }, { close: { fd: 'nobody' } }]),
  ).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    completed: 0,
    message: expect.stringMatching(/^calls\[1\]: close\(fd\): The name "nobody" is not bound/),
  });
  expect(await box.tree()).toEqual([]);
});

test('each result has its own changes and snapshot when those are selected, and the batch has the sum', async () => {
  const box = await sandbox();
  const changes = 'changes { kind path } snapshot { entries { path } }';
  const batch = await box.batch(
    [{ mkdir: { path: 'a' } }, { rename: { oldPath: 'a', newPath: 'b' } }],
    {
      each: changes,
      whole: changes,
    },
  );

  expect(batch).toMatchObject({
    results: [
      {
        changes: [{ kind: 'CREATED', path: '/work/a' }],
        snapshot: { entries: [{ path: '/work/a' }] },
      },
      {
        changes: [{ kind: 'DELETED' }, { kind: 'CREATED' }],
        snapshot: { entries: [{ path: '/work/b' }] },
      },
    ],
    changes: [{ kind: 'CREATED', path: '/work/b' }],
    snapshot: { entries: [{ path: '/work/b' }] },
  });
});

test('a batch goes on past a blocked call in other processes, and says how far it got when refused', async () => {
  const box = await sandbox();
  await box.batch([{ pipe: { as: 'p' } }, { fork: { as: 'child' } }]);
  const read = { read: { fd: 'p.0', count: 1, waitMs: 0, as: 'got' } };

  const woken = await box.batch([
    read,
    { write: { process: 'child', fd: 'p.1', data: 'x' } },
    { getpid: {} },
  ]);
  expect(woken.results.map(({ state }) => state)).toEqual(['BLOCKED', 'RETURNED', 'RETURNED']);
  expect((await box.await(woken.results[0])).data.text).toBe('x');

  await expect(box.batch([{ mkdir: { path: 'd' } }, read, { getpid: {} }])).rejects.toMatchObject({
    code: 'PROCESS_BUSY',
    completed: 2,
    traces: ['mkdir("d", 0777) = 0', expect.stringContaining('<unfinished ...>')],
  });
});

test('a name that a blocked call is to bind cannot be used until it returns', async () => {
  const box = await sandbox();
  const other = await box.spawn();
  const calls = [
    { mkfifo: { path: 'p' } },
    { open: { path: 'p', as: 'f', waitMs: 0 } },
    { close: { process: other.pid, fd: 'f' } },
  ];

  await expect(box.batch(calls)).rejects.toMatchObject({
    code: 'PROCESS_BUSY',
    message: expect.stringContaining('"f"'),
  });
});

test('a batch may be empty, or have ten thousand calls, but no more', async () => {
  const box = await sandbox();
  const seeks = (count) =>
    Array.from({ length: count }, () => ({ lseek: { fd: 'f', offset: 1, whence: 'SEEK_CUR' } }));
  await box.creat({ path: 'a', as: 'f' });

  expect((await box.batch([])).results).toEqual([]);
  const { results } = await box.batch(seeks(10_000));
  expect(results.map(({ ret }) => ret)).toEqual(results.map((_, index) => index + 1));
  expect(results).toHaveLength(10_000);
  await expect(box.batch(seeks(10_001))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});

test('a batch that would bring back too much stops with the limit named', async () => {
  const box = await sandbox();
  await box.open({ path: '/dev/zero', as: 'zeros' });
  const calls = Array.from({ length: 40 }, () => ({ read: { fd: 'zeros', count: 4 << 20 } }));

  await expect(box.batch(calls)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    completed: expect.any(Number),
  });
  expect((await box.read({ fd: 'zeros', count: 1 })).ret).toBe(1);
});

test.each(['{}', '{ getpid: {}, getuid: {} }'])(
  'the step %s is refused, since it is not one call',
  async (step) => {
    const { errors } = await post(`mutation { batch(calls: [${step}]) { results { ret } } }`);
    expect(errors[0].extensions.code).toBe('BAD_USER_INPUT');
  },
);

test('the call after an exec finds its close-on-exec descriptors closed', async () => {
  const box = await sandbox({
    files: [program('rest', '#include <unistd.h>\nint main(void) { return pause(); }')],
  });
  const round = [
    { pipe2: { flags: ['O_CLOEXEC', 'O_NONBLOCK'], as: 'p' } },
    { fork: { as: 'child' } },
    { close: { fd: 'p.1' } },
    { execve: { process: 'child', path: 'rest', argv: ['rest'] } },
    { read: { fd: 'p.0', count: 1 } },
  ];
  const { results } = await box.batch(Array(30).fill(round).flat());

  expect(results.filter(({ call }) => call === 'read').map(({ ret }) => ret)).toEqual(
    Array(30).fill(0),
  );
});

test('a batch of 10,000 written in the query runs as a short one does, and its mistakes are found first', async () => {
  const { id } = await sandbox();
  const opening = '{ open: { path: "a", flags: [O_WRONLY, O_CREAT], mode: "0644", as: "f" } }';
  const writes = '{ write: { fd: "f", data: $data } } { write: { fd: "f", data: "c" } }'.repeat(
    4999,
  );
  const ending = (last, declared = '$data: Bytes!') =>
    post(
      `mutation (${declared}) { batch(sandbox: "${id}", calls: [${opening} ${writes} ${last}]) { results { ret } } }`,
      { data: 'ab', call: { getuid: {} } },
    );

  for (const [text, ...request] of [
    ['"odd" is not defined', '{ getuid: { odd: 1 } }'],
    ['exactly one key', '{ getuid: {}, getgid: {} }'],
    ['"$other" is not defined', '{ close: { fd: $other } }'],
    ['used in position expecting', '{ getuid: {} }', '$data: String!'],
    ['has 2002 characters', `{ access: { path: "a", mode: "${'x'.repeat(2000)}" } }`],
  ]) {
    const { data, errors } = await ending(...request);
    expect([data, errors[0].extensions.code]).toEqual([undefined, 'BAD_USER_INPUT']);
    expect(errors[0].message).toContain(text);
  }

  const { data } = await ending('$call', '$data: Bytes!, $call: Call!');
  const rets = data.batch.results.map(({ ret }) => ret);
  expect([rets.length, ...rets.slice(0, 3), ...rets.slice(-2)]).toEqual([10_000, 3, 2, 1, 1, 1000]);
});
