// Sanitizers and valgrind, on programs whose faults they should find whether or not those are watched.
import { execFileSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { has } from '../../support/prerequisites.js';
import { program, run, runtime, sandbox } from '../support/index.js';
import { librariesWith, OWN_LOADER, scenario, staticScenarios } from './scenarios.js';

const withSanitizers = has('sanitizers') ? test : test.skip;
const withValgrind = runtime === 'native' && has('valgrind') ? test : test.skip;

const LEAKED = '40 bytes in 1 blocks are definitely lost';

/** Its argument's letters say what it does. A second thread holds the only pointer to one block. */
const SUBJECT = String.raw`
#include <fcntl.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static sem_t started;
static void *volatile block;

static void *hold(void *_) {
    void *volatile held = malloc(24);
    sem_post(&started);
    for (;;) pause();
}

static void *lose(void *_) {
    block = malloc(40);
    return block = NULL;
}

int main(int argc, char **argv) {
    pthread_t thread;
    sem_init(&started, 0, 0);
    if (strchr(argv[1], 't')) pthread_create(&thread, 0, hold, 0), sem_wait(&started);
    if (strchr(argv[1], 'm')) pthread_create(&thread, 0, lose, 0), pthread_join(thread, 0);
    if (strchr(argv[1], 'd')) dup(open("/dev/null", O_RDONLY)), close(3);
    if (strchr(argv[1], 's')) socket(AF_UNIX, SOCK_STREAM, 0);
    if (strchr(argv[1], 'f') && !fork()) _exit(0);
    return strchr(argv[1], 'w') && write(1, "a", 1) < 0 ? 3 : 0;
}`;

const FINDINGS = 'findings { kind fd }';

async function sanitized() {
  const linking = ['-fsanitize=address', OWN_LOADER];
  const library = execFileSync('cc', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).trim();
  const subject = program('/work/subject', SUBJECT, '0755', linking);
  const box = await sandbox({ files: [subject, ...librariesWith(library)] });
  return (letters, more, selection) =>
    run(box, { argv: ['./subject', letters], env: ['LD_LIBRARY_PATH=/work'], ...more }, selection);
}

withSanitizers('AddressSanitizer finds the same leaks however its program is watched', async () => {
  const subject = await sanitized();
  for (const watcher of [{}, { trace: true }, { findings: true, deny: ['fork'] }]) {
    expect(await subject('t', watcher, FINDINGS)).toMatchObject({
      verdict: 'OK',
      stderr: { text: '' },
      findings: [],
    });
    expect(await subject('tm', watcher, FINDINGS)).toMatchObject({
      exitCode: 1,
      stderr: { text: expect.stringContaining('40 byte(s) leaked in 1 allocation(s)') },
      findings: [],
    });
  }
});

withSanitizers(
  "rules and findings are about a sanitizer's program, and not the sanitizer",
  async () => {
    const subject = await sanitized();
    const deny = ['fork', 'wait', 'ptrace', 'open', 'socket'];
    const faults = ['read', 'close', 'write'].map((call) => ({ call, errno: 'EIO' }));

    expect(await subject('tw', { deny, faults }, 'faults { matched }')).toMatchObject({
      exitCode: 3,
      stderr: { text: '' },
      faults: [{ matched: 0 }, { matched: 0 }, { matched: 1 }],
    });
    for (const letters of ['f', 's', 'd']) {
      expect((await subject(letters, { deny })).verdict).toBe('DENIED_CALL');
    }
    expect((await subject('d', { findings: true }, FINDINGS)).findings).toEqual([
      { kind: 'FD_LEAK', fd: 4 },
    ]);
    expect((await subject('-', { trace: true }, 'calls { call origin }')).calls).toContainEqual({
      call: 'ptrace',
      origin: 'TOOL',
    });
  },
);

const MAKE = 'say(mkdir("made", 0700))';

/** A program that starts a leak checker as LeakSanitizer does, and what each of them goes on to do. */
function withChecker(work, after = '') {
  return `static char stack[65536]; static volatile int is_done;
    int check(void *_) { pid_t parent = getppid(); is_done = 1 + ptrace(PTRACE_ATTACH, parent, 0, 0); waitpid(parent, 0, __WALL); ${work}; return 0; }
    clone(check, stack + sizeof stack, CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_UNTRACED, 0); while (!is_done); ${after}`;
}

const CHECKERS = {
  'in the checker': withChecker(MAKE),
  'after it detaches': withChecker('ptrace(PTRACE_DETACH, parent, 0, 0)', MAKE),
  'after it exits': withChecker('', MAKE),
};

test('a program that starts a leak checker of its own stays under its rules', async () => {
  const box = await sandbox({ files: staticScenarios(CHECKERS) });
  const denied = async (name, more) =>
    (await run(box, scenario(name, more), 'deniedCall { call }')).deniedCall?.call;

  for (const name of Object.keys(CHECKERS)) {
    for (const trace of [false, true]) {
      expect(await denied(name, { deny: ['mkdir'], trace })).toMatch(/^mkdir/);
    }
  }
  expect(await denied('after it exits', { deny: ['fork'] })).toBe('clone');
  expect((await run(box, 'test -e made')).exitCode).toBe(1);
});

test('a program that poses as a sanitizer cannot make a denied call either', async () => {
  const disguise =
    '__attribute__((used, section(".note.name"))) const char name[] = "__sanitizer_set_report_path";';
  const scenarios = {
    ...CHECKERS,
    plain: `${MAKE}; say(creat("made", 0600)); say(open("/proc/self/cwd", 0)); say(fork())`,
  };
  const box = await sandbox({ files: staticScenarios(scenarios, disguise) });

  const plain = await run(box, scenario('plain', { deny: ['mkdir', 'open', 'exec'] }));
  expect(plain.stderr.text).toBe('EPERM EPERM EPERM EPERM ');
  const forked = await run(box, scenario('in the checker', { deny: ['fork'] }));
  expect(forked.message).toMatch(/^It was stopped at mkdir.*because fork is denied/);
  expect((await run(box, 'test -e made')).exitCode).toBe(1);
});

withValgrind(
  "valgrind gives its answers under rules, and its descriptors are not the program's",
  async () => {
    const box = await sandbox({ files: [program('/work/subject', SUBJECT, '0755', [])] });
    const valgrind = ['valgrind', '-q', '--leak-check=full', '--error-exitcode=9', './subject'];
    const subject = (letters, more) =>
      run(box, { argv: [...valgrind, letters], ...more }, FINDINGS);
    const faults = ['write', 'pipe'].map((call) => ({ call, errno: 'EIO' }));

    expect(await subject('w', { findings: true, faults, deny: ['unlink'] })).toMatchObject({
      exitCode: 3,
      stderr: { text: '' },
      findings: [],
    });
    expect(await subject('md', { trace: true })).toMatchObject({
      exitCode: 9,
      stderr: { text: expect.stringContaining(LEAKED) },
      findings: [{ kind: 'FD_LEAK', fd: 4 }],
    });
    expect((await subject('s', { deny: ['socket'] })).verdict).toBe('DENIED_CALL');
  },
);
