// The kernel drops an ignored signal at once, except for a traced program, which it wakes.
import { expect, test } from '@jest/globals';
import { run, sandbox } from '../support/index.js';
import { scenario, staticScenarios, WATCHERS } from './scenarios.js';

const SHARED = String.raw`
static char big[1 << 20], copy[sizeof big];
static struct sembuf down = {0, -1, 0}, up = {0, 1, 0};
static volatile int handled;

static void note(int _) { handled++; }

// Until the parent's first thread sleeps in a call. One that is stopped for its tracer shows 't'.
static void await_sleep(void) {
    for (char state = 0, path[32]; state != 'S'; usleep(1000)) {
        sprintf(path, "/proc/%d/stat", getppid());
        FILE *stat = fopen(path, "r");
        fscanf(stat, "%*d %*s %c", &state);
        fclose(stat);
    }
}

// True in a child, once that has sent its sleeping parent some signals that it ignores.
static int after_signals(void) {
    signal(SIGUSR2, SIG_IGN);
    if (fork()) return 0;
    int signals[] = {SIGCHLD, SIGUSR2, SIGWINCH, SIGCONT};
    for (int i = 0; i < 4; i++) { await_sleep(); kill(getppid(), signals[i]); usleep(i % 2 * 12000); }
    await_sleep();
    return 1;
}

static void fill(void) {
    for (int i = 0; i < sizeof big; i++) big[i] = i % 251;
}

// Exits with 0 if just the bytes of big arrive.
static void drain(void) {
    close(ends[1]);
    long size = 0;
    for (long count; (count = read(ends[0], copy + size % sizeof big, 4096)) > 0;) size += count;
    _exit(size != sizeof big || memcmp(big, copy, size));
}

static void say_status(void) {
    int status;
    close(ends[1]);
    wait(&status);
    say(status);
}

static void every(long ns) {
    timer_t timer;
    timer_create(CLOCK_MONOTONIC, &(struct sigevent){.sigev_signo = SIGURG}, &timer);
    timer_settime(timer, 0, &(struct itimerspec){{0, ns}, {0, ns}}, 0);
}

static int is_blocked(int signal) {
    sigset_t set;
    sigprocmask(0, 0, &set);
    return sigismember(&set, signal);
}
`;

const PAIR = 'fill(); socketpair(AF_UNIX, SOCK_STREAM, 0, ends)';
const PARTS =
  'struct iovec parts[] = {{big, 9}, {0, 0}, {big + 9, 500000}, {big + 500009, sizeof big - 500009}}';
const SEMAPHORE =
  'int id = semget(IPC_PRIVATE, 1, 0600); if (after_signals()) _exit(semop(id, &up, 1))';
const TIMED = `struct timespec time = {0, 30000000}; struct epoll_event event; sigset_t none = {0};
  say(epoll_wait(epoll_create1(0), &event, 1, 30)); say(epoll_pwait(epoll_create1(0), &event, 1, 30, &none));
  say(sigtimedwait(&none, 0, &time)); say(semtimedop(semget(IPC_PRIVATE, 1, 0600), &down, 1, &time)); say(time.tv_nsec);
  ${PAIR}; setsockopt(ends[0], SOL_SOCKET, SO_RCVTIMEO, &(struct timeval){0, 30000}, 16); say(read(ends[0], big, 1));
  say(nanosleep(&time, 0))`;
const TIMED_OUT = '0 0 EAGAIN EAGAIN 30000000 EAGAIN 0';

/** A program, and what it says. */
const CASES = {
  semop: [`${SEMAPHORE}; say(semop(id, &down, 1))`, '0'],
  'semop beside a thread': [
    `void *work(void *_) { for (;;) { is_blocked(1); usleep(200); } } pthread_create(&(pthread_t){0}, 0, work, 0);
     ${SEMAPHORE}; say(semtimedop(id, &down, 1, &(struct timespec){60}))`,
    '0',
  ],
  epoll: [
    `pipe(ends); int fd = epoll_create1(0); struct epoll_event event = {EPOLLIN}; epoll_ctl(fd, EPOLL_CTL_ADD, ends[0], &event);
     if (after_signals()) _exit(write(ends[1], "", 1)); say(epoll_wait(fd, &event, 1, -1))`,
    '1',
  ],
  write: [
    'fill(); pipe(ends); if (after_signals()) drain(); say(write(ends[1], big, sizeof big)); say_status()',
    '1048576 0',
  ],
  writev: [
    `fill(); pipe(ends); ${PARTS}; if (after_signals()) drain(); say(writev(ends[1], parts, 4)); say(parts[2].iov_len); say_status()`,
    '1048576 500000 0',
  ],
  sendmsg: [
    `${PAIR}; ${PARTS}; struct msghdr message = {.msg_iov = parts, .msg_iovlen = 4};
     if (after_signals()) drain(); say(sendmsg(ends[1], &message, 0)); say(message.msg_iovlen); say_status()`,
    '1048576 4 0',
  ],
  'recv of all': [
    `${PAIR}; write(ends[1], "a", 1); if (after_signals()) _exit(write(ends[1], "b", 1));
     say(recv(ends[0], buffer, 2, MSG_WAITALL)); say(strcmp(buffer, "ab"))`,
    '2 0',
  ],
  'a reader that leaves': [
    `signal(SIGPIPE, SIG_IGN); pipe(ends); fcntl(ends[0], F_SETPIPE_SZ, 65536); if (after_signals()) _exit(0);
     close(ends[0]); say(write(ends[1], big, sizeof big))`,
    '65536',
  ],
  'a handler': [
    `signal(SIGUSR1, note); pipe(ends); fcntl(ends[0], F_SETPIPE_SZ, 65536);
     if (after_signals()) _exit(kill(getppid(), SIGUSR1)); say(write(ends[1], big, sizeof big)); wait(0);
     if (after_signals()) _exit(kill(getppid(), SIGUSR1)); say(semop(semget(IPC_PRIVATE, 1, 0600), &down, 1)); say(handled)`,
    '65536 EINTR 2',
  ],
  'a slow timer': [`every(15000000); ${TIMED}`, TIMED_OUT],
  'a fast timer': [
    `every(10000); for (volatile int i = 0; i < 10000000; i++); ${TIMED}; say(is_blocked(SIGURG));
     if (!fork()) { say(is_blocked(SIGURG)); _exit(0); } wait(0);
     say(read(open("/dev/urandom", 0), big, sizeof big)); say(getrandom(big, sizeof big, 0));
     socketpair(AF_UNIX, SOCK_DGRAM, 0, ends); write(ends[1], "a", 1); write(ends[1], "b", 1); say(recv(ends[0], big, 9, MSG_WAITALL));
     void once(int _) { signal(SIGURG, SIG_IGN); handled = 1; } sigaction(SIGURG, &(struct sigaction){.sa_handler = once}, 0);
     raise(SIGURG); say(handled); become("mask")`,
    `${TIMED_OUT} 0 0 1048576 1048576 1 1 0`,
  ],
};

const files = staticScenarios(
  {
    ...Object.fromEntries(Object.entries(CASES).map(([name, [body]]) => [name, body])),
    mask: 'say(is_blocked(SIGURG))',
  },
  SHARED,
);

test.each([['nothing', {}], ...Object.entries(WATCHERS)])(
  'ignored signals disturb no call of a program that is watched by %s',
  async (_, watcher) => {
    const box = await sandbox({ files });
    const said = await Promise.all(
      Object.keys(CASES).map(async (name) => {
        const { verdict, stderr } = await run(box, scenario(name, watcher));
        return [name, verdict, stderr.text.trim()];
      }),
    );
    expect(said).toEqual(Object.entries(CASES).map(([name, [, text]]) => [name, 'OK', text]));
  },
);

test('a call that is made again counts once, keeps its fault, and has one line', async () => {
  const box = await sandbox({ files });
  for (const trace of [false, true]) {
    const faults = [{ call: 'write', maxBytes: 200_000 }];
    const command = scenario('write', { faults, trace });
    const result = await run(box, command, 'faults { matched } calls { call ret }');
    expect(result).toMatchObject({ stderr: { text: '200000 256 ' }, faults: [{ matched: 1 }] });
    expect(result.calls.filter(({ call }) => call === 'write')).toEqual(
      trace ? [{ call: 'write', ret: 200_000 }] : [],
    );
  }
});

test('an injected EINTR stands, whatever signals come', async () => {
  const faults = [{ call: 'epoll_wait', errno: 'EINTR' }];
  const { stderr } = await run(await sandbox({ files }), scenario('a fast timer', { faults }));
  expect(stderr.text).toMatch(/^EINTR EINTR EAGAIN /);
});
