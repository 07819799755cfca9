// What sandboxes keep, in real containers, under a budget so small that each test can fill it.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { MemoryBudget, Reservation } from '#memory';
import { openRuntime } from '#runtimes';
import { NO_OBSERVATION, Sandboxes, scopeOf } from '#sandbox';
import { CALLS } from '#syscalls';

const MB = 1 << 20;
const REQUESTER = { tenant: { name: 'test', quotas: undefined } };
const SHORT = { code: 'LIMIT_EXCEEDED', details: { limit: 'memory' } };
const CONTENT = { target: false, sha256: false, content: true };

/** A sandbox or a token may have 32 MiB. */
const budget = new MemoryBudget(128 * MB);
const folder = mkdtempSync(join(tmpdir(), 'callbox-budget-'));
const requests = [];
let sandboxes;

const create = (limits = {}) => sandboxes.create({ limits }, REQUESTER);
const zeros = (mb, after = '') => ({ shell: `head -c ${mb * MB} /dev/zero; ${after}` });

function request() {
  return requests[requests.push(new Reservation(budget.of('test').newPart('this token'))) - 1];
}

function batch(box, steps, observation = NO_OBSERVATION) {
  const calls = steps.map(([name, args]) => ({ definition: CALLS.get(name), args }));
  return box.calls.batch(
    calls,
    { stopOnError: false, observation, memory: request() },
    NO_OBSERVATION,
  );
}

async function untilWritten(command, size) {
  while (command.output.end < size) {
    await new Promise((resolve) => command.onProgress(resolve));
  }
}

beforeAll(async () => {
  const log = { debug() {}, info() {}, warn() {} };
  const runtime = await openRuntime({ name: 'native', dataDir: folder, log });
  sandboxes = new Sandboxes({
    runtime,
    defaultImage: 'host',
    maxSandboxes: 9,
    log,
    memory: budget,
  });
});

afterEach(async () => {
  requests.splice(0).forEach((each) => each.release());
  await Promise.all(
    sandboxes.list(REQUESTER.tenant).map(({ id }) => sandboxes.destroy(id, REQUESTER)),
  );
  expect(budget.all.used).toBe(0);
});

afterAll(async () => {
  await sandboxes.close();
  rmSync(folder, { recursive: true });
});

test('one large value in every call of a batch is refused before any call is made', async () => {
  const box = await create();
  const write = ['write', { fd: 1, data: 'x'.repeat(4_000_000) }];
  await expect(batch(box, Array(10_000).fill(write))).rejects.toMatchObject(SHORT);
  expect(box.dispatcher.history.total).toBe(0);
});

test('one large value in many files or arguments is never held many times', async () => {
  const box = await create();
  const data = 'x'.repeat(4 * MB);
  const memory = request();
  await box.writeFiles(Array(20).fill({ path: 'a', data }), memory);
  expect(memory.bytes).toBe(0);
  await expect(box.commands.run({ argv: Array(100_000).fill(data) })).rejects.toThrow(
    'arguments and environment',
  );
});

test('results that do not fit stop a batch, which says how far it came', async () => {
  const read = ['read', { fd: 'zero', count: MB }];
  const steps = [
    ['open', { path: '/dev/zero', flags: ['O_RDONLY'], as: 'zero' }],
    ...Array(50).fill(read),
  ];
  const error = await batch(await create(), steps).catch((each) => each);
  expect(error).toMatchObject(SHORT);
  expect(error.details.completed).toBeGreaterThan(1);
});

test('a sandbox keeps no more output of ended commands than its own memory, but always the latest', async () => {
  const { commands, memory } = await create({ memoryMb: 16 });
  const ids = [];
  for (const mb of [6, 6, 6, 15]) {
    const command = await commands.start(zeros(mb), false);
    await command.ended();
    ids.push(command.id);
    expect(memory.used).toBeLessThan(16 * MB);
  }
  expect(commands.list().map(({ id }) => id)).toEqual(ids.slice(-1));
});

test('ended commands and old output give way to a new command, and a server lives on', async () => {
  const { commands } = await create();
  const ended = await commands.start(zeros(12), false);
  await ended.ended();
  const server = await commands.start(zeros(14, 'read a'), false);
  await untilWritten(server, 14 * MB);

  const limits = { outputBytes: 64 * MB };
  const { verdict, stdout } = await commands.run({ ...zeros(24), limits }, { memory: request() });
  expect([verdict, stdout.size]).toEqual(['OK', 24 * MB]);
  expect(() => commands.get(ended.id)).toThrow('There is no command');
  expect([server.running, server.output.start > 0]).toEqual([true, true]);
});

test('a command whose output has no room fails, with no verdict, and its sandbox goes on', async () => {
  const { commands } = await create();
  const limits = { outputBytes: 64 * MB };
  await expect(commands.run({ ...zeros(40, 'sleep 100'), limits })).rejects.toMatchObject(SHORT);
  expect(commands.hasProcesses).toBe(false);
  expect((await commands.run(zeros(16))).verdict).toBe('OK');
});

test('a snapshot that has no room fails alone', async () => {
  const { commands, tree } = await create();
  await commands.run({ shell: `head -c ${12 * MB} /dev/zero | split -b ${MB}` });
  const memory = request();
  const snapshot = (holder) => tree.snapshot(scopeOf({}), CONTENT, holder);
  await snapshot(memory);
  await snapshot(memory);
  await expect(snapshot(memory)).rejects.toMatchObject(SHORT);
  expect((await snapshot(request())).contentBytes).toBe(12 * MB);
});

test('blocked calls are charged to their sandbox, which can still wake them when it is full', async () => {
  const box = await create();
  await batch(box, [['pipe', { as: 'p' }]]);
  const block = () =>
    batch(box, [
      ['fork', { as: 'child' }],
      ['read', { process: 'child', fd: 'p.0', count: 4 * MB, waitMs: 0 }],
    ]);
  for (let count = 0; count < 7; count++) {
    await block();
  }
  await expect(block()).rejects.toMatchObject(SHORT);
  const { results } = await batch(box, [['write', { fd: 'p.1', data: 'x' }]]);
  expect(results[0].ret).toBe(1n);
});

test('a subscriber that stalls keeps no output of a sandbox that has ended', async () => {
  const box = await create();
  const command = await box.commands.start(zeros(8, 'read a'), false);
  const stalled = command.watch(0);
  await untilWritten(command, 8 * MB);
  await sandboxes.destroy(box.id, REQUESTER);
  while (command.weight > MB) {
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
  await expect(stalled.next()).rejects.toThrow('destroyed');
});
