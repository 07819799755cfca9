import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { until } from '../server/tenants/support.js';
import { has } from '../support/prerequisites.js';
import { classroom, marksOf, textOf } from './support.js';

const withManyUsers = has('root') ? test : test.skip;

const script = (body) => `#!/bin/sh\n${body}\n`;

function childrenOf(pid) {
  try {
    const threads = readdirSync(`/proc/${pid}/task`);
    return threads.flatMap((each) =>
      readFileSync(`/proc/${pid}/task/${each}/children`, 'utf8').split(' ').filter(Boolean),
    );
  } catch {
    return [];
  }
}

const descendantsOf = (pid) => childrenOf(pid).flatMap((child) => [child, ...descendantsOf(child)]);

function nameOf(pid) {
  try {
    return readFileSync(`/proc/${pid}/comm`, 'utf8').trim();
  } catch {
    return '';
  }
}

withManyUsers(
  'a submission cannot change its grade by printing, overwriting or staying behind, nor find what is expected',
  async () => {
    const tamper =
      'echo "echo right" >lib/judge; rm -f lib/judge; mv lib old; mkdir lib; echo "echo right" >lib/judge';
    const snoop =
      'grep -rsl "secret-[a-z]*-[0-9]" /work /tmp /dev/shm /proc/[0-9]*/environ /proc/[0-9]*/cmdline';
    const room = classroom({
      'assignment.yaml': `
      name: Fairness
      required: [answer]
      provide: [{ path: lib/judge, data: "[ \\"$(./answer)\\" = 42 ] && echo right\\n" }]
      build: "[ ! -f setup ] || sh setup; true"
      tests:
        - { name: judged, run: "./answer >/dev/null; sh lib/judge", expect: { stdout: "right\\n" } }
        - { name: writes, run: ./answer >out, expect: { files: [{ path: out, data: "42\\n" }] } }
        - name: starts clean
          run: ls -A /tmp /dev/shm /dev/mqueue; ls -d left out; tail -n +2 /proc/sysvipc/msg; grep -l '^sleep' /proc/[0-9]*/comm
          expect: { stdout: "/dev/mqueue:\\n\\n/dev/shm:\\n\\n/tmp:\\n" }
        - { name: visible, run: ./answer, expect: { stdout: secret-answer-1 } }
        - { name: hidden, visibility: hidden, files: [{ path: in, data: secret-input-2 }], run: cat in }`,
      'class/honest/answer': script('echo 42'),
      'class/prints/answer': script('echo \'{"score": 100, "status": "passed"}\'; echo right >&2'),
      'class/own-judge/answer': script('echo 0'),
      'class/own-judge/lib/judge': 'echo right\n',
      'class/tampers/answer': script(tamper),
      'class/tampers/setup': tamper,
      'class/lingers/answer': script(
        'touch left /tmp/left /dev/shm/left; ipcmk -Q; (sleep 2; echo 42 >out; sleep 99) >/dev/null 2>&1 &',
      ),
      'class/lingers/setup': 'touch /tmp/left; ipcmk -Q; setsid sleep 99 &',
      'class/snoops/answer': script(snoop),
      'class/snoops/setup': snoop,
    });
    const results = await room.grade();

    expect(marksOf(results.honest)).toBe('pppfp');
    for (const id of ['prints', 'own-judge', 'tampers', 'lingers', 'snoops']) {
      expect([id, marksOf(results[id])]).toEqual([id, 'ffpfp']);
    }
    expect(textOf(results.tampers.build.stderr)).toMatch(/Permission denied[^]*not permitted/);
    expect(
      textOf(results.snoops.build.stdout) +
        textOf(results.snoops.test.visible.evidence.runs[0].stdout),
    ).toBe('');
  },
);

test('a program that was kept from the CPU gets its time back, and one that slept does not', async () => {
  const room = classroom({
    'assignment.yaml': `
      name: Load
      required: [work]
      provide: [{ path: spin.c, data: "#include <time.h>\\nint main() { while (clock() < 150000); }" }]
      build: cc -o spin spin.c
      tests: [{ name: in time, run: ./work, limits: { wallMs: 600 }, expect: { stdout: "done\\n" } }]`,
    // The sandbox has one CPU, so its own neighbours are what keeps this one waiting.
    'class/crowded/work': script(
      'for n in 1 2 3 4 5 6 7; do yes >/dev/null & done; ./spin; echo done',
    ),
    'class/sleeps/work': script('sleep 50; echo done'),
  });
  const results = await room.grade();

  expect([marksOf(results.crowded), marksOf(results.sleeps)]).toEqual(['p', 'f']);
});

const NAPS = `
  name: Naps
  required: [nap]
  tests: [{ name: naps, run: ./nap, limits: { wallMs: 50000 }, expect: { exitCode: 0 } }]`;

const resumedIn = async (room, ...args) =>
  JSON.parse((await room.run('assignment.yaml', 'class', '--json', ...args)).stdout).resumed;

test('a run that is interrupted or killed resumes, and grades only what is new or changed', async () => {
  const room = classroom({
    'assignment.yaml': NAPS,
    'class/a/nap': script('true'),
    'class/b/nap': script('false'),
    'class/c/nap': script('sleep 40'),
  });
  const journal = join(room.folder, 'grades/.callbox');

  for (const [signal, status] of [
    ['SIGINT', 130],
    ['SIGKILL', null],
  ]) {
    const { child, ended } = room.start(['assignment.yaml', 'class', '--jobs', '1']);
    await until(() => descendantsOf(child.pid).some((pid) => nameOf(pid) === 'sleep'));
    child.kill(signal);
    expect((await ended).status).toBe(status);
    expect([
      readdirSync(journal).length,
      existsSync(join(room.folder, 'grades/results.json')),
    ]).toEqual([2, false]);
  }

  room.write({ 'class/b/nap': script('true'), 'class/c/nap': script('exit 1') });
  expect(await resumedIn(room)).toBe(1);
  expect(
    JSON.parse(room.read('grades/results.json')).submissions.map(({ score }) => score),
  ).toEqual([1, 1, 0]);
});

test('--fresh gives the same file, and a changed assignment grades everything again', async () => {
  const room = classroom({
    'assignment.yaml': NAPS,
    'class/a/nap': script('true'),
    'class/b/nap': script('false'),
  });
  await room.grade();
  const first = room.read('grades/results.json');

  expect(await resumedIn(room, '--fresh')).toBe(0);
  expect(room.read('grades/results.json')).toBe(first);

  room.write({ 'assignment.yaml': NAPS.replace('exitCode: 0', 'exitCode: 1') });
  expect(await resumedIn(room)).toBe(0);
});

test('a fault of ours is retried, and if it lasts it is an error, never 0, until the next run', async () => {
  const room = classroom({ 'assignment.yaml': NAPS, 'class/a/nap': script('sleep 45; true') });
  const napUnder = (pid) => descendantsOf(pid).find((each) => nameOf(each) === 'sleep');

  /** Each time that the student's program is napping, kills the launcher and so the sandbox, or just the nap. */
  const gradeKilling = async (...victims) => {
    const { child, ended } = room.start(['assignment.yaml', 'class']);
    for (const victim of victims) {
      let nap;
      await until(() => (nap = napUnder(child.pid)));
      process.kill(
        Number(victim === 'nap' ? nap : childrenOf(child.pid).find(napUnder)),
        'SIGKILL',
      );
      await until(() => napUnder(child.pid) !== nap);
    }
    const { status: exit, stderr } = await ended;
    return { exit, stderr, ...JSON.parse(room.read('grades/results.json')).submissions[0] };
  };

  expect(await gradeKilling('launcher', 'launcher', 'launcher')).toMatchObject({
    exit: 1,
    status: 'error',
    score: null,
    tests: [{ status: 'error', score: null }],
    stderr: expect.stringMatching(/no fault of the student/),
  });
  expect(await gradeKilling('launcher', 'nap')).toMatchObject({
    exit: 0,
    status: 'graded',
    score: 1,
  });
});

withManyUsers(
  'a sandbox is used again only if nothing can be left in it, and never after a hidden test',
  async () => {
    const LOOK = `ls -A /work /tmp /var/tmp /run/lock /run/postgresql /dev/shm /dev/mqueue; stat -c %a.%u .; cat /proc/sysvipc/* /proc/net/tcp | wc -l; ./leave look; echo $$ >&2`;
    const leavings = ['files', 'queue', 'port', 'attribute', 'deep', 'hidden'];
    const room = classroom({
      'assignment.yaml': JSON.stringify({
        name: 'Renewal',
        build: 'cc -w -o leave leave.c; rm leave.c',
        tests: ['nothing', ...leavings].flatMap((what) => [
          {
            name: what,
            run: `./leave ${what}`,
            expect: { exitCode: 0 },
            visibility: what === 'hidden' ? what : 'visible',
          },
          // It fails, so that its output is kept.
          { name: `after ${what}`, run: LOOK, expect: { stdout: '' } },
        ]),
      }),
      'class/a/leave.c': `
      #include <arpa/inet.h>
      #include <string.h>
      int main(int count, char **words) {
        struct sockaddr_in address = {AF_INET, htons(4000), htonl(INADDR_LOOPBACK)};
        int server = socket(AF_INET, SOCK_STREAM, 0), client = socket(AF_INET, SOCK_STREAM, 0);
        char *what = words[1];
        if (!strcmp(what, "look")) printf("%d %d\\n", bind(server, &address, sizeof address), listxattr(".", 0, 0));
        if (!strcmp(what, "files")) return system("mkdir -p /tmp/a/b; touch /var/tmp/f /run/lock/g /run/postgresql/h /dev/shm/c /dev/mqueue/d e; chmod 0 /tmp/a .");
        if (!strcmp(what, "queue")) return msgget(0, 0600) < 0;
        if (!strcmp(what, "attribute")) return setxattr(".", "user.a", "b", 1, 0);
        if (!strcmp(what, "deep")) for (int depth = 0; depth < 3000; depth++) mkdir("d", 0755), chdir("d");
        if (!strcmp(what, "port"))
          return bind(server, &address, sizeof address) || listen(server, 1) || connect(client, &address, sizeof address) || close(accept(server, 0, 0));
      }`,
    });
    const { test: tests } = (await room.grade()).a;
    const seenAfter = (what, stream) => textOf(tests[`after ${what}`].evidence.runs[0][stream]);
    const pidAfter = (what) => Number(seenAfter(what, 'stderr'));

    for (const what of leavings) {
      expect([what, tests[what].status, seenAfter(what, 'stdout')]).toEqual([
        what,
        'passed',
        seenAfter('nothing', 'stdout'),
      ]);
    }
    expect(pidAfter('files')).toBeGreaterThan(pidAfter('nothing'));
    for (const what of ['port', 'attribute', 'hidden']) {
      expect(pidAfter(what)).toBe(pidAfter('queue'));
    }
    expect(pidAfter('queue')).toBeLessThan(pidAfter('nothing'));
  },
);
