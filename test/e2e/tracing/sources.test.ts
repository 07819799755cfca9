import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { mutate, program, run, sandbox, start } from '../support/index.js';
import { librariesWith } from './scenarios.js';

// A comment names the call that its line leads to.
const SOURCE = `#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
static volatile int sink;
static void handle(int signal) {
  sink = getppid(); // getppid
}
static void *work(void *unused) {
  sink = umask(0); // umask
  return NULL;
}
static int leak(int flags) {
  int fd = open("/etc/passwd", flags); // openat
  return sink = fd;
}
int main(int argc, char **argv) {
  pthread_t thread;
  char *text = alloca(argc * 100);
  sink = read(leak(O_RDONLY), text, 1); // read
  printf("%d", argc);
  sink = fflush(stdout); // write
  signal(SIGUSR1, handle);
  raise(SIGUSR1); // tgkill
  pthread_create(&thread, NULL, work, NULL); // clone
  pthread_join(thread, NULL);
  if (vfork() == 0) { // vfork
    _exit(sink = dup(0)); // dup
  }
  wait(NULL); // wait4
  printf("flushed when main returns");
}`;

const LINES = SOURCE.split('\n').flatMap((text, index) => {
  const call = / \/\/ (\w+)$/.exec(text)?.[1];
  return call ? [{ call, line: index + 1 }] : [];
});
const PLACE = 'source { file line function }';
const lineOf = (name) => LINES.find(({ call }) => call === name).line;
const at = (call, name) => ({ file: '/work/p.c', line: lineOf(call), function: name });

function withProgram(flags = ['-g', '-O0'], more = {}) {
  const naming = '-fdebug-prefix-map=<stdin>=/work/p.c';
  return sandbox({ files: [program('p', SOURCE, '0755', [...flags, naming])], ...more });
}

async function tracedIn(box, shell = './p') {
  const { calls } = await run(box, { shell, trace: true }, `calls { call origin ${PLACE} }`);
  return calls;
}

const hasAddr2line = (await run(await sandbox(), 'command -v addr2line cc')).verdict === 'OK';

if (hasAddr2line) {
  describe('in an image with addr2line', () => {
    test.each([
      ['-g -O0'],
      ['-g -O2 -D_FORTIFY_SOURCE=2'],
      ['-gdwarf-4 -gz -no-pie'],
      ['-g -O0 -static-pie'],
    ])('each call has the line that led to it, built with %s', async (flags) => {
      const calls = await tracedIn(await withProgram(flags.split(' ')));
      const known = calls.flatMap(({ call, source }) => (source ? [{ call, ...source }] : []));

      for (const { call, line } of LINES) {
        // arm64 has no call of that name.
        const name = call === 'vfork' ? expect.stringMatching(/vfork|clone/) : call;
        expect(known).toContainEqual(expect.objectContaining({ call: name, line }));
      }
      expect(new Set(known.map(({ file }) => file))).toEqual(new Set(['/work/p.c']));
      expect(known).toContainEqual({ call: 'openat', ...at('openat', 'leak') });
      // No line of the program leads to what the C library does after main.
      expect(calls.findLast(({ call }) => call === 'write').source).toBeNull();
      expect(calls.filter(({ origin, source }) => origin !== 'PROGRAM' && source)).toEqual([]);
    });

    test('findings, denied calls and steps have their lines', async () => {
      const box = await withProgram();
      const argv = ['./p'];
      const leaky = await run(box, { argv, findings: true }, `findings { cause { ${PLACE} } }`);
      expect(leaky.findings).toContainEqual({ cause: { source: at('openat', 'leak') } });
      const denied = await run(box, { argv, deny: ['umask'] }, `deniedCall { ${PLACE} }`);
      expect(denied.deniedCall.source).toEqual(at('umask', 'work'));

      const command = await start(box, { argv, stepping: true });
      expect(await command.step({}, `made { ${PLACE} } stopped { ${PLACE} }`)).toMatchObject({
        made: [{ source: at('openat', 'leak') }],
        stopped: [{ source: at('read', 'main') }],
      });
      expect((await box.query('commands { id }')).commands).toEqual([{ id: command.id }]);
    });

    test.each([['-g -O0'], ['-g -O2 -D_FORTIFY_SOURCE=2']])(
      'steps have the lines that a trace has, and only the first uses up pids, built with %s',
      async (flags) => {
        const box = await withProgram(flags.split(' '));
        const command = await start(box, { argv: ['./p'], stepping: true });
        await command.step({}, `stopped { ${PLACE} }`);
        const known = [];
        for (let result = null; !result;) {
          const step = await command.step({}, `made { ${PLACE} }`);
          known.push(...step.made);
          result = step.result;
        }
        for (const { call, line } of LINES.filter((each) => !/^(openat|vfork)$/.test(each.call))) {
          expect(known.find((each) => each.call === call).source.line).toBe(line);
        }
        expect(known.findLast(({ call }) => call === 'write').source).toBeNull();
        expect(known.find(({ call }) => call === 'clone3')?.source.line ?? lineOf('clone')).toBe(
          lineOf('clone'),
        );
        const [thread, child] = ['umask', 'dup'].map(
          (name) => known.find(({ call }) => call === name).tid,
        );
        expect(child).toBe(thread + 1);
      },
    );

    test('a line of an included file is never given as a line of the file that includes it', async () => {
      const box = await sandbox({
        files: [
          { path: 'a.h', data: '#include <unistd.h>\nstatic int a(void) { return getuid(); }' },
          { path: 'm.c', data: '#include "a.h"\n\n\nint main(void) { a(); }' },
        ],
      });
      expect((await run(box, 'cc -g -o m m.c')).verdict).toBe('OK');
      const { source } = (await tracedIn(box, 'exec ./m')).findLast(
        ({ call }) => call === 'getuid',
      );
      expect(['/work/a.h:2', '/work/m.c:4']).toContain(`${source.file}:${source.line}`);
    });

    test.each([
      ['removed', 'rm p'],
      ['built again', 'cp p q; mv q p'],
    ])('a program that has been %s has no lines, rather than wrong ones', async (_, change) => {
      const calls = await tracedIn(await withProgram(), `./p; ${change}`);
      expect(calls.filter(({ call }) => call === 'umask')).toMatchObject([{ source: null }]);
    });
  });
} else {
  test("an image without addr2line gives no lines, until it is sent this machine's", async () => {
    const box = await withProgram(['-g', '-O0', '-static-pie'], {
      env: ['PATH=/work:/usr/bin:/bin'],
    });
    const source = async () => (await tracedIn(box)).find(({ call }) => call === 'umask').source;
    expect(await source()).toBeNull();

    const tool = '/usr/bin/addr2line';
    const libraries = execFileSync('ldd', [tool], { encoding: 'utf8' }).match(/(?<==> )\S+/g);
    const files = [
      ...librariesWith(...libraries.filter((path) => !path.includes('/libc.so'))),
      { path: 'tool', data: { base64: readFileSync(tool, 'base64') } },
      {
        path: 'addr2line',
        mode: '0755',
        data: '#!/bin/sh\nexec /work/loader --library-path /work /work/tool "$@"',
      },
    ];
    await mutate('writeFiles', { sandbox: box.id, files }, '');
    expect(await source()).toEqual(at('umask', 'work'));
  });
}

test('a program without debug information has no lines', async () => {
  const calls = await tracedIn(await withProgram(['-static-pie']));
  expect(calls.filter(({ call }) => call === 'umask')).toMatchObject([{ source: null }]);
});

test("the sandbox's addr2line runs only when a line is asked for, and may fail", async () => {
  const script = '#!/bin/sh\nid -u >>/work/asked; echo nonsense; exit 1\n';
  const box = await sandbox({
    env: ['PATH=/work:/usr/bin:/bin'],
    files: [
      program('p', SOURCE, '0755', ['-g', '-static-pie']),
      { path: 'addr2line', mode: '0755', data: script },
    ],
  });
  const { id } = await start(box, { argv: ['./p'], trace: true });
  const ask = (fields) => mutate('awaitCommand', { command: id }, `calls { ${fields} }`);

  await ask('trace');
  expect((await run(box, 'test -e asked')).exitCode).toBe(1);
  for (const { calls } of [await ask(PLACE), await ask(PLACE)]) {
    expect(calls.filter(({ source }) => source)).toEqual([]);
  }
  expect(await box.text('/work/asked')).toBe((await run(box, 'id -u')).stdout.text);
});
