// The helper and its forks have powers that no guest has. The sandbox's root tries to get at them,
// directly and through the paths that they open.
import { PassThrough } from 'node:stream';
import { expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { outputOf, run, start, transfer } from '../support/index.js';
import { attempt, rootSandbox } from './guest.js';

async function keepersIn(box) {
  const { processes } = await box.query('processes { pid name }');
  return processes.filter(({ name }) => name === 'callbox-keeper').map(({ pid }) => pid);
}

/** An upload that has begun, and whose process waits for the rest. */
async function beginUpload(box, path) {
  const body = new PassThrough();
  body.write(Buffer.alloc(1 << 20));
  const response = transfer(box, `file?path=${path}`, body);
  await outputOf(box, 'until [ -e .callbox-* ]; do sleep 0.01; done');
  return () => (body.end(), response);
}

const allowedOf = (answers) => Object.keys(answers).filter((way) => answers[way] === 'ok');

test("the helper, a command's keeper and a transfer's process cannot be entered", async () => {
  const box = await rootSandbox();
  const finishUpload = await beginUpload(box, 'upload');
  const [mover] = await keepersIn(box);
  const commands = [await start(box, 'read _'), await start(box, { shell: 'read _', trace: true })];
  const keepers = (await keepersIn(box)).filter((pid) => pid !== mover);
  expect(keepers).toHaveLength(2);

  // Each of the ways works on a guest.
  const guest = await box.spawn();
  await guest.open({ path: '.' });
  expect(allowedOf(await attempt(box, 'reach', guest.pid))).toEqual(
    expect.arrayContaining(['prlimit', 'setpriority', 'sched_setaffinity', 'fd']),
  );

  for (const pid of [1, ...keepers]) {
    expect(allowedOf(await attempt(box, 'reach', pid))).toEqual([]);
  }
  // It has no more capabilities than root, which may therefore slow it down.
  expect(allowedOf(await attempt(box, 'reach', mover))).toEqual([
    'setpriority',
    'sched_setaffinity',
  ]);

  await outputOf(box, 'for signal in $(seq 64); do kill -$signal 1; done; true');
  for (const command of commands) {
    await command.send('\n');
    expect((await command.result()).verdict).toBe('OK');
  }
  expect((await finishUpload()).status).toBe(200);
});

test("links to the helper's memory and stream give a client nothing, and change nothing", async () => {
  const box = await rootSandbox();
  const targets = ['1/mem', '1/maps', '1/fd/0', '1/fd/1', '1/fd/3', 'self/mem', 'self/fd/3'];
  await box.symlink({ target: '/proc', path: 'proc' });

  for (const target of targets) {
    await box.symlink({ target: `/proc/${target}`, path: 'link' });
    for (const path of ['link', `proc/${target}`]) {
      expect((await transfer(box, `file?path=${path}`)).ok).toBe(false);
      expect(await box.text(path).catch(() => undefined)).toBeUndefined();
    }

    for (const path of ['link', `proc/${target}`]) {
      expect((await transfer(box, `file?path=${path}`, 'garbage')).ok).toBe(false);
      await expect(box.writeFiles([{ path, data: 'garbage' }])).rejects.toMatchObject({
        code: 'BAD_USER_INPUT',
      });
    }
    await box.writeFiles([{ path: 'link', data: 'in its place', mode: '0644' }]);
    expect(await outputOf(box, '[ ! -L link ] && cat link && rm link')).toBe('in its place');
  }
  expect((await transfer(box, 'archive?path=proc/1')).ok).toBe(false);
});

test('what root puts in place of a device is not opened for a new process', async () => {
  const box = await rootSandbox();
  // On native the first is a mount point, and stays.
  await run(box, 'ln -sf /proc/1/fd/0 /dev/null; ln -sf /proc/1/mem /dev/ptmx');

  const input = await (await box.spawn()).readlink({ path: '/proc/self/fd/0' });
  expect(input.data.text).toMatch(/^\/dev\/null/);
  expect(await outputOf(box, { argv: ['tty'], tty: true })).toMatch('/dev/pts/');
});

if (has('freePtrace')) {
  test("a fork's forged result does not make a keeper a controlled process", async () => {
    const box = await rootSandbox();
    const parent = await box.spawn();
    const forger = await start(box, { argv: ['./guest', 'forge', String(parent.pid)] });
    await forger.written('ready');
    const [keeper] = await keepersIn(box);

    const fork = await parent.fork();
    expect((fork.state === 'BLOCKED' ? await box.await(fork) : fork).ret).toBe(keeper);
    await expect(box.in(keeper).getpid()).rejects.toMatchObject({ code: 'PROCESS_GONE' });
    await forger.send('', true);
    expect((await forger.result()).verdict).toBe('OK');
  });
}

test('a command that makes its keeper its tracer still runs to its end', async () => {
  const result = await run(await rootSandbox(), { argv: ['./guest', 'traceme'] });
  expect([result.verdict, result.exitCode]).toEqual(['NONZERO_EXIT', 7]);
});
