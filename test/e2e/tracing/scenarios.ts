// One C program that holds many small ones, since compiling and sending each would be slow.
import { execFileSync } from 'node:child_process';
import { readFileSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { program } from '../support/index.js';

export const SCENARIOS = '/work/scenarios';

const HEADERS = `dirent errno fcntl linux/filter linux/futex linux/openat2 linux/seccomp mqueue poll pthread sched semaphore signal spawn stdio stdlib string
  sys/epoll sys/eventfd sys/mman sys/msg sys/prctl sys/ptrace sys/random sys/resource sys/sem sys/sendfile sys/shm sys/socket sys/stat sys/syscall
  sys/uio sys/wait time unistd`;

const PRELUDE = String.raw`
static char buffer[256];
static int ends[2];

// Prints a result in one piece, with a call that no test tampers with.
static long say(long ret) {
    char line[64];
    int size = ret < 0 ? sprintf(line, "%s ", strerrorname_np(errno)) : sprintf(line, "%ld ", ret);
    vmsplice(2, &(struct iovec){strdup(line), size}, 1, 0);
    return ret;
}

// Returns once the child has ended, and leaves it a zombie.
static void outlive(pid_t child) {
    waitid(P_PID, child, &(siginfo_t){0}, WEXITED | WNOWAIT);
}

static void become(char *scenario) {
    execl("${SCENARIOS}", "scenarios", scenario, NULL);
}

static void in_thread(void *(*work)(void *)) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, NULL);
    pthread_join(thread, NULL);
}
`;

function sourceOf(scenarios, shared = '') {
  const includes = HEADERS.split(/\s+/).map((name) => `#include <${name}.h>`);
  const cases = Object.entries({ nothing: '', ...scenarios }).map(
    ([name, body]) => `if (!strcmp(argv[1], ${JSON.stringify(name)})) { ${body}; return 0; }`,
  );
  const main = `int main(int argc, char **argv) {\n${cases.join('\n')}\nreturn 99; }`;
  return [
    '#pragma GCC diagnostic ignored "-Wunused-result"',
    ...includes,
    PRELUDE,
    shared,
    main,
  ].join('\n');
}

/** `scenarios` has the body of a `main` for each name, and `shared` comes before it. The program is static. */
export function staticScenarios(scenarios, shared) {
  return [program(SCENARIOS, sourceOf(scenarios, shared))];
}

export const OWN_LOADER = '-Wl,--dynamic-linker=/work/loader,-rpath=/work';

/** This machine's loader, its C library and any others, so that a program runs in any image. */
export function librariesWith(...others) {
  const env = { ...process.env, LD_TRACE_LOADED_OBJECTS: '1', LD_PRELOAD: others.join(' ') };
  const paths = execFileSync('/bin/true', { env, encoding: 'utf8' }).match(/\/\S+/g);
  const nameOf = (path) =>
    others.includes(path)
      ? basename(realpathSync(path)).replace(/(\.so\.\d+).*/, '$1')
      : basename(path);
  return paths.map((path) => ({
    path: path.includes('/ld-') ? '/work/loader' : `/work/${nameOf(path)}`,
    mode: '0755',
    data: { base64: readFileSync(path, 'base64') },
  }));
}

/** The same scenarios as a dynamic program. */
export function dynamicScenarios(scenarios) {
  return [program(SCENARIOS, sourceOf(scenarios), '0755', [OWN_LOADER]), ...librariesWith()];
}

/** Each way to watch a command, none of which should touch the scenarios. */
export const WATCHERS = {
  'a trace': { trace: true },
  findings: { findings: true },
  deny: { deny: ['mkdir'] },
  'faults that never come': {
    faults: ['read', 'write', 'recv', 'send', 'semop', 'epoll_wait'].map((call) => ({
      call,
      nth: 2 ** 30,
      errno: 'EIO',
    })),
  },
};

export function scenario(name, more = {}) {
  return { argv: [SCENARIOS, name], ...more };
}
