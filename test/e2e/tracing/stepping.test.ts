import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { program, programsIn, run, sandbox, start } from '../support/index.js';
import { librariesWith, OWN_LOADER } from './scenarios.js';

const SOURCE = `
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
static int ends[2];
static volatile int flag;
static char byte, *self;
static void handle(int signal) { getppid(); }
static void *raise_flag(void *unused) { getppid(); flag = 1; return NULL; }
static void *replace(void *unused) { execl(self, self, "plain", NULL); return NULL; }
#define CASE(name) if (strcmp(argv[1], name) == 0)
int main(int argc, char **argv) {
  pthread_t thread;
  self = argv[0];
  CASE("plain") {
    int fd = open("out", O_WRONLY | O_CREAT, 0644);
    if (write(fd, "hi", 2) < 0) return errno;
    close(fd);
  }
  CASE("pipe") {
    pipe(ends);
    if (fork() == 0) _exit(read(ends[0], &byte, 1));
    write(ends[1], "x", 1);
    wait(NULL);
  }
  CASE("vfork") { if (vfork() == 0) replace(NULL); wait(NULL); }
  CASE("spin") { pthread_create(&thread, NULL, raise_flag, NULL); while (!flag); }
  CASE("thread-exec") { pthread_create(&thread, NULL, replace, NULL); pause(); }
  CASE("signals") {
    sigaction(SIGUSR1, &(struct sigaction){.sa_handler = handle}, NULL);
    return read(0, &byte, 1) < 0 ? errno : 0;
  }
  CASE("sleep") { usleep(100000); getppid(); sleep(100); }
  CASE("orphan") { if (fork()) return 3; creat("late", 0644); write(1, "late", 4); }
  CASE("many") { for (int i = 0; i < 10100; i++) getppid(); }
}`;

const names = (calls) => calls.map(({ call }) => call);

async function stepped(name, more = {}, files = [program('p', SOURCE)]) {
  const box = await sandbox({ files });
  return { box, command: await start(box, { argv: ['./p', name], stepping: true, ...more }) };
}

test.each(['dynamic', 'static'])(
  'each step makes one call of the program, and none of its start-up is shown (%s)',
  async (linking) => {
    const files =
      linking === 'static'
        ? [program('p', SOURCE)]
        : [program('p', SOURCE, '0755', [OWN_LOADER]), ...librariesWith()];
    const { box, command } = await stepped('plain', { trace: true }, files);
    const state = async () =>
      (await box.query('processes { pid state descriptors { fd } }')).processes
        .filter(({ pid }) => pid === command.pid)
        .map(({ state, descriptors }) => [state, descriptors.length])[0];

    expect(await command.look()).toMatchObject({
      made: [],
      stopped: [{ tid: command.pid, trace: 'openat(AT_FDCWD, "out", O_WRONLY|O_CREAT, 0644) = ?' }],
    });
    expect([await state(), await box.tree()]).toMatchObject([
      ['STOPPED', 3],
      { length: files.length },
    ]);
    expect(await command.step()).toMatchObject({
      made: [{ call: 'openat', ret: 3 }],
      stopped: [{ call: 'write', ret: null }],
      result: null,
    });
    expect([await state(), await box.text('/work/out')]).toEqual([['STOPPED', 4], '']);
    await command.step();
    expect(await box.text('/work/out')).toBe('hi');
    await command.step();

    const last = await command.step({}, 'result { calls { call } }');
    expect(last).toMatchObject({ made: [{ call: 'exit_group' }], stopped: [], blocked: [] });
    expect(names(last.result.calls).slice(-4)).toEqual(['openat', 'write', 'close', 'exit_group']);
    expect(await command.step()).toMatchObject({ made: [], result: { verdict: 'OK' } });
  },
);

test('until stops before a named call, and fail makes that call fail', async () => {
  const { box, command } = await stepped('plain');
  expect(names((await command.step({ until: ['write'] })).stopped)).toEqual(['write']);
  expect(await command.step({ fail: 'ENOSPC', until: [] })).toMatchObject({
    made: [{ call: 'write', errno: 'ENOSPC', injected: true }, { call: 'exit_group' }],
    result: { exitCode: 28 },
  });
  expect(await box.text('/work/out')).toBe('');
});

test('a call that blocks leaves the others free, and is listed when it returns', async () => {
  const { box, command } = await stepped('pipe');
  await command.step();
  const { stopped } = await command.step();
  expect(names(stopped)).toEqual(['write', 'read']);

  const reader = stopped[1].tid;
  expect(await command.step({ tid: reader })).toMatchObject({
    made: [],
    stopped: [{ call: 'write' }],
    blocked: [{ tid: reader, call: 'read' }],
  });
  const { processes } = await box.query('processes { pid state blockedIn { call fd } }');
  expect(processes).toContainEqual({
    pid: reader,
    state: 'BLOCKED',
    blockedIn: { call: 'read', fd: 3 },
  });
  await expect(command.step({ tid: reader })).rejects.toThrow(`These are: ${command.pid}.`);

  const { made } = await command.step();
  expect(made.map(({ trace }) => trace)).toEqual(['write(4, "x", 1) = 1', 'read(3, "x", 1) = 1']);
});

test('a parent waits in vfork while its child is stepped into another program', async () => {
  const { command } = await stepped('vfork');
  expect(await command.step()).toMatchObject({
    stopped: [{ call: 'execve' }],
    blocked: [{ tid: command.pid }],
  });
  const { made, stopped } = await command.step();
  expect(made).toMatchObject([{ call: 'execve', ret: 0 }, { tid: command.pid }]);
  expect(names(stopped)).toEqual(['wait4', 'openat']);
});

test('a thread that spins does not hold up the steps of another', async () => {
  const { command } = await stepped('spin');
  await command.step({ until: ['getppid'] });
  const { stopped } = await command.look();
  const { tid } = stopped.find(({ call }) => call === 'getppid');
  expect(tid).not.toBe(command.pid);
  if (stopped.length > 1) {
    expect(names((await command.step({ tid: command.pid })).stopped)).toEqual(['getppid']);
  }
  expect((await command.step({ tid, until: [] })).result.verdict).toBe('OK');
});

test('an exec by a second thread ends the stopped first one, and takes its id', async () => {
  const { command } = await stepped('thread-exec');
  const { stopped } = await command.step({ until: ['exec'] });
  const { tid } = stopped.find(({ call }) => call === 'execve');
  const step = await command.step({ tid });
  expect(step).toMatchObject({ stopped: [{ tid: command.pid, call: 'openat' }], blocked: [] });
  expect(step.made[0]).toMatchObject({ tid, call: 'execve', ret: 0 });
});

test('a handler is stepped, and signals that the program never sees make no step', async () => {
  const { command } = await stepped('signals');
  await command.step();
  await command.step({ waitMs: 0 });
  for (const signal of ['SIGWINCH', 'SIGSTOP', 'SIGCONT']) {
    await command.signal(signal);
    expect(await command.look({ waitMs: 50 })).toMatchObject({ made: [], stopped: [] });
  }
  await command.signal('SIGUSR1');
  expect(await command.look()).toMatchObject({
    made: [{ trace: expect.stringMatching(/^read.*ERESTARTSYS/) }],
    stopped: [{ call: 'getppid' }],
  });
  expect((await command.step({ until: [] })).result.exitCode).toBe(4);
});

test.each(['SIGTERM', 'SIGKILL'])('%s ends a stopped program before its call', async (signal) => {
  const { box, command } = await stepped('plain');
  await command.signal(signal);
  expect(await command.result()).toMatchObject({ verdict: 'SIGNALED', signal });
  expect(await command.step()).toMatchObject({ made: [], stopped: [], result: { signal } });
  expect([await programsIn(box), (await box.tree()).length]).toEqual([[], 1]);
});

test('Ctrl-C on its terminal ends a stopped program', async () => {
  const { command } = await stepped('plain', { tty: true });
  await command.send('\x03');
  expect(await command.result()).toMatchObject({ verdict: 'SIGNALED', signal: 'SIGINT' });
});

test('the wall limit counts the time that it runs, and not the time that it is stopped', async () => {
  const { command } = await stepped('sleep', { limits: { wallMs: 1000 } });
  await sleep(1200);
  expect(names((await command.step()).made)).toEqual(['clock_nanosleep']);
  const { result } = await command.step({ until: [] });
  expect(result.verdict).toBe('WALL_LIMIT');
  expect(result.usage.wallMs).toBeLessThan(2000);
});

test.each([false, true])(
  'an orphan is still stepped, and its output kept (tty: %s)',
  async (tty) => {
    const { command } = await stepped('orphan', { tty });
    await command.step();
    expect(await command.step({ tid: command.pid })).toMatchObject({
      made: [{ trace: 'exit_group(3) = ?' }],
      stopped: [{ call: expect.stringMatching(/creat|openat/) }],
      result: null,
    });
    const { result } = await command.step({ until: [] }, 'result { exitCode stdout { text } }');
    expect(result).toMatchObject({ exitCode: 3, stdout: { text: 'late' } });
  },
);

test('a child that is stopped when a signal ends the command runs on', async () => {
  const { box, command } = await stepped('orphan');
  await command.step();
  await run(box, `kill -KILL ${command.pid}`);
  expect((await command.result()).verdict).toBe('SIGNALED');
  expect((await run(box, 'until [ -e late ]; do sleep 0.01; done')).verdict).toBe('OK');
});

test('deny applies when the call is made, and a spared shell is not stepped', async () => {
  const more = { argv: null, shell: 'cd /work; ./p plain', spareShell: true, deny: ['write'] };
  const { command } = await stepped('plain', more);
  expect(await command.step()).toMatchObject({ made: [{ call: 'openat' }], result: null });
  expect((await command.step()).result.verdict).toBe('DENIED_CALL');
});

test('a long run lists its first 10,000 calls, and says so', async () => {
  const { command } = await stepped('many');
  const { made, madeTruncated, result } = await command.step({ until: [], waitMs: 50_000 });
  expect([made.length, madeTruncated, result.verdict]).toEqual([10_002, true, 'OK']);
});

test('steps that are sent at once are made one after another', async () => {
  const { command } = await stepped('plain');
  const steps = await Promise.all([command.step(), command.step(), command.step()]);
  expect(names(steps.flatMap(({ made }) => made)).sort()).toEqual(['close', 'openat', 'write']);
});

test('destroying the sandbox answers a step that waits', async () => {
  const { box, command } = await stepped('signals');
  const waiting = command.step({ until: [], waitMs: 50_000 }).catch((error) => error);
  await command.look({ waitMs: 50 });
  await box.destroy();
  expect(await waiting).toBeInstanceOf(Error);
});

test('mistakes are named, and make no step', async () => {
  const { box, command } = await stepped('plain');
  await expect(run(box, { argv: ['true'], stepping: true })).rejects.toThrow('from startCommand');
  await expect((await start(box, 'true')).step()).rejects.toThrow('with stepping: true');
  await expect(command.step({ until: ['wrte'] })).rejects.toThrow(/until\[0\].*"write"/);
  expect(await command.look()).toMatchObject({ made: [], stopped: [{ call: 'openat' }] });
  const missing = await start(box, { argv: ['./missing'], stepping: true });
  expect((await missing.step()).result.verdict).toBe('NOT_STARTED');
});
