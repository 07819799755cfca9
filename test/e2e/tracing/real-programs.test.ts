// The machine's own programs, which the native runtime's `host` image holds. strace is the witness.
import { expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { outputOf, run, runtime, sandbox } from '../support/index.js';
import { SCENARIOS, staticScenarios } from './scenarios.js';

const withHostPrograms = runtime === 'native' && has('strace') ? test : test.skip;

const files = [
  { path: 'tree/a', data: 'pear\napple\n' },
  { path: 'tree/sub/b', data: 'fig\n' },
  {
    path: 'Makefile',
    data: '/tmp/out/sorted: /tmp/out/copy\n\tsort $< >$@\n/tmp/out/copy: tree/a\n\tcp $< $@\n',
  },
  {
    path: 'threads.c',
    data: `#define _GNU_SOURCE
      #include <pthread.h>
      #include <signal.h>
      #include <stdlib.h>
      pthread_mutex_t lock; pthread_cond_t changed; int done; void *volatile block;
      void *work(void *_) {
        pthread_setname_np(pthread_self(), "worker"); block = malloc(1 << 20); block = realloc(block, 1 << 24);
        pthread_mutex_lock(&lock); done = 1; pthread_cond_signal(&changed); pthread_mutex_unlock(&lock); return 0;
      }
      int main(void) {
        pthread_t thread; pthread_mutex_lock(&lock); pthread_create(&thread, 0, work, 0); pthread_kill(thread, SIGCHLD);
        while (!done) pthread_cond_wait(&changed, &lock);
        pthread_mutex_unlock(&lock); pthread_join(thread, 0); return system("true");
      }`,
  },
  {
    path: 'busy.py',
    data: `import asyncio, faulthandler, os, shutil, signal, subprocess, threading
faulthandler.enable(); thread = threading.Thread(target=os.urandom, args=[8]); thread.start(); thread.join()
subprocess.run(["true"]); asyncio.run(asyncio.sleep(0.001)); shutil.copy2("tree/a", "/tmp/a"); os.sched_getaffinity(0)
signal.pidfd_send_signal(os.pidfd_open(os.getpid()), 0)`,
  },
  ...staticScenarios({
    rarer: `static int word; char name[16]; cpu_set_t cpus; stack_t stack = {malloc(65536), 0, 65536};
      syscall(SYS_futex, &word, FUTEX_WAKE_PRIVATE, 1); syscall(SYS_futex, &word, FUTEX_WAIT, 0, &(struct timespec){0, 5});
      syscall(SYS_futex, &word, FUTEX_WAIT_BITSET_PRIVATE | FUTEX_CLOCK_REALTIME, 1, 0, 0, -1);
      syscall(SYS_futex, &word, FUTEX_CMP_REQUEUE, 1, 2L, ends, 0); syscall(SYS_futex, &word, FUTEX_UNLOCK_PI);
      prctl(PR_SET_NAME, "name"); prctl(PR_GET_NAME, name); prctl(PR_SET_PDEATHSIG, SIGHUP); prctl(PR_CAPBSET_READ, 5);
      sigaltstack(&stack, &stack); sched_getaffinity(0, sizeof cpus, &cpus); sched_setaffinity(0, sizeof cpus, &cpus);
      mremap(mmap(0, 9, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 9, 99999, MREMAP_MAYMOVE);
      int fd = syscall(SYS_openat2, AT_FDCWD, "tree/a", &(struct open_how){O_CREAT, 0600, RESOLVE_BENEATH}, 24);
      pipe(ends); splice(fd, 0, ends[1], 0, 3, SPLICE_F_MORE); tee(ends[0], ends[1], 1, 0); readahead(fd, 1, 2L);
      syscall(SYS_tgkill, 999999, 999999, SIGHUP); syscall(SYS_pidfd_open, 999999, 0); syscall(SYS_pidfd_getfd, 99, 1, 0);
      syscall(SYS_pidfd_send_signal, 99, SIGHUP, 0L, 0); close_range(3, 9, 0)`,
    threads:
      'void *work(void *_) { close(open("tree/a", 0)); return 0; } in_thread(work); in_thread(work)',
  }),
];

const COMMANDS = [
  ['ls', '-lR', 'tree'],
  ['cp', '-a', 'tree', '/tmp/out'],
  ['sh', '-c', 'cat tree/a | sort | wc -l'],
  ['make'],
  [SCENARIOS, 'threads'],
  [SCENARIOS, 'rarer'],
];

/** Whether and when these are made depends on who runs first. */
const RACING = /^(wait4|rt_sigreturn|rt_sigprocmask|munmap|mprotect|mmap)$/;

/** Both write these calls in the very same way. */
const SAME_LINE =
  /^(openat2?|close|write|access|dup2|pipe2|lseek|mkdirat|fadvise64|exit_group|umask|futex|prctl|arch_prctl|brk|mremap|sigaltstack|set_robust_list|sched_.etaffinity|splice|tee|readahead|tgkill|pidfd_\w+)\(/;

const ADDRESS = /\b0x[0-9a-f]{6,}\b/g;

/** For each thread, its calls in order: whole lines where they can agree, and else names and errnos. */
function digest(threads) {
  const ofLine = (line) => {
    const [, call, opening, result] = /^(?=(\w+))(.*\)) += (.*)$/.exec(line);
    if (call === 'futex' && threads.length > 1) {
      return [];
    }
    if (SAME_LINE.test(line)) {
      // The order of flags is each one's own.
      const sorted = opening.replace(/\w+(\|\w+)+/g, (flags) => flags.split('|').sort().join('|'));
      return `${sorted} = ${result}`.replace(ADDRESS, 'ADDRESS');
    }
    return RACING.test(call) || result.includes('ERESTART')
      ? []
      : `${call} ${/^-1 (\w+)/.exec(result)?.[1] ?? ''}`;
  };
  return threads.map((lines) => lines.flatMap(ofLine).join('\n')).sort();
}

async function afresh(box) {
  await outputOf(box, 'rm -rf /tmp/*; mkdir /tmp/out /tmp/traces');
}

withHostPrograms.each(COMMANDS.map((argv) => [argv.join(' '), argv]))(
  'the trace of %s agrees with strace, and has no findings',
  async (_, argv) => {
    const box = await sandbox({ files });
    await afresh(box);
    const witnessed = await run(box, {
      argv: ['strace', '-ff', '-qq', '-e', 'signal=none', '-o', '/tmp/traces/t', ...argv],
    });
    const logs = (await box.tree('content { text }', '/tmp/traces')).flatMap(
      ({ content }) => content?.text ?? [],
    );

    await afresh(box);
    const result = await run(
      box,
      { argv, trace: true },
      'calls { tid trace } findings { message }',
    );
    const threads = [...new Set(result.calls.map(({ tid }) => tid))].map((thread) =>
      result.calls.filter(({ tid }) => tid === thread).map(({ trace }) => trace),
    );

    expect(result).toMatchObject({ verdict: 'OK', stdout: witnessed.stdout, findings: [] });
    expect(digest(threads)).toEqual(digest(logs.map((log) => log.trimEnd().split('\n'))));
  },
);

withHostPrograms('coreutils and their like have no findings', async () => {
  const shell = `ls -la / | grep -c . && du -s tree && find tree -type f | xargs sha256sum && mkdir d && mv tree/a d &&
    sort -o s d/a && tee t <s | tail -1 && ln -s s l && stat l && dd if=s of=u && sed -i 1d u && cmp s t && id && date &&
    timeout 9 sleep 0 && env true && split -l1 s && tar cf - d | tar tf - && rm -r d tree`;
  const result = await run(
    await sandbox({ files }),
    { shell, trace: true },
    'findings { message }',
  );
  expect(result).toMatchObject({ verdict: 'OK', findings: [] });
});

withHostPrograms.each([
  [
    'coreutils',
    `ls -l tree; cp -a tree copy; mv copy moved; df .; stat -f .; nproc; id; date; du -s .; shuf tree/a; mktemp; install tree/a b;
     timeout 9 sleep 0; nice true; sort tree/a; tail -1 b; dd if=b of=c; touch c; find . -name a; grep -r a tree; tar cf t tree; rm -r moved`,
    'getrandom statfs sched_getaffinity sysinfo ioctl',
  ],
  [
    'make, gcc and threads',
    'make -j2 -f /dev/null threads && ./threads',
    'clone3 futex tgkill mremap prctl prlimit64',
  ],
  ['Python', 'python3 busy.py', 'gettid futex sigaltstack pidfd_open pidfd_send_signal'],
  [
    'bash',
    `bash -c 'trap : USR1; kill -USR1 $$; ulimit -n; cat <(echo a) | wc & wait'`,
    'rt_sigreturn',
  ],
])('in a trace of %s, only addresses are in hexadecimal', async (_, shell, expected) => {
  const { verdict, calls, callsTruncated } = await run(
    await sandbox({ files }),
    { shell, trace: true, limits: { tracedCalls: 50_000, wallMs: 60_000 } },
    'calls { call trace } callsTruncated',
  );
  expect([verdict, callsTruncated]).toEqual(['OK', false]);
  expect(calls.map(({ call }) => call)).toEqual(expect.arrayContaining(expected.split(' ')));

  const bare = calls
    .map(({ trace }) => trace.replace(/"(\\.|[^"\\])*"/g, '""').replace(ADDRESS, 'ADDRESS'))
    .map((line) => line.replace(/= 0x\w+ \(flags [A-Z_|]+\)$/, '= FLAGS'))
    .filter((line) => line.includes('0x') || /^ioctl\(\d+, ADDRESS/.test(line));
  expect([...new Set(bare)]).toEqual([]);
});
