// One C program that holds many small ones, since compiling and sending each would be slow.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { program } from '../support/index.js';

export const SCENES = '/work/scenes';

const HEADERS = `dirent errno fcntl mqueue poll pthread semaphore signal spawn stdio stdlib string
  sys/epoll sys/eventfd sys/mman sys/msg sys/sem sys/sendfile sys/shm sys/socket sys/stat sys/syscall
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

static void become(char *scene) {
    execl("${SCENES}", "scenes", scene, NULL);
}

static void in_thread(void *(*work)(void *)) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, NULL);
    pthread_join(thread, NULL);
}
`;

function sourceOf(scenes) {
  const includes = HEADERS.split(/\s+/).map((name) => `#include <${name}.h>`);
  const cases = Object.entries({ nothing: '', ...scenes }).map(
    ([name, body]) => `if (!strcmp(argv[1], ${JSON.stringify(name)})) { ${body}; return 0; }`,
  );
  const main = `int main(int argc, char **argv) {\n${cases.join('\n')}\nreturn 99; }`;
  return ['#pragma GCC diagnostic ignored "-Wunused-result"', ...includes, PRELUDE, main].join(
    '\n',
  );
}

/** `scenes` has the body of a `main` for each name. The program is static. */
export function staticScenes(scenes) {
  return [program(SCENES, sourceOf(scenes))];
}

/** The same with this machine's loader and C library beside it, so that it runs in any image. */
export function dynamicScenes(scenes) {
  const libraries = execFileSync('ldd', ['/bin/sh'], { encoding: 'utf8' }).match(/\/\S+/g);
  const copy = (path, pattern) => {
    const base64 = readFileSync(
      libraries.find((each) => pattern.test(each)),
      'base64',
    );
    return { path, mode: '0755', data: { base64 } };
  };
  return [
    program(SCENES, sourceOf(scenes), '0755', ['-Wl,--dynamic-linker=/work/loader,-rpath=/work']),
    copy('/work/loader', /\/ld-/),
    copy('/work/libc.so.6', /\/libc\.so/),
  ];
}

export function scene(name, more = {}) {
  return { argv: [SCENES, name], ...more };
}
