import { expect, test } from '@jest/globals';
import {
  deliveriesTo,
  fails,
  forkChild,
  interrupt,
  NO_SUCH_PID,
  sandbox,
  works,
} from '../support/index.js';

const LONG_WAIT = { waitMs: 30_000 };

/** A child that blocks in `call` until SIGTERM's default action ends it. */
async function endedWhileIn(call, args) {
  const box = await sandbox();
  const child = await forkChild(box);
  await child.sigprocmask({ signals: ['SIGUSR2'] });
  const blocked = await child[call]({ ...args, waitMs: 0 });
  await box.kill({ pid: child.pid, signal: 'SIGUSR2' });
  await box.kill({ pid: child.pid, signal: 'SIGCHLD' });
  expect((await box.await(blocked, { waitMs: 0 })).state).toBe('BLOCKED');

  await box.kill({ pid: child.pid, signal: 'SIGTERM' });
  expect((await box.await(blocked)).state).toBe('ENDED');
  expect((await box.wait()).status.signal).toBe('SIGTERM');
}

works('kill', 'delivers a signal with its sender, and with none only checks', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  await child.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  expect((await box.kill({ pid: child.pid })).trace).toBe(`kill(${child.pid}, 0) = 0`);
  const { pid } = await box.kill({ pid: child.pid, signal: 'SIGUSR1' });
  expect(await deliveriesTo(box, child.pid, 'signal code pid uid value')).toEqual([
    { signal: 'SIGUSR1', code: 'SI_USER', pid, uid: 1000, value: null },
  ]);
});

fails('kill', 'ESRCH', 'for no such process', async () => {
  const result = await (await sandbox()).kill({ pid: NO_SUCH_PID }, 'explanation');
  expect(result.explanation).toContain(`There is no process ${NO_SUCH_PID}`);
  return result;
});

fails('kill', 'EPERM', "for another user's process", async () => {
  const box = await sandbox();
  const { pid } = await box.spawn({ uid: 7 });
  const result = await box.kill({ pid, signal: 'SIGTERM' }, 'explanation');
  expect(result.explanation).toContain('has the user ids real 7, effective 7 and saved 7');
  return result;
});

works('killpg', 'reaches every process in the group and no other', async () => {
  const box = await sandbox();
  const [leader, member, outsider] = [
    await forkChild(box),
    await forkChild(box),
    await forkChild(box),
  ];
  await leader.setpgid();
  await member.setpgid({ pgid: leader.pid });
  await box.killpg({ pgid: leader.pid, signal: 'SIGINT' });
  for (const { pid } of [leader, member]) {
    expect((await box.waitpid({ pid })).status.signal).toBe('SIGINT');
  }
  expect((await outsider.getpid()).ret).toBe(outsider.pid);
});

fails('killpg', 'ESRCH', 'for an empty group', async () => {
  const result = await (await sandbox()).killpg({ pgid: NO_SUCH_PID }, 'explanation');
  expect(result.explanation).toBe(`No process is in group ${NO_SUCH_PID}.`);
  return result;
});

fails('killpg', 'EINVAL', 'for a negative group', async () =>
  (await sandbox()).killpg({ pgid: -5 }),
);

works('raise', 'acts before it returns', async () => {
  const child = await forkChild(await sandbox());
  await child.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  expect((await child.raise({ signal: 'SIGUSR1' })).trace).toBe('raise(SIGUSR1) = 0');
  expect(await deliveriesTo(child, child.pid, 'code pid')).toEqual([
    { code: 'SI_TKILL', pid: child.pid },
  ]);
  expect((await child.raise({ signal: 'SIGUSR2' })).state).toBe('ENDED');
});

async function withNoRoomForSignals() {
  const box = await sandbox();
  await box.setrlimit({ resource: 'RLIMIT_SIGPENDING', limit: { soft: 0, hard: 0 } });
  return box;
}

fails('raise', 'EAGAIN', 'when a real-time signal cannot be queued', async () =>
  (await withNoRoomForSignals()).raise({ signal: 'SIGRTMIN' }),
);

works('sigqueue', 'sends a value, with the real user of the sender', async () => {
  const box = await sandbox();
  const sender = await box.spawn({ uid: 0 });
  await sender.setresuid({ real: 7 });
  const { pid } = await box.sigprocmask({ signals: ['SIGRTMIN_3'] });
  expect((await sender.sigqueue({ pid, signal: 'SIGRTMIN_3', value: -42 })).trace).toBe(
    `sigqueue(${pid}, SIGRTMIN_3, -42) = 0`,
  );
  expect((await box.sigwaitinfo({ signals: ['SIGRTMIN_3'] })).info).toMatchObject({
    code: 'SI_QUEUE',
    pid: sender.pid,
    uid: 7,
    value: -42,
  });
});

fails('sigqueue', 'EAGAIN', 'beyond RLIMIT_SIGPENDING', async () => {
  const box = await withNoRoomForSignals();
  await box.getpid({ as: 'self' });
  return box.sigqueue({ pid: 'self', signal: 'SIGRTMIN' });
});

works(
  'sigaction',
  'sets an action, gives the old one, and with no handler only reads',
  async () => {
    const box = await sandbox();
    const signal = 'SIGINT';
    const action = { handler: 'RECORD', flags: ['SA_RESTART'], mask: ['SIGHUP', 'SIGRTMAX'] };
    expect((await box.sigaction({ signal, ...action })).trace).toBe(
      'sigaction(SIGINT, {sa_handler=RECORD, sa_mask=[HUP RTMAX], sa_flags=SA_RESTART|SA_SIGINFO}, {sa_handler=SIG_DFL, sa_mask=[], sa_flags=0}) = 0',
    );

    const recorded = { ...action, flags: ['SA_RESTART', 'SA_SIGINFO'] };
    expect((await box.sigaction({ signal })).previous).toEqual(recorded);
    expect((await box.sigaction({ signal, handler: 'SIG_IGN' })).previous).toEqual(recorded);
    expect((await box.raise({ signal })).ret).toBe(0);
    expect((await box.sigaction({ signal })).previous.handler).toBe('SIG_IGN');
  },
);

works('sigaction', 'with SA_RESETHAND handles a signal only once', async () => {
  const box = await sandbox();
  await box.sigaction({ signal: 'SIGINT', handler: 'RECORD', flags: ['SA_RESETHAND'] });
  expect((await box.raise({ signal: 'SIGINT' })).state).toBe('RETURNED');
  expect((await box.raise({ signal: 'SIGINT' })).state).toBe('ENDED');
});

fails('sigaction', 'EINVAL', 'for SIGKILL', async () =>
  (await sandbox()).sigaction({ signal: 'SIGKILL', handler: 'SIG_IGN' }),
);

test('sigaction refuses flags that it would have to drop for want of a handler', async () => {
  const box = await sandbox();
  await expect(box.sigaction({ signal: 'SIGINT', flags: ['SA_RESTART'] })).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
  });
});

works('sigprocmask', 'holds signals back, and merges those that are not real-time', async () => {
  const box = await sandbox();
  const { pid } = await box.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  expect((await box.sigprocmask({ signals: ['SIGUSR1', 'SIGKILL', 'SIGHUP'] })).trace).toBe(
    'sigprocmask(SIG_BLOCK, [HUP KILL USR1], []) = 0',
  );
  await box.raise({ signal: 'SIGUSR1' });
  await box.raise({ signal: 'SIGUSR1' });
  expect(await deliveriesTo(box, pid)).toEqual([]);

  const { previous } = await box.sigprocmask({ how: 'SIG_UNBLOCK', signals: ['SIGUSR1'] });
  expect(previous).toEqual(['SIGHUP', 'SIGUSR1']);
  expect(await deliveriesTo(box, pid)).toEqual([{ signal: 'SIGUSR1' }]);
  expect((await box.sigprocmask({ how: 'SIG_SETMASK' })).previous).toEqual(['SIGHUP']);
  expect((await box.sigprocmask({ how: 'SIG_SETMASK', signals: [] })).previous).toEqual(['SIGHUP']);
  expect((await box.sigprocmask()).previous).toEqual([]);
});

works('sigpending', 'lists what is held back, which a child does not inherit', async () => {
  const box = await sandbox();
  await box.sigprocmask({ signals: ['SIGINT', 'SIGTERM'] });
  await box.raise({ signal: 'SIGTERM' });
  expect((await box.sigpending()).signals).toEqual(['SIGTERM']);
  expect((await (await forkChild(box)).sigpending()).signals).toEqual([]);
});

works('sigsuspend', 'sleeps through masked and ignored signals', () =>
  endedWhileIn('sigsuspend', { mask: ['SIGUSR2'] }),
);

fails('sigsuspend', 'EINTR', 'once a handler has run, with the old mask back', async () => {
  const box = await sandbox();
  await box.sigprocmask({ signals: ['SIGUSR1'] });
  const result = await interrupt(box, () => box.sigsuspend({ mask: [], waitMs: 0 }));
  expect((await box.sigprocmask()).previous).toEqual(['SIGUSR1']);
  return result;
});

works('pause', 'sleeps through masked and ignored signals', () => endedWhileIn('pause', {}));

fails('pause', 'EINTR', 'once a handler has run, even under SA_RESTART', async () => {
  const box = await sandbox();
  const result = await interrupt(box, () => box.pause({ waitMs: 0 }), ['SA_RESTART']);
  expect(result.explanation).toContain('handlers for SIGUSR1. pause is never restarted');
  return result;
});

works('sigwaitinfo', 'blocks until a signal comes, and takes it', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  await box.sigprocmask({ signals: ['SIGCHLD'] });
  const blocked = await box.sigwaitinfo({ signals: ['SIGCHLD'], waitMs: 0 });
  await child.raise({ signal: 'SIGKILL' });
  expect((await box.await(blocked)).trace).toBe(
    `sigwaitinfo([CHLD], {si_signo=SIGCHLD, si_code=CLD_KILLED, si_pid=${child.pid}, si_uid=1000, si_status=SIGKILL}) = 17 (SIGCHLD)`,
  );
  expect((await box.sigpending()).signals).toEqual([]);
});

fails('sigwaitinfo', 'EINTR', "when another signal's handler runs", async () => {
  const box = await sandbox();
  return interrupt(box, () => box.sigwaitinfo({ signals: ['SIGHUP'], waitMs: 0 }));
});

works(
  'sigtimedwait',
  'takes a pending signal, here one that names a ready descriptor',
  async () => {
    const box = await sandbox();
    const { results } = await box.batch([
      { sigprocmask: { signals: ['SIGRTMIN'] } },
      { getpid: { as: 'self' } },
      { pipe: { as: 'p' } },
      { fcntl: { fd: 'p.0', cmd: 'F_SETOWN', pid: 'self' } },
      { fcntl: { fd: 'p.0', cmd: 'F_SETSIG', signal: 'SIGRTMIN' } },
      { fcntl: { fd: 'p.0', cmd: 'F_SETFL', flags: ['O_ASYNC'] } },
      { write: { fd: 'p.1', data: 'x' } },
      { sigtimedwait: { signals: ['SIGRTMIN'], timeout: {} } },
    ]);
    expect(results.at(-1).info).toMatchObject({ code: 'POLL_IN', fd: 3, pid: null });
  },
);

fails('sigtimedwait', 'EAGAIN', 'when the time is up', async () =>
  (await sandbox()).sigtimedwait({ signals: ['SIGHUP'], timeout: { nsec: 1000 } }),
);

works('signalfd', 'makes pending signals readable, and can change which', async () => {
  const box = await sandbox();
  await box.sigprocmask({ signals: ['SIGINT'] });
  await box.raise({ signal: 'SIGINT' });
  const made = await box.signalfd({ signals: ['SIGHUP'], flags: ['SFD_NONBLOCK'], as: 's' });
  expect(made.trace).toBe('signalfd(-1, [HUP], SFD_NONBLOCK) = 3');
  expect((await box.read({ fd: 's', count: 128 })).errno).toBe('EAGAIN');

  await box.signalfd({ fd: 's', signals: ['SIGINT'] });
  const { data } = await box.read({ fd: 's', count: 128 });
  expect(Buffer.from(data.base64, 'base64').readUInt32LE()).toBe(2);
});

fails('signalfd', 'EINVAL', 'for a descriptor of another kind', async () =>
  (await sandbox()).signalfd({ fd: 0, signals: [] }),
);

works('alarm', 'returns what the last alarm had left, and ends a process by default', async () => {
  const box = await sandbox();
  expect((await box.alarm({ seconds: 1000 })).ret).toBe(0);
  const { ret } = await box.alarm({ seconds: 0 });
  expect(ret).toBeGreaterThan(900);
  expect(ret).toBeLessThanOrEqual(1000);

  await (await forkChild(box)).alarm({ seconds: 1 });
  expect((await box.wait(LONG_WAIT)).status.signal).toBe('SIGALRM');
});

works('getitimer', 'reads one timer and not the others', async () => {
  const box = await sandbox();
  const setting = { interval: { sec: 5, usec: 0 }, value: { sec: 1000 } };
  await box.setitimer({ which: 'ITIMER_VIRTUAL', setting });
  const read = await box.getitimer({ which: 'ITIMER_VIRTUAL' });
  expect(read.setting.interval).toEqual(setting.interval);
  expect(read.setting.value.sec).toBeGreaterThan(900);
  expect((await box.getitimer()).trace).toBe(
    'getitimer(ITIMER_REAL, {it_interval={tv_sec=0, tv_usec=0}, it_value={tv_sec=0, tv_usec=0}}) = 0',
  );
});

works('setitimer', 'sends SIGALRM again and again', async () => {
  const box = await sandbox();
  const signals = ['SIGALRM'];
  await box.sigprocmask({ signals });
  await box.setitimer({ setting: { value: { usec: 1000 }, interval: { usec: 2000 } } });
  for (let count = 0; count < 2; count++) {
    expect((await box.sigwaitinfo({ signals, ...LONG_WAIT })).info.code).toBe('SI_KERNEL');
  }
  expect((await box.setitimer({ setting: {} })).previous.interval.usec).toBe(2000);
});

fails('setitimer', 'EINVAL', 'for a million microseconds', async () =>
  (await sandbox()).setitimer({ setting: { value: { usec: 1_000_000 } } }),
);

works('tgkill', 'delivers a signal to a thread', async () => {
  const box = await sandbox();
  await box.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  const child = await forkChild(box);
  await box.tgkill({ pid: child.pid, tid: child.pid, signal: 'SIGUSR1' });
  await child.getpid();
  expect(await deliveriesTo(box, child.pid, 'signal code')).toEqual([
    { signal: 'SIGUSR1', code: 'SI_TKILL' },
  ]);
});

fails('tgkill', 'ESRCH', 'for a thread of another process', async () => {
  const box = await sandbox();
  const { pid, ret: tid } = await box.fork();
  return box.tgkill({ pid, tid });
});

works('sigaltstack', 'gives a handler with SA_ONSTACK the memory to run on', async () => {
  const box = await sandbox();
  const size = 65536;
  const { ret } = await box.mmap({
    length: size,
    flags: ['MAP_PRIVATE', 'MAP_ANONYMOUS'],
    as: 'm',
  });
  const isUsed = async () =>
    /[^A=]/.test((await box.readMemory({ address: 'm', count: size })).data.base64);
  const { previous } = await box.sigaltstack({ stack: { address: 'm', size } });
  expect(previous.flags).toEqual(['SS_DISABLE']);
  expect((await box.sigaltstack()).previous).toEqual({ address: ret, size, flags: [] });

  for (const flags of [[], ['SA_ONSTACK']]) {
    await box.sigaction({ signal: 'SIGUSR1', handler: 'RECORD', flags });
    await box.raise({ signal: 'SIGUSR1' });
    expect(await isUsed()).toBe(flags.length > 0);
  }
});

fails('sigaltstack', 'ENOMEM', 'for a stack that is too small', async () =>
  (await sandbox()).sigaltstack({ stack: { size: 100 } }),
);
