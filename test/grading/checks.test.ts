// What each kind of expectation and step accepts and refuses. A test whose name begins with "no" must fail.
import { beforeAll, expect, test } from '@jest/globals';
import { classroom } from './support.js';

const TOOL = `
  #include <arpa/inet.h>
  #include <fcntl.h>
  #include <signal.h>
  #include <stdio.h>
  #include <stdlib.h>
  #include <string.h>
  #include <sys/un.h>
  #include <unistd.h>
  static void serve(int domain, void *address, socklen_t size) {
    char text[99];
    int server = socket(domain, SOCK_STREAM, 0);
    usleep(30000);
    bind(server, address, size), listen(server, 1);
    int client = accept(server, 0, 0);
    write(client, text, read(client, text, sizeof text));
  }
  int main(int count, char **words) {
    char byte, *what = words[1];
    if (!strcmp(what, "crash")) *(volatile int *)0 = 0;
    if (!strcmp(what, "139")) return 139;
    if (!strcmp(what, "pids")) printf("me %d\\nparent %d\\nme %d\\n", getpid(), getppid(), getpid());
    if (!strcmp(what, "tcp")) serve(AF_INET, &(struct sockaddr_in){AF_INET, htons(8080)}, sizeof(struct sockaddr_in));
    if (!strcmp(what, "unix")) serve(AF_UNIX, &(struct sockaddr_un){AF_UNIX, "sock"}, sizeof(struct sockaddr_un));
    if (!strcmp(what, "lock")) { if (lockf(open("a", O_RDWR), F_TLOCK, 0)) return 3; puts("held"); fflush(0); read(0, &byte, 1); }
    if (!strcmp(what, "polite")) { signal(SIGTERM, _exit); puts("up"); fflush(0); pause(); }
    if (!strcmp(what, "quiet")) fopen("/dev/null", "r");
    if (!strcmp(what, "scan")) scanf("%c", &byte);
    if (!strcmp(what, "noisy")) { for (int i = 0; i < 21000; i++) getppid(); fork(); }
    if (!strcmp(what, "fragile")) { fclose(fopen("/dev/null", "r")); while (write(1, "x", 1) < 0) pause(); }
    if (!strcmp(what, "sturdy")) while (write(1, "x", 1) < 0) {}
  }`;

const ASSIGNMENT = String.raw`
name: Checks
required: [tool.c]
build: cc -w -o tool tool.c && cc -w -static -o static tool.c && cc -w -static -s -o stripped tool.c
env: { WHO: class, WHERE: class }
tests:
  - { name: exact text, run: printf '007\n', expect: { stdout: "007\n", stderr: "" } }
  - { name: unquoted digits, run: printf 007, expect: { stdout: 007 } }
  - { name: no missing newline, run: printf 'a\nb', expect: { stdout: "a\nb\n" } }
  - { name: text from a file, run: cat, stdin: { file: data/big }, expect: { stdout: { file: data/big } } }
  - { name: parts, run: echo abc, expect: { stdout: { contains: [a, bc], lacks: d, matches: "^a.c$" } } }
  - { name: no part, run: echo abc, expect: { stdout: { contains: x, lacks: b, matches: "(?i)^B" } } }
  - { name: trailing space, run: printf 'a \r\nb\n\n', expect: { stdout: { equals: "a\nb", whitespace: trailing } } }
  - { name: no leading space, run: printf ' a', expect: { stdout: { equals: a, whitespace: trailing } } }
  - { name: collapsed space, run: printf ' a \t b\n\nc', expect: { stdout: { equals: "a b\nc\n", whitespace: collapse } } }
  - { name: any case and order, run: printf 'É\nb\n', expect: { stdout: { equals: "B\né\n", ignoreCase: yes, anyOrder: true } } }
  - { name: pids, run: ./tool pids, expect: { stdout: { equals: "me <pid:main>\nparent <pid>\nme <pid:main>\n", pids: true } } }
  - { name: pids in any order, run: ./tool pids, expect: { stdout: { equals: "parent <pid>\nme <pid>\nme <pid>\n", contains: "t <pid>\n", pids: true, anyOrder: true } } }
  - { name: no other pid, run: ./tool pids, expect: { stdout: { equals: "me <pid:a>\nparent <pid:a>\nme <pid>\n", pids: true } } }
  - { name: no placeholder for a pid, run: "echo 'me <pid>'", expect: { stdout: { equals: "me <pid>\n", pids: true } } }
  - { name: no placeholder in any order, run: "echo 'me <pid>'", expect: { stdout: { equals: "me <pid>\n", pids: true, anyOrder: true } } }
  - { name: the exact line before any pid, run: printf '5\n%s\n999\n' $$, expect: { stdout: { equals: "<pid>\n<pid:main>\n5\n", pids: true, anyOrder: true } } }
  - { name: no output that stalls a pattern, run: printf %060d 0, expect: { stdout: { matches: "(0+)+1" } } }
  - { name: variables, run: echo $WHO $WHERE, env: { WHO: test }, expect: { stdout: "test class\n" } }

  - { name: an unchecked status, run: exit 3 }
  - { name: no other status, run: exit 3, expect: { exitCode: 0 } }
  - { name: no crash, run: ./tool crash > out 2>&1 }
  - { name: no crash behind the shell, run: echo | ./tool crash }
  - { name: a status that looks like a crash, run: ./tool 139 }
  - { name: an expected crash, run: ./tool crash, expect: { signal: SIGSEGV } }
  - { name: an expected limit, run: yes, limits: { outputBytes: 10 }, expect: { verdict: OUTPUT_LIMIT, stdout: "y\ny\ny\ny\ny\n" } }
  - { name: no endless loop, run: "while :; do :; done", limits: { cpuMs: 50 } }

  - name: kinds of file
    files: [{ from: data, path: in }]
    run: cp in/big big; mkdir -m 700 d; ln -s big link; mkfifo /tmp/fifo
    expect:
      files:
        - { path: big, from: data/big, size: 1500000 }
        - { path: d, type: directory, mode: 700 }
        - { path: link, target: big }
        - { path: /tmp/fifo, type: fifo }
        - { path: d/gone, absent: true }
  - name: no link in place of a file
    files: [{ path: a, data: x }]
    run: ln -s a b
    expect: { files: [{ path: b, data: x }, c, { path: a, absent: true }] }

  - { name: no file behind a link to proc, run: ln -s /proc/self d, expect: { files: [{ path: d/mem, data: x }] } }

  - { name: calls of the program alone, run: "./tool scan < /dev/null; ./tool scan", expect: { calls: { require: read, forbid: [open, fork, execve] } } }
  - { name: no call that only the loader made, run: ./tool scan, expect: { calls: { require: [open] } } }
  - { name: no forbidden call after the trace is cut, run: ./tool noisy, expect: { calls: { forbid: fork } } }
  - { name: unused functions, expect: { functions: { forbid: [system, popen], in: [tool, static] } } }
  - { name: no function under another name, expect: { functions: { forbid: [scanf], in: [tool, static] } } }
  - { name: no program without symbols, expect: { functions: { forbid: [system] } } }

  - { name: no crash or hang in a sweep, run: ./tool fragile, limits: { wallMs: 1000 }, sweep: { calls: [open, write] } }
  - { name: no silence as recovery, run: ./tool quiet, sweep: { calls: open }, expect: { stdout: "" } }
  - { name: recovering in a sweep, run: ./tool sturdy, sweep: { calls: [{ call: write, errno: EINTR }] }, expect: { stdout: x } }

  - name: no second call in a blocked process
    run: ./tool tcp
    steps:
      - waitFor: { port: 8080 }
      - call: { socket: { domain: AF_INET, type: SOCK_STREAM, as: s } }
      - call: { connect: { fd: s, address: { host: 127.0.0.1, port: 8080 } } }
      - { call: { read: { fd: s, count: 9, as: reading } }, result: { state: BLOCKED } }
      - { call: { fork: {} }, result: { errno: EPERM } }
  - name: a socket, and a blocked call
    run: ./tool unix
    steps:
      - waitFor: { socket: sock }
      - call: { socket: { domain: AF_UNIX, type: SOCK_STREAM, as: s } }
      - call: { connect: { fd: s, address: { path: sock } } }
      - call: { fork: { as: child } }
      - { call: { read: { fd: s, count: 9, as: reading } }, result: { state: BLOCKED } }
      - { call: { write: { process: child, fd: s, data: hi } }, result: { ret: 2 } }
      - { awaitCall: reading, result: { data: hi } }
  - name: locks
    files: [{ path: a, data: "" }]
    steps:
      - { start: ./tool lock, as: holder }
      - call: { open: { path: a, flags: O_RDWR, as: f } }
      - call: { fcntl: { fd: f, cmd: F_GETLK, lock: { type: F_WRLCK } } }
        result: { lock: { type: F_WRLCK, pid: <pid:holder> } }
        retry: true
      - { call: { fcntl: { fd: f, cmd: F_SETLK, lock: { type: F_WRLCK } } }, result: { errno: EAGAIN } }
      - closeInput: holder
      - call: { fcntl: { fd: f, cmd: F_SETLKW, lock: { type: F_WRLCK } } }
      - { run: ./tool lock, expect: { exitCode: 3 } }
  - { name: a signal handled behind the shell, run: cd . && ./tool polite, steps: [{ waitFor: up }, { signal: SIGTERM }], expect: { exitCode: 15 } }
  - { name: no signal unhandled behind the shell, run: cd . && ./tool polite, steps: [{ waitFor: up }, { signal: SIGHUP }] }
  - name: Ctrl-C for one that is never finished
    steps: [{ start: ./tool polite, tty: true }, { waitFor: up }, { type: "\x03" }, { waitFor: { idle: true } }]
  - name: no file of a step that is named main
    steps: [{ start: "true", as: main }, { finish: main, expect: { files: [gone] } }]
  - name: more output than a sandbox keeps
    run: echo early
    limits: { memoryMb: 16 }
    steps: [&flood { run: head -c 8000000 /dev/zero }, *flood, *flood, *flood, *flood, *flood, *flood, *flood, *flood]
    expect: { stdout: "early\n" }
  - name: a daemon
    steps:
      - run: (sleep 0.05; echo 1 > a; mv a b) &
      - waitFor: { file: b }
      - expect: { files: [{ path: b, data: "1\n" }] }
  - name: no wait in vain
    steps: [{ start: "true" }, { waitFor: { file: never } }, { run: exit 1, expect: { exitCode: 0 } }]
  - name: no output twice
    steps: [{ start: echo a }, { waitFor: { matches: "[a-z]" } }, { waitFor: a }]
  - name: no crash in the background
    steps: [{ start: ./tool crash }, { waitFor: { port: 1 } }]
  - { name: after a failure, dependsOn: no crash, run: "true" }
`;

let results;

beforeAll(async () => {
  const room = classroom({
    'assignment.yaml': ASSIGNMENT,
    'data/big': 'line\n'.repeat(300_000),
    'class/a/tool.c': TOOL,
  });
  results = (await room.grade()).a;
});

test('what must pass does, and what must fail does', () => {
  const wrong = results.tests
    .slice(0, -1)
    .filter(({ name, status }) => status !== (name.startsWith('no ') ? 'failed' : 'passed'));
  expect(wrong.map(({ name, status, message }) => `${name}: ${status}. ${message}`)).toEqual([]);
  expect(results.tests.at(-1)).toMatchObject({
    status: 'skipped',
    score: 0,
    message: 'It needs "no crash" to pass first.',
  });
});

test.each([
  ['no missing newline', 'stdout differs at line 2: expected "b\\n", but got "b".'],
  [
    'no part',
    'stdout does not contain "x".\nstdout must not contain "b".\nstdout does not match "^B".',
  ],
  ['no other status', 'It exited with status 3. The status had to be 0.'],
  ['no crash', 'It was ended by SIGSEGV.'],
  ['no crash behind the shell', 'It was ended by SIGSEGV.'],
  ['no endless loop', 'It used more than 50 ms of CPU time.'],
  [
    'no link in place of a file',
    'The file "b" is a symbolic link, and not a regular file.\nThe file "c" does not exist.\nThe file "a" must not exist, but does.',
  ],
  ['no call that only the loader made', 'It never called open, which this test requires.'],
  ['no forbidden call after the trace is cut', 'It called clone, which this test forbids.'],
  [
    'no function under another name',
    '"tool" uses scanf, which this assignment forbids.\n"static" uses scanf, which this assignment forbids.',
  ],
  [
    'no program without symbols',
    '"stripped" has no symbols, so it cannot be checked for forbidden functions. Do not strip it.',
  ],
  [
    'no crash or hang in a sweep',
    'When its 1st open failed with EACCES, it crashed. It was ended by SIGSEGV.\nWhen its 1st write failed with ENOSPC, it hung. It did not end within 1000 ms.',
  ],
  [
    'no second call in a blocked process',
    expect.stringMatching(/^The test could not go on. Process \d+ is blocked in read/),
  ],
  ['no signal unhandled behind the shell', 'It was ended by SIGHUP.'],
  ['no wait in vain', 'The file "never" never appeared.'],
  ['no output twice', '"echo a": It never wrote "a".'],
  [
    'no crash in the background',
    '"./tool crash": It was ended by SIGSEGV.\nNothing ever listened on port 1.',
  ],
])('"%s" says why', (name, message) => {
  expect(results.test[name].message).toEqual(message);
});
