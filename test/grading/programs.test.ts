// The programs that tests run: missing, built by default, and looked into.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { classroom, marksOf, textOf } from './support.js';

describe('a missing program', () => {
  const MISSING = [
    './copy a b',
    'echo | ./copy 2>/dev/null | cat',
    './copy 2>&- || true',
    'test -x ./copy && ./copy',
    'echo $(./copy 2>/dev/null)',
    'cd /tmp && /work/copy 2>/dev/null; true',
    'mkdir d; cd d; ../copy 2>/dev/null; true',
    'timeout 5 env A=b ./copy 2>/dev/null; true',
    "sh -c './copy 2>/dev/null'; true",
    'if true; then ./here | ./copy; fi; true',
    './here && ./copy 2>/dev/null',
    'for name in copy; do ./$name; done',
    './driver',
    "bash -o pipefail -c './copy 2>&- | cat'",
    'sh copy.sh 2>/dev/null',
    'no-such-tool 2>/dev/null | cat',
    'cp gone made 2>/dev/null && ./made',
    './notes.txt 2>/dev/null',
    './bad-interpreter',
  ];
  const PRESENT = [
    './here ./copy',
    'timeout -s KILL 5 cat ./notes.txt',
    'bash -o pipefail ./here',
    "echo '#!/bin/sh' > t; chmod +x t; ./t; rm t",
    "cat notes.txt | ./here say './here: 1: cat: not found'",
    'echo ./copy | ./here',
    'cp here made && ./made',
    'cp here made && ./made; rm made',
    'if [ -x ./copy ]; then ./copy; else ./here; fi',
    './copy || ./here',
    '[ -x ./copy ] && ./copy; ./here',
    './here fail && ./a.out',
    '(cd /tmp); ./here',
    'greet() { ./here; }; greet',
    'PATH=.:$PATH; here',
    'command -v no-such-tool && no-such-tool; true',
    "./here <<'END'\n./copy\nEND",
    "./here say 'sh: 1: ./copy: not found'",
  ];
  let result;

  beforeAll(async () => {
    const room = classroom({
      'assignment.yaml': JSON.stringify({
        name: 'Missing',
        build: 'chmod -x notes.txt',
        provide: [{ path: 'driver', data: '#!/bin/sh\n./copy 2>/dev/null\nexit 0\n' }],
        tests: [
          ...[...MISSING, ...PRESENT].map((run) => ({ name: run, run, hint: 'Think.' })),
          { name: 'in the background', steps: [{ start: './copy' }, { run: './here' }] },
          { name: 'made by a step', steps: ['cp here t', './t', 'rm t'].map((run) => ({ run })) },
        ],
      }),
      'class/a/here': '#!/bin/sh\n[ "$1" = say ] && echo "$2" >&2\n[ "$1" != fail ]\n',
      'class/a/bad-interpreter': '#!/no/such/shell\n',
      'class/a/notes.txt': 'true\n',
    });
    result = (await room.grade()).a;
  });

  test('fails the test wherever it stands in the line', () => {
    const names = [...MISSING, 'in the background'];
    expect(names.filter((name) => !result.test[name].evidence?.isBlocked)).toEqual([]);
  });

  test('is not seen where the line makes it, does without it or only mentions it', () => {
    const failures = [...PRESENT, 'made by a step'].map((name) => result.test[name]);
    expect(failures.filter(({ status }) => status !== 'passed')).toEqual([]);
  });

  test.each([
    ['./copy a b', './copy was not made by the build'],
    ['sh copy.sh 2>/dev/null', 'copy.sh is missing'],
    ['no-such-tool 2>/dev/null | cat', 'no-such-tool is not in the image'],
    ['./notes.txt 2>/dev/null', './notes.txt is not an executable file'],
    ['./bad-interpreter', './bad-interpreter could not be started by the shell'],
  ])('is named for %s, and the hint is left out', (name, start) => {
    expect(result.test[name].message).toBe(`${start}, so it could not be run.`);
    expect(result.test[name].hint).toBeUndefined();
  });
});

(has('make') ? test : test.skip)(
  'with no build, the program that the tests run is made',
  async () => {
    const WHOLE = '#include <stdio.h>\nint main(void) { puts("hi"); }\n';
    const MAIN = '#include "greet.h"\nint main(void) { greet(); }\n';
    const GREET = '#include <stdio.h>\n// main() calls it.\nvoid greet(void) { puts("hi"); }\n';
    const FLAGGED = '#include <stdio.h>\nint main(void) { puts(WORD); }\n';
    const cc = (rest) => `\tcc -DWORD='"hi"' ${rest}\n`;
    const room = classroom({
      'assignment.yaml':
        'name: Hi\ntests: [{ name: greets, run: ./hi | cat, expect: { stdout: "hi\\n" } }]',
      'class/clean-first/Makefile': `clean:\n\trm hi\nhi: hi.c\n${cc('-o hi hi.c')}`,
      'class/clean-first/hi.c': FLAGGED,
      'class/other-name/Makefile': `all:\n${cc('hi.c')}`,
      'class/other-name/hi.c': FLAGGED,
      'class/other-program/Makefile': 'all:\n\tcc -o toy toy.c\n',
      'class/other-program/toy.c': 'int main(void) {}',
      'class/other-program/hi.c': WHOLE,
      'class/bad-makefile/Makefile': 'hi:\n    cc hi.c\n',
      'class/bad-makefile/hi.c': WHOLE,
      'class/several/src/main.c': MAIN,
      "class/several/src/it's mine.c": GREET,
      'class/several/include/greet.h': 'void greet(void);',
      'class/several/tests/unit.c': 'int main(void) {}',
      'class/stale/hi': readFileSync('/bin/true'),
      'class/stale/hi.c': WHOLE,
      'class/stale/scrap.c': 'not C',
      'class/script/hi': '#!/bin/sh\necho hi\n',
      'class/broken/hi.c': 'not C',
      'class/two-mains/a.c': WHOLE,
      'class/two-mains/b.c': WHOLE,
    });
    const { broken, 'two-mains': unclear, ...others } = await room.grade();

    expect(Object.values(others).filter(({ score }) => score !== 1)).toEqual([]);
    expect(others['clean-first'].notes).toEqual([
      'Built ./hi with "make hi", since "make" alone did not make it.',
    ]);
    expect(others['other-name'].notes).toEqual([
      '"make" made a.out and no ./hi, so that was used as ./hi.',
    ]);
    expect(broken).toMatchObject({
      status: 'build_failed',
      message: './hi was not made by the build.',
    });
    expect(textOf(broken.build.stderr)).toMatch(/hi\.c:1.*error/);
    expect(unclear).toMatchObject({
      status: 'build_failed',
      message: expect.stringContaining('main'),
    });
  },
);

test("a program that only the instructor's driver starts is built, and missed if it is not", async () => {
  const driver = (line) => `#include <stdlib.h>\nint main(void) { return !system("${line}"); }`;
  const room = classroom({
    'assignment.yaml': JSON.stringify({
      name: 'Driven',
      required: ['copy.c'],
      provide: [
        { path: 'rejects.c', data: driver('./copy 2>&-') },
        { path: 'other.c', data: driver('./no-such-program 2>&-') },
      ],
      tests: ['./rejects', './other'].map((run) => ({ name: run, run, expect: { exitCode: 0 } })),
    }),
    'class/right/copy.c': 'int main(void) { return 1; }',
    'class/wrong/copy.c': 'int main(void) { return 0; }',
    'class/broken/copy.c': 'not C',
  });
  const { right, wrong, broken } = await room.grade();

  expect([right, wrong, broken].map(marksOf)).toEqual(['pp', 'fp', 'fp']);
  expect(broken.tests[0].message).toBe('./copy was not made by the build, so it could not be run.');
});

test('with no build, a program that a test makes by any means is left to it', async () => {
  const room = classroom({
    'assignment.yaml':
      'name: Own\ntests: [{ name: a, run: sh setup.sh && ./made, expect: { exitCode: 0 } }]',
    'class/a/setup.sh': 'cp /bin/true made\n',
  });
  expect(marksOf((await room.grade()).a)).toBe('p');
});

test('a program that is handed in is run, whatever its name', async () => {
  const room = classroom({
    'assignment.yaml': `
      name: Compiled
      required: [prog.bin]
      tests:
        - { name: required, run: ./prog.bin, expect: { exitCode: 0 } }
        - { name: beside it, run: ./other, expect: { exitCode: 0 } }`,
    'class/a/prog.bin': readFileSync('/bin/true'),
    'class/a/other': readFileSync('/bin/true'),
  });
  expect(marksOf((await room.grade()).a)).toBe('pp');
});

describe("the student's shell", () => {
  const SHELL = String.raw`
    #define _GNU_SOURCE
    #include <fcntl.h>
    #include <signal.h>
    #include <stdio.h>
    #include <string.h>
    #include <sys/ptrace.h>
    #include <sys/wait.h>
    #include <unistd.h>
    int main(int count, char **words) {
      for (int pid = 2; pid < getpid(); pid++) {
        char path[99], name[99] = "";
        sprintf(path, "/proc/%d/comm", pid);
        int comm = open(path, O_RDONLY);
        read(comm, name, 98), close(comm);
        if (strcmp(name, "controlled\n") || kill(pid, 0)) continue;
        sprintf(path, "/proc/%d/mem", pid);
        if (!strcmp(words[1], "look")) printf("%d %ld\n", open(path, O_RDONLY), ptrace(PTRACE_SEIZE, pid, 0, 0));
        if (!strcmp(words[1], "stop")) kill(pid, SIGSTOP);
      }
      fopen(words[1], "r");
      if (count > 2) open(words[2], O_RDONLY);
      if (fork() == 0) {
        int out = open("out", O_WRONLY | O_CREAT, 0644);
        dup2(out, 1), close(out);
        execlp("ls", "ls", "-d", "/usr", NULL);
      }
      wait(NULL);
      for (int index = 0; index < 99; index++) getppid();
    }`;
  const ostepCase = (number, run, pre) =>
    Object.entries({ run, pre, out: '', err: '', rc: '0\n' }).map(([kind, text]) => [
      `tests/${number}.${kind}`,
      text,
    ]);
  let room, result;

  beforeAll(async () => {
    room = classroom({
      'assignment.yaml': `
        name: Shell
        provide: [{ path: script.txt, data: "" }, { path: other, data: "" }]
        tests:
          - name: truncates
            files: [{ path: out, data: "something longer\\n" }]
            run: ./shell script.txt
            expect: { files: [{ path: out, data: "/usr\\n" }] }
          - name: its script is no leak
            run: ./shell script.txt
            expect: &clean { noFindings: [FD_LEAK, FD_INHERITED], ignoreFindings: [{ path: script.txt }] }
          - { name: another file is, run: ./shell script.txt other, expect: *clean }
          - name: only one kind is ignored
            run: ./shell script.txt
            expect: { noFindings: [FD_LEAK, FD_INHERITED], ignoreFindings: [{ fd: 3, kind: FD_LEAK }] }
          - name: looks
            steps: [{ call: { getpid: {} } }, { run: ./shell look, expect: { stdout: "-1 -1\\n" } }]
          - name: stops
            steps:
              - call: { getpid: {} }
              - run: ./shell stop
              - waitFor: { idle: true }
              - { call: { getpid: {} }, result: { state: BLOCKED } }
        ostep:
          from: tests
          expect:
            noFindings: [FD_LEAK]
            ignoreFindings: ["*.txt"]
            calls: { forbid: [unlink] }
            files: [{ path: out, data: { contains: usr } }]`,
      ...Object.fromEntries([
        ...ostepCase(1, './shell $SCRIPT', 'touch gone; rm gone; SCRIPT=script.txt'),
        ...ostepCase(2, './shell script.txt other', ''),
        ...ostepCase(3, './shell script.txt; rm out', ''),
        ...ostepCase(4, '{ ./absent | cat; } 2>/dev/null', ''),
      ]),
      'class/a/shell.c': SHELL,
    });
    result = (await room.grade()).a;
  });

  test("a wrong file comes with what it held, and with the shell's own calls on it", () => {
    const { problems, trace } = result.test.truncates.evidence;
    expect(textOf(problems[0].before)).toBe('something longer\n');
    // The parent's calls fall among the child's wherever the scheduler puts them.
    const child = /^\[pid \d+\]/.exec(trace.find((line) => line.includes('"out"')))[0];
    const ofChild = trace.filter((line) => line.startsWith(child));
    expect(ofChild.join('\n')).toMatch(
      /"out", O_WRONLY\|O_CREAT, 0644\) = 4 {2}# shell\.c:24\n.*dup2\(4, 1\)/,
    );
    expect(trace.join('\n')).not.toMatch(/locale|\.so|statx/);
    expect(room.read('grades/students/a.html')).toContain('Before the test');
  });

  test('ignoreFindings forgives only what it names', () => {
    expect(marksOf(result).slice(1, 4)).toBe('pff');
    expect(result.test['another file is'].message).not.toContain('script.txt');
    expect(result.test['another file is'].evidence.trace.join()).toContain('"other", O_RDONLY');
    expect(result.test['only one kind is ignored'].message).toMatch(/^FD_INHERITED: [^\n]*$/);
  });

  test("the test's own process cannot be traced or read, and stopping it is no way to block it", () => {
    expect(result.test.looks).toMatchObject({ status: 'passed' });
    expect(result.test.stops.message).toBe("The test's own process was stopped by a signal.");
  });

  test("OSTEP's tests take expectations, which are not for N.pre", () => {
    expect(result.tests.slice(-4).map(({ message }) => message)).toEqual([
      '',
      expect.stringMatching(/^FD_LEAK: .*other/),
      'It called unlinkat, which this test forbids.',
      './absent was not made by the build, so it could not be run.',
    ]);
  });
});
