import { expect } from '@jest/globals';
import { fails, interrupt, sandbox, works } from '../support/index.js';

const NO_SUCH_CLOCK = { extraBits: 100 };
const LONG_WAIT = { waitMs: 30_000 };
const MILLISECOND = { nsec: 1_000_000 };
const SLOW = { interval: { sec: 7, nsec: 5 }, value: { sec: 1000 } };

const nanoseconds = ({ sec, nsec }) => BigInt(sec) * 1_000_000_000n + BigInt(nsec);

/** A coarse clock may be a tick behind, hence the second of slack. */
async function expectPresent(readSeconds) {
  const box = await sandbox();
  const before = Math.floor(Date.now() / 1000) - 1;
  const seconds = await readSeconds(box);
  expect(seconds).toBeGreaterThanOrEqual(before);
  expect(seconds).toBeLessThanOrEqual(Date.now() / 1000);
}

function expectSlow({ interval, value }) {
  expect(interval).toEqual(SLOW.interval);
  expect(value.sec).toBeGreaterThan(900);
}

async function withTimer(event) {
  const box = await sandbox();
  await box.sigprocmask({ signals: ['SIGALRM', 'SIGRTMIN'] });
  await box.timer_create({ clock: 'CLOCK_MONOTONIC', event, as: 't' });
  return box;
}

works('time', 'returns the present second', () =>
  expectPresent(async (box) => (await box.time()).ret),
);

works('gettimeofday', 'reads the present time', () =>
  expectPresent(async (box) => (await box.gettimeofday()).time.sec),
);

works('clock_gettime', 'reads the chosen clock', () =>
  expectPresent(async (box) => {
    const { trace } = await box.clock_gettime({ clock: 'CLOCK_PROCESS_CPUTIME_ID' });
    expect(trace).toMatch(
      /^clock_gettime\(CLOCK_PROCESS_CPUTIME_ID, {tv_sec=0, tv_nsec=\d+}\) = 0$/,
    );
    return (await box.clock_gettime()).time.sec;
  }),
);

fails('clock_gettime', 'EINVAL', 'for no such clock', async () =>
  (await sandbox()).clock_gettime(NO_SUCH_CLOCK),
);

works('clock_getres', 'gives a coarse clock a step of a tick', async () => {
  const { resolution } = await (await sandbox()).clock_getres({ clock: 'CLOCK_MONOTONIC_COARSE' });
  expect(resolution.sec).toBe(0);
  expect(resolution.nsec).toBeGreaterThanOrEqual(MILLISECOND.nsec);
});

fails('clock_getres', 'EINVAL', 'for no such clock', async () =>
  (await sandbox()).clock_getres(NO_SUCH_CLOCK),
);

works('nanosleep', 'sleeps for at least the time given', async () => {
  const now = { clock_gettime: { clock: 'CLOCK_MONOTONIC' } };
  const sleep = { nanosleep: { time: { nsec: 20_000_000 }, ...LONG_WAIT } };
  const [before, slept, after] = (await (await sandbox()).batch([now, sleep, now])).results;
  expect(slept.trace).toBe('nanosleep({tv_sec=0, tv_nsec=20000000}, ...) = 0');
  expect(nanoseconds(after.time) - nanoseconds(before.time)).toBeGreaterThanOrEqual(20_000_000n);
});

fails('nanosleep', 'EINTR', 'when a handler runs, and gives what was left', async () => {
  const box = await sandbox();
  const result = await interrupt(box, () => box.nanosleep({ time: { sec: 1000 }, waitMs: 0 }));
  expect(result.remaining.sec).toBeGreaterThan(900);
  return result;
});

fails('nanosleep', 'EINVAL', 'for a negative time', async () =>
  (await sandbox()).nanosleep({ time: { sec: -1 } }),
);

works('clock_nanosleep', 'returns at once for a moment that has passed', async () => {
  const box = await sandbox();
  const { time } = await box.clock_gettime();
  expect((await box.clock_nanosleep({ flags: ['TIMER_ABSTIME'], time })).ret).toBe(0);
  expect((await box.clock_nanosleep({ time, waitMs: 0 })).state).toBe('BLOCKED');
});

fails('clock_nanosleep', 'EINTR', 'with nothing left over from an absolute sleep', async () => {
  const box = await sandbox();
  const time = { sec: 2 ** 33 };
  const result = await interrupt(box, () =>
    box.clock_nanosleep({ flags: ['TIMER_ABSTIME'], time, waitMs: 0 }),
  );
  expect(result.remaining).toBeNull();
  return result;
});

works('timer_create', 'binds the id, within a batch too, and sends the chosen signal', async () => {
  const box = await withTimer();
  const { results } = await box.batch([
    { timer_create: { event: { signal: 'SIGRTMIN', value: 77 }, as: 'second' } },
    { timer_settime: { id: 'second', setting: { value: MILLISECOND } } },
    { sigwaitinfo: { signals: ['SIGRTMIN'], ...LONG_WAIT } },
  ]);
  const [{ timerId, trace }, , { info }] = results;
  expect(trace).toBe(
    `timer_create(CLOCK_REALTIME, {sigev_notify=SIGEV_SIGNAL, sigev_signo=SIGRTMIN, sigev_value.sival_int=77}, [${timerId}]) = 0`,
  );
  expect(info).toMatchObject({ code: 'SI_TIMER', timerId, value: 77, overrun: 0, pid: null });
});

fails('timer_create', 'EOPNOTSUPP', 'for a clock that has no timers', async () =>
  (await sandbox()).timer_create({ clock: 'CLOCK_MONOTONIC_RAW' }),
);

works('timer_settime', 'gives the old setting, and by default sends SIGALRM', async () => {
  const box = await withTimer();
  await box.timer_settime({ id: 't', setting: SLOW });
  const past = { flags: ['TIMER_ABSTIME'], setting: { value: { nsec: 1 } } };
  expectSlow((await box.timer_settime({ id: 't', ...past })).previous);
  expect((await box.sigwaitinfo({ signals: ['SIGALRM'], ...LONG_WAIT })).info.code).toBe(
    'SI_TIMER',
  );
});

fails('timer_settime', 'EINVAL', 'for a billion nanoseconds', async () =>
  (await withTimer()).timer_settime({ id: 't', setting: { value: { nsec: 1e9 } } }),
);

works('timer_gettime', 'reads what a silent timer has left', async () => {
  const box = await withTimer({ notify: 'SIGEV_NONE' });
  await box.timer_settime({ id: 't', setting: SLOW });
  expectSlow((await box.timer_gettime({ id: 't' })).setting);
});

fails('timer_gettime', 'EINVAL', 'in a child, which inherits no timers', async () => {
  const box = await withTimer();
  await box.fork({ as: 'child' });
  return box.in('child').timer_gettime({ id: 't' });
});

works('timer_getoverrun', 'counts the expiries that one signal stood for', async () => {
  const box = await withTimer();
  // It first expired long ago, so the periods since then are overruns.
  const { time } = await box.clock_gettime({ clock: 'CLOCK_MONOTONIC' });
  const setting = { value: { sec: time.sec - 1 }, interval: { nsec: 100_000_000 } };
  await box.timer_settime({ id: 't', flags: ['TIMER_ABSTIME'], setting });
  const { info } = await box.sigwaitinfo({ signals: ['SIGALRM'], ...LONG_WAIT });
  expect(info.overrun).toBeGreaterThanOrEqual(9);
  expect((await box.timer_getoverrun({ id: 't' })).ret).toBe(info.overrun);
});

fails('timer_getoverrun', 'EINVAL', 'for no such timer', async () =>
  (await sandbox()).timer_getoverrun({ id: 5 }),
);

works('timer_delete', 'frees the id', async () => {
  const box = await withTimer();
  await box.timer_delete({ id: 't' });
  expect((await box.timer_gettime({ id: 't' })).errno).toBe('EINVAL');
});

fails('timer_delete', 'EINVAL', 'for no such timer', async () =>
  (await sandbox()).timer_delete({ id: 5 }),
);

works('timerfd_create', 'makes a descriptor with nothing to read yet', async () => {
  const box = await sandbox();
  const { trace } = await box.timerfd_create({ flags: ['TFD_NONBLOCK', 'TFD_CLOEXEC'] });
  expect(trace).toBe('timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK|TFD_CLOEXEC) = 3');
  expect((await box.read({ fd: 3, count: 8 })).errno).toBe('EAGAIN');
});

fails('timerfd_create', 'EINVAL', 'for a clock of processor time', async () =>
  (await sandbox()).timerfd_create({ clock: 'CLOCK_PROCESS_CPUTIME_ID' }),
);

works('timerfd_settime', 'makes the descriptor readable when it expires', async () => {
  const box = await sandbox();
  await box.timerfd_create({ as: 't' });
  await box.timerfd_settime({ fd: 't', setting: SLOW });
  expectSlow((await box.timerfd_settime({ fd: 't', setting: { value: MILLISECOND } })).previous);
  const { data } = await box.read({ fd: 't', count: 8, ...LONG_WAIT });
  expect(Buffer.from(data.base64, 'base64').readBigUInt64LE()).toBe(1n);
});

fails('timerfd_settime', 'EINVAL', 'for a descriptor of another kind', async () =>
  (await sandbox()).timerfd_settime({ fd: 0, setting: {} }),
);

works('timerfd_gettime', 'reads what the timer has left', async () => {
  const box = await sandbox();
  await box.timerfd_create({ as: 't' });
  await box.timerfd_settime({ fd: 't', setting: SLOW });
  expectSlow((await box.timerfd_gettime({ fd: 't' })).setting);
});

fails('timerfd_gettime', 'EBADF', 'for a closed descriptor', async () =>
  (await sandbox()).timerfd_gettime({ fd: 9 }),
);
