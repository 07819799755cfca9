import { program } from './programs.js';

/**
 * `hog STEP...` takes its steps in order. Sizes are in MiB.
 *
 *   take N      touches N of its own memory
 *   shared N    the same, in a shared mapping
 *   memfd N     writes N to a memfd
 *   sysv N      touches N of a System V segment, and detaches it
 *   child       goes on in a child. The parent waits for it and exits 0
 *   children N  the same with N children
 *   ignored     the same with one child, whose parent ignores SIGCHLD
 *   thread      goes on in a second thread, and the first one ends
 *   spawn MS    stays in vfork for so long
 *   sleep MS, say WORD, read (to the end of its input), die (by its own SIGKILL)
 */
export const HOG = program(
  'hog',
  `
  #include <pthread.h>
  #include <signal.h>
  #include <stdio.h>
  #include <stdlib.h>
  #include <string.h>
  #include <sys/mman.h>
  #include <sys/shm.h>
  #include <sys/wait.h>
  #include <unistd.h>
  #define STEP(name) if (!strcmp(*word, name))
  #define NUMBER atol(*++word)
  static void touch(size_t size, int flags) {
    memset(mmap(0, size, PROT_READ | PROT_WRITE, MAP_ANONYMOUS | flags, -1, 0), 1, size);
  }
  static void go_on_in_children(int count) {
    while (count-- > 0) if (fork() == 0) return;
    while (wait(0) > 0) {}
    exit(0);
  }
  static void *follow(void *words) {
    static char block[1 << 16];
    for (char **word = words; *word; word++) {
      STEP("take") touch(NUMBER << 20, MAP_PRIVATE);
      STEP("shared") touch(NUMBER << 20, MAP_SHARED);
      STEP("memfd") for (long fd = memfd_create("", 0), left = NUMBER << 4; left--;) if (write(fd, block, sizeof block) < 0) exit(1);
      STEP("sysv") { size_t size = NUMBER << 20; shmdt(memset(shmat(shmget(0, size, 0600), 0, 0), 1, size)); }
      STEP("child") go_on_in_children(1);
      STEP("children") go_on_in_children(NUMBER);
      STEP("ignored") signal(SIGCHLD, SIG_IGN), go_on_in_children(1);
      STEP("thread") pthread_create(&(pthread_t){0}, 0, follow, word + 1), pthread_exit(0);
      STEP("spawn") { long ms = NUMBER; if (vfork() == 0) usleep(1000 * ms), _exit(0); }
      STEP("sleep") usleep(1000 * NUMBER);
      STEP("say") puts(*++word), fflush(stdout);
      STEP("read") while (read(0, block, 1) > 0) {}
      STEP("die") raise(SIGKILL);
    }
    exit(0);
  }
  int main(int count, char **words) { follow(words + 1); }`,
);

/** The command that runs it with these steps, with no shell. */
export const hog = (steps) => ({ argv: ['./hog', ...steps.split(' ')] });
