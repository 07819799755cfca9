import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { processesIn } from '../../runtimes/host.js';
import { compiled, outputOf, program, programsIn, run, sandbox, start } from '../support/index.js';

const TROUBLE = program(
  'trouble',
  `
  #include <signal.h>
  #include <stdlib.h>
  #include <string.h>
  #include <time.h>
  #include <unistd.h>
  static void spin(int ms) { while (clock() < ms * 1000L) {} }
  static void hold(int mb) { for (; mb > 0; mb--) { char *volatile block = malloc(1 << 20); memset(block, 1, 1 << 20); } }
  int main(int count, char **words) {
    int amount = count > 2 ? atoi(words[2]) : 0;
    if (!strcmp(words[1], "spin")) spin(amount);
    if (!strcmp(words[1], "hold")) hold(amount);
    if (!strcmp(words[1], "keep")) for (hold(amount);;) {}
    if (!strcmp(words[1], "bomb")) for (;;) if (fork() == 0) setsid();
    if (!strcmp(words[1], "unwaited")) {
      signal(SIGCHLD, SIG_IGN);
      for (int ends[2]; pipe(ends) == 0; close(ends[0])) {
        if (fork() == 0) { spin(amount); _exit(0); }
        close(ends[1]);
        read(ends[0], ends + 1, 1);
      }
    }
  }`,
);

/** From outside the sandbox, stops one thread until its own input ends. */
const HOLD_THREAD = `
  #include <stdlib.h>
  #include <sys/ptrace.h>
  #include <sys/wait.h>
  #include <unistd.h>
  int main(int count, char **words) {
    int thread = atoi(words[1]);
    return ptrace(PTRACE_SEIZE, thread, 0, 0) || ptrace(PTRACE_INTERRUPT, thread, 0, 0) ||
           waitpid(thread, 0, __WALL) < 0 || write(1, "held", 4) < 0 || read(0, &count, 1);
  }`;

/** Only once the limit is known to hold is anything run that would take the machine without it. */
async function confined(limits) {
  const box = await sandbox({ files: [TROUBLE], limits });
  expect(await box.query('unenforced')).toEqual({ unenforced: [] });
  return box;
}

async function expectNextCommand(box) {
  expect(await outputOf(box, 'echo a | cat')).toBe('a\n');
  expect(await programsIn(box)).toEqual([]);
}

test('CPU time is summed over the tree, however its processes hide', async () => {
  const box = await confined();
  const spinners = [
    './trouble spin 99999',
    'while :; do ./trouble spin 20; done',
    '(setsid ./trouble spin 99999 &); (setsid ./trouble spin 99999 &); sleep 1000',
    './trouble unwaited 100',
  ];

  for (const spinner of spinners) {
    const result = await run(box, { shell: `echo before; ${spinner}`, limits: { cpuMs: 250 } });
    expect(result).toMatchObject({
      verdict: 'CPU_LIMIT',
      signal: 'SIGKILL',
      stdout: { text: 'before\n' },
    });
    expect(result.usage.cpuMs).toBeGreaterThanOrEqual(250);
    await expectNextCommand(box);
  }
});

test('a sleeper meets the wall limit and not the CPU limit', async () => {
  const box = await sandbox();
  for (const shell of [
    'setsid sleep 1000 & sleep 1000',
    'kill -STOP $$',
    'exec >&- 2>&-; sleep 1000',
  ]) {
    const result = await run(box, { shell, limits: { cpuMs: 150, wallMs: 200 } });
    expect(result).toMatchObject({ verdict: 'WALL_LIMIT', exitCode: null, signal: 'SIGKILL' });
    expect(result.usage.wallMs).toBeGreaterThanOrEqual(200);
    await expectNextCommand(box);
  }
});

test("a time limit holds while the helper's main thread is held up", async () => {
  const box = await sandbox();
  const command = await start(
    box,
    {
      shell: 'readlink /proc/self/ns/pid; exec sleep 1000',
      limits: { wallMs: 1500 },
    },
    { trackChanges: false },
  );
  const [{ data }] = await command.written('\n');
  const helper = processesIn(data.text.trim()).find((pid) =>
    /^NSpid:.*\t1$/m.test(readFileSync(`/proc/${pid}/status`, 'utf8')),
  );

  const holder = spawn(compiled(HOLD_THREAD), [String(helper)]);
  try {
    await once(holder.stdout, 'data');
    expect((await command.result()).verdict).toBe('WALL_LIMIT');
  } finally {
    holder.stdin.end();
  }
});

test('usage is that of the command alone', async () => {
  const box = await confined();
  const neighbour = await start(box, './trouble hold 60; echo held; ./trouble spin 99999');
  await neighbour.written('held');

  const heavy = await run(box, './trouble spin 100; ./trouble hold 20; ./trouble spin 100');
  const light = await run(box, { argv: ['sleep', '0.2'] });
  expect(heavy.usage.cpuMs).toBeGreaterThanOrEqual(200);
  expect(heavy.usage.maxRssKb).toBeGreaterThan(20 << 10);
  expect(heavy.usage.maxRssKb).toBeLessThan(40 << 10);
  expect(light.usage.wallMs).toBeGreaterThanOrEqual(200);
  expect(light.usage.cpuMs).toBeLessThan(100);
  expect(light.usage.maxRssKb).toBeLessThan(10 << 10);

  const killed = await run(box, { shell: './trouble keep 20; true', limits: { cpuMs: 500 } });
  expect(killed.verdict).toBe('CPU_LIMIT');
  expect(killed.usage.maxRssKb).toBeGreaterThan(20 << 10);
});

test('a flood keeps its first part, and output that just fits is no flood', async () => {
  const box = await sandbox();
  const limits = { outputBytes: 1000 };

  expect(await run(box, { shell: 'echo note >&2; setsid yes & yes', limits })).toMatchObject({
    verdict: 'OUTPUT_LIMIT',
    stdout: { text: 'y\n'.repeat(500), truncated: true },
    stderr: { text: 'note\n', truncated: false },
  });
  await expectNextCommand(box);
  expect((await run(box, { shell: 'yes | head -c 1001 >&2', limits })).verdict).toBe(
    'OUTPUT_LIMIT',
  );
  expect(await run(box, { shell: 'yes | head -c 1000', limits })).toMatchObject({
    verdict: 'OK',
    stdout: { size: 1000, truncated: false },
  });
});

test('a fork bomb is stopped, even one that outlives its command', async () => {
  const box = await confined({ processes: 48 });

  expect((await run(box, { shell: './trouble bomb', limits: { cpuMs: 300 } })).verdict).toBe(
    'CPU_LIMIT',
  );
  await expectNextCommand(box);
  expect(
    (await run(box, { shell: './trouble bomb', limits: { wallMs: 200 }, trace: true })).verdict,
  ).toBe('WALL_LIMIT');
  await expectNextCommand(box);
  expect((await run(box, './trouble bomb &')).verdict).toBe('OK');
  await expectNextCommand(box);
});

test('a disk filler gets ENOSPC', async () => {
  const box = await sandbox({ limits: { diskMb: 2 } });

  expect(await run(box, 'cat /dev/zero >big')).toMatchObject({
    verdict: 'NONZERO_EXIT',
    stderr: { text: expect.stringMatching(/No space left/) },
  });
  expect(await outputOf(box, 'rm big; echo a >small; cat small')).toBe('a\n');
});

test("the sandbox's root does not escape by stopping or killing its keeper", async () => {
  const box = await sandbox({ uid: 0 });

  expect(
    (await run(box, { shell: 'while :; do kill -STOP $PPID; done', limits: { wallMs: 200 } }))
      .verdict,
  ).toBe('WALL_LIMIT');
  expect((await run(box, 'kill -STOP $PPID; exit 4')).exitCode).toBe(4);
  expect(
    await run(box, 'setsid sleep 1000 & echo bye; kill -KILL $PPID; sleep 1000'),
  ).toMatchObject({
    verdict: 'SIGNALED',
    signal: 'SIGKILL',
    stdout: { text: 'bye\n' },
  });
  await expectNextCommand(box);
  expect((await run(box, 'cat /proc/$PPID/fd/3 /proc/$PPID/environ')).stderr.text).toMatch(
    /denied.*denied/s,
  );
});
