import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { program, runtime, sandbox, start } from '../support/index.js';

async function stepped(name) {
  const source = readFileSync(`examples/stepping/${name}.c`, 'utf8');
  // The tests' Docker image has no C library.
  const linking = runtime === 'native' ? [] : ['-static'];
  const box = await sandbox({ files: [program(name, source, '0755', linking)] });
  const command = await start(box, { argv: [`./${name}`], stepping: true });
  return { box, command, parent: command.pid };
}

/** Steps to just after the fork. */
async function forked(name) {
  const { box, command, parent } = await stepped(name);
  if ((await command.look()).stopped[0].call !== 'clone') {
    await command.step({ until: ['fork'] });
  }
  const child = Number((await command.step()).made[0].ret);
  const take = async (...tids) => {
    for (const tid of tids) {
      await command.step({ tid });
    }
  };
  return { box, command, parent, child, take };
}

test('the pipeline hangs because the parent still holds the writing end', async () => {
  const { box, command, parent } = await stepped('pipeline');
  let step = await command.look();
  while (step.stopped.length > 0) {
    const isLast = step.stopped.length === 1 && step.stopped[0].call === 'read';
    step = await command.step({ waitMs: isLast ? 300 : 5000 });
  }

  expect(step.result).toBeNull();
  expect(step.blocked.map(({ call }) => call).sort()).toEqual(['read', 'wait4']);
  await command.written('hello\n');
  const { processes } = await box.query('processes { pid descriptors { fd } }');
  const holders = processes.filter(({ descriptors }) => descriptors.some(({ fd }) => fd === 4));
  expect(holders.map(({ pid }) => pid)).toEqual([parent]);
});

test.each([
  ['one after the other', ['parent', 'parent', 'child', 'child'], 2],
  ['both read first', ['parent', 'child', 'parent', 'child'], 1],
])('the order of steps decides the race: %s', async (_, order, total) => {
  const race = await forked('race');
  await race.take(...order.map((who) => race[who]));
  const { result } = await race.command.step({ until: [] });
  expect(result.stdout.text).toBe(`total: ${total}\n`);
});

test('the locks are harmless if one process takes both', async () => {
  const { command, parent, take } = await forked('deadlock');
  await take(parent, parent, parent, parent);
  expect((await command.step({ until: [] })).result.stdout.text).toBe('both are done\n');
});

test('the locks deadlock if each process takes its first', async () => {
  const { box, command, parent, child, take } = await forked('deadlock');
  await take(parent, parent, parent, child, child, child, parent);
  const step = await command.step({ waitMs: 300 });

  expect(step).toMatchObject({ made: [], stopped: [], result: null });
  expect(step.blocked.map(({ trace }) => trace)).toEqual(Array(2).fill('flock(4, LOCK_EX) = ?'));
  const { locks } = await box.query('locks { path pid }');
  expect(locks).toHaveLength(2);
  expect(locks).toEqual(
    expect.arrayContaining([
      { path: '/work/a.lock', pid: parent },
      { path: '/work/b.lock', pid: child },
    ]),
  );
});
