import { expect } from '@jest/globals';
import {
  fails,
  forkChild,
  NO_SUCH_PID,
  program,
  runInChild,
  sandbox,
  works,
} from '../support/index.js';

const spinner = program(
  'spin',
  `#include <time.h>
   int main(void) { while (clock() < CLOCKS_PER_SEC / 20) {} }`,
);

async function afterBusyChild() {
  const box = await sandbox({ files: [spinner] });
  await runInChild(box, (child) => child.execv({ path: 'spin', argv: ['spin'] }));
  return box;
}

works('getrlimit', 'reads limits, with -1 for none', async () => {
  const box = await sandbox();
  expect((await box.getrlimit({ resource: 'RLIMIT_NOFILE' })).limit.soft).toBe(1024);
  expect(await box.getrlimit({ resource: 'RLIMIT_FSIZE' })).toMatchObject({
    limit: { soft: -1, hard: -1 },
    trace: 'getrlimit(RLIMIT_FSIZE, {rlim_cur=RLIM_INFINITY, rlim_max=RLIM_INFINITY}) = 0',
  });
});

works('setrlimit', 'sets a limit that the kernel enforces and a child inherits', async () => {
  const box = await sandbox();
  await box.setrlimit({ resource: 'RLIMIT_FSIZE', limit: { soft: 3, hard: -1 } });
  await box.creat({ path: 'a', as: 'f' });
  const child = await forkChild(box);
  expect((await child.write({ fd: 'f', data: 'hello' })).ret).toBe(3);
  expect((await child.write({ fd: 'f', data: 'lo' })).state).toBe('ENDED');
  expect((await box.wait()).status.signal).toBe('SIGXFSZ');
});

fails('setrlimit', 'EPERM', 'to raise a hard limit, even for root', async () => {
  const box = await sandbox({ uid: 0 });
  const limit = { soft: 0, hard: 1 };
  const result = await box.setrlimit({ resource: 'RLIMIT_CORE', limit }, 'explanation');
  expect(result.explanation).toContain('not even root');
  return result;
});

fails('setrlimit', 'EINVAL', 'for a soft limit above the hard one', async () =>
  (await sandbox()).setrlimit({ resource: 'RLIMIT_CPU', limit: { soft: -1, hard: 5 } }),
);

works('getrusage', 'counts the caller and its finished children apart', async () => {
  const box = await afterBusyChild();
  const { userTime, systemTime } = (await box.getrusage({ who: 'RUSAGE_CHILDREN' })).usage;
  const microseconds = (userTime.sec + systemTime.sec) * 1e6 + userTime.usec + systemTime.usec;
  expect(microseconds).toBeGreaterThan(45_000);

  const other = await box.spawn();
  expect((await other.getrusage({ who: 'RUSAGE_CHILDREN' })).usage.maxRssKb).toBe(0);
  expect((await other.getrusage()).usage.minorFaults).toBeGreaterThan(0);
});

works('times', 'counts the ticks of finished children', async () => {
  const { times } = await (await afterBusyChild()).times();
  expect(times.childUserTicks + times.childSystemTicks).toBeGreaterThanOrEqual(3);
});

works('nice', 'adds to the nice value, up to 19', async () => {
  const box = await sandbox();
  await box.setpriority({ priority: 17 });
  expect((await box.nice({ increment: 1 })).trace).toBe('nice(1) = 18');
  expect((await box.nice({ increment: 2 ** 31 - 1 })).ret).toBe(19);
});

fails('nice', 'EPERM', 'to go down', async () => {
  const result = await (await sandbox()).nice({ increment: -1 }, 'explanation');
  expect(result.explanation).toContain('may only go up');
  return result;
});

works('getpriority', 'returns the lowest nice value in a group', async () => {
  const box = await sandbox();
  await box.setpriority({ priority: 17 });
  const child = await forkChild(box);
  await child.setpriority({ priority: 19 });
  expect((await child.getpriority()).ret).toBe(19);
  expect((await child.getpriority({ which: 'PRIO_PGRP' })).trace).toBe(
    'getpriority(PRIO_PGRP, 0) = 17',
  );
});

fails('getpriority', 'ESRCH', 'for no such process', async () =>
  (await sandbox()).getpriority({ who: NO_SUCH_PID }),
);

works('setpriority', "sets another process's nice value", async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  await box.setpriority({ who: child.pid, priority: 18 });
  expect((await child.getpriority()).ret).toBe(18);
});

fails('setpriority', 'EACCES', 'to go down', async () =>
  (await sandbox()).setpriority({ priority: -20 }),
);

works('sched_yield', 'returns 0', async () => {
  expect((await (await sandbox()).sched_yield()).trace).toBe('sched_yield() = 0');
});

works('sched_getscheduler', 'names the policy', async () => {
  expect(await (await sandbox()).sched_getscheduler()).toMatchObject({
    policy: 'SCHED_OTHER',
    resetOnFork: false,
    trace: 'sched_getscheduler(0) = 0 (SCHED_OTHER)',
  });
});

fails('sched_getscheduler', 'ESRCH', 'for no such process', async () =>
  (await sandbox()).sched_getscheduler({ pid: NO_SUCH_PID }),
);

works('sched_setscheduler', 'sets the policy, with a flag that a child loses', async () => {
  const box = await sandbox();
  const policy = 'SCHED_BATCH';
  expect((await box.sched_setscheduler({ policy, resetOnFork: true })).trace).toBe(
    'sched_setscheduler(0, SCHED_BATCH|SCHED_RESET_ON_FORK, {sched_priority=0}) = 0',
  );
  expect(await box.sched_getscheduler()).toMatchObject({ policy, resetOnFork: true });
  const child = await forkChild(box);
  expect(await child.sched_getscheduler()).toMatchObject({ policy, resetOnFork: false });
});

fails('sched_setscheduler', 'EPERM', 'for real time, even for root', async () =>
  (await sandbox({ uid: 0 })).sched_setscheduler({ policy: 'SCHED_FIFO', priority: 1 }),
);

works('sched_getparam', 'reads the priority', async () => {
  expect((await (await sandbox()).sched_getparam()).priority).toBe(0);
});

fails('sched_getparam', 'EINVAL', 'for a negative pid', async () =>
  (await sandbox()).sched_getparam({ pid: -1 }),
);

works('sched_setparam', 'keeps the policy', async () => {
  const box = await sandbox();
  await box.sched_setscheduler({ policy: 'SCHED_BATCH' });
  await box.sched_setparam({ priority: 0 });
  expect((await box.sched_getscheduler()).policy).toBe('SCHED_BATCH');
});

fails('sched_setparam', 'EINVAL', 'for a priority that the policy lacks', async () =>
  (await sandbox()).sched_setparam({ priority: 1 }),
);

works('sched_get_priority_min', 'depends on the policy', async () => {
  const box = await sandbox();
  expect((await box.sched_get_priority_min({ policy: 'SCHED_RR' })).ret).toBe(1);
  expect((await box.sched_get_priority_min({ policy: 'SCHED_OTHER' })).ret).toBe(0);
});

works('sched_get_priority_max', 'depends on the policy', async () => {
  const box = await sandbox();
  expect((await box.sched_get_priority_max({ policy: 'SCHED_FIFO' })).ret).toBe(99);
  expect((await box.sched_get_priority_max({ policy: 'SCHED_IDLE' })).ret).toBe(0);
});

works('sched_rr_get_interval', 'gives a turn of less than a second', async () => {
  expect((await (await sandbox()).sched_rr_get_interval()).interval.sec).toBe(0);
});

fails('sched_rr_get_interval', 'ESRCH', 'for no such process', async () =>
  (await sandbox()).sched_rr_get_interval({ pid: NO_SUCH_PID }),
);

works('prlimit', "lowers another process's limit, and gives the old one", async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  const resource = 'RLIMIT_NOFILE';
  const { limit } = await child.getrlimit({ resource });
  const changed = await box.prlimit({ pid: child.pid, resource, limit: { soft: 3, hard: 9 } });

  expect(changed.previous).toEqual(limit);
  expect((await child.dup({ fd: 0 })).errno).toBe('EMFILE');
  expect((await box.prlimit({ resource })).previous).toEqual(limit);
});

fails('prlimit', 'EPERM', "for another user's process", async () => {
  const box = await sandbox();
  const { pid } = await box.spawn({ uid: 2000, gid: 2000 });
  return box.prlimit({ pid, resource: 'RLIMIT_CPU' });
});

works('sched_getaffinity', 'lists the processors that /proc lists', async () => {
  const box = await sandbox();
  const { cpus } = await box.sched_getaffinity();
  await box.open({ path: '/proc/self/status', as: 'status' });
  const { data } = await box.read({ fd: 'status', count: 9999 });
  const mask = /^Cpus_allowed:\s+(.*)/m.exec(data.text)[1].replaceAll(',', '');
  expect(cpus.reduce((bits, cpu) => bits | (1n << BigInt(cpu)), 0n)).toBe(BigInt(`0x${mask}`));
});

fails('sched_getaffinity', 'ESRCH', 'for a missing process', async () =>
  (await sandbox()).sched_getaffinity({ pid: NO_SUCH_PID }),
);

works('sched_setaffinity', 'pins a process, also after an exec', async () => {
  const box = await sandbox({ limits: { cpus: 1 } });
  // The sandbox would have chosen one of the two itself.
  const cpus = (await box.sched_getaffinity()).cpus.slice(0, 2);
  for (const cpu of cpus) {
    await runInChild(box, async (child) => {
      const { trace } = await child.sched_setaffinity({ cpus: [cpu] });
      expect(trace).toBe(`sched_setaffinity(0, 128, [${cpu}]) = 0`);
      return child.execvp({
        file: 'grep',
        argv: ['grep', 'Cpus_allowed_list', '/proc/self/status'],
      });
    });
  }
  const { stdout } = await box.query('stdout { text }');
  expect(stdout.text.match(/\d+/g).map(Number)).toEqual(cpus);
});

fails('sched_setaffinity', 'EINVAL', 'for no processor', async () => {
  const box = await sandbox();
  await expect(box.sched_setaffinity({ cpus: [1024] })).rejects.toThrow('from 0 to 1023');
  return box.sched_setaffinity({ cpus: [] });
});
