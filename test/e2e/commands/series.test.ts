// Commands that come one after another find their keeper started. Nothing else may tell.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { outputOf, program, run, sandbox } from '../support/index.js';

const PAUSE_MS = 600;
const TICK_MS = 10;

const ROOM = `#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>
int main(void) {
  int ends[2], count = 0;
  char byte;
  if (pipe(ends) < 0) return 1;
  for (pid_t pid; (pid = fork()) >= 0; count++) {
    if (pid == 0) return close(ends[1]), read(ends[0], &byte, 1);
  }
  close(ends[1]);
  while (wait(NULL) > 0) {}
  printf("%d", count);
}`;

async function series(box) {
  for (const word of ['a', 'b', 'c']) {
    expect(await outputOf(box, { argv: ['echo', word] })).toBe(`${word}\n`);
  }
}

test('the keeper is there before the command, whose own clocks start with it', async () => {
  const box = await sandbox();
  await series(box);
  await sleep(PAUSE_MS);

  const began = performance.now();
  const { stdout, usage } = await run(box, "cut -d' ' -f22 /proc/$PPID/stat /proc/$$/stat");
  const [keeper, own] = stdout.text.split('\n').map((ticks) => ticks * TICK_MS);
  expect(usage.wallMs).toBeLessThan(performance.now() - began);
  expect(own - keeper).toBeGreaterThan(PAUSE_MS / 4);
});

test('each command of a series has its own input, user, limits and verdict', async () => {
  const box = await sandbox();
  await series(box);

  expect(await outputOf(box, { argv: ['cat'], stdin: 'in' })).toBe('in');
  expect(await outputOf(box, { argv: ['id', '-u'], uid: 7 })).toBe('7\n');
  expect((await run(box, { argv: ['nope'] })).errno).toBe('ENOENT');
  expect(await run(box, { argv: ['yes'], limits: { outputBytes: 4 } })).toMatchObject({
    verdict: 'OUTPUT_LIMIT',
    stdout: { text: 'y\ny\n' },
  });
  expect((await run(box, { argv: ['sleep', '9'], limits: { wallMs: 100 } })).verdict).toBe(
    'WALL_LIMIT',
  );
  expect((await run(box, { shell: 'while :; do :; done', limits: { cpuMs: 50 } })).verdict).toBe(
    'CPU_LIMIT',
  );
});

test('a series costs nobody a place among the processes', async () => {
  const box = await sandbox({ limits: { processes: 6 }, files: [program('room', ROOM)] });
  const room = (more) => outputOf(box, { argv: ['./room'], ...more });
  const alone = await room();
  expect(alone).toBe('2');

  for (const more of [{}, { tty: true }, { trace: true }]) {
    await series(box);
    expect(await room(more)).toBe(alone);
  }

  await series(box);
  expect((await box.query('processes { name }')).processes).toEqual([{ name: 'controlled' }]);

  await series(box);
  await sleep(PAUSE_MS / 4);
  const { results } = await box.batch(Array(6).fill({ fork: {} }));
  expect(results.map(({ errno }) => errno)).toEqual([null, null, null, null, null, 'EAGAIN']);
});

test('no keeper waits beside a program that is not a command', async () => {
  const box = await sandbox();
  const script = 'until [ -e go ]; do sleep 0.05; done; sleep 0.3; cat /proc/*/comm >s; mv s seen';
  await (await box.spawn()).execve({ path: '/bin/sh', argv: ['sh', '-c', script] });

  await series(box);
  await outputOf(box, { argv: ['touch', 'go'] });
  await sleep(PAUSE_MS);

  await outputOf(box, 'until [ -e seen ]; do sleep 0.05; done');
  expect(await box.text('seen')).toContain('controlled\n');
  expect(await box.text('seen')).not.toContain('callbox-keeper');
});
