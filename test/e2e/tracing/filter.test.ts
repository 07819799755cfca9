// Without a trace, a program stops only at the calls that its rules and findings concern.
import { expect, test } from '@jest/globals';
import { outputOf, run, sandbox } from '../support/index.js';
import { scenario, SCENARIOS, staticScenarios } from './scenarios.js';

const ROUNDS = 1000;

const files = staticScenarios({
  // Each stop for the tracer is a voluntary switch, and these calls never sleep.
  busy: `int fd = open("/dev/zero", O_RDWR);
    for (int i = 0; i < ${ROUNDS}; i++) { read(fd, buffer, 1); write(fd, buffer, 1); fcntl(fd, F_GETFL); }
    struct rusage usage; getrusage(RUSAGE_SELF, &usage); say(usage.ru_nvcsw)`,
  owner: 'say(geteuid())',
  unshares: 'unshare(CLONE_NEWNS)',
  listens: `struct sock_filter code[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0), BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_mkdirat, 0, 1),
      BPF_STMT(BPF_RET, SECCOMP_RET_USER_NOTIF), BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW)};
    prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
    close(syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, SECCOMP_FILTER_FLAG_NEW_LISTENER, &(struct sock_fprog){4, code}));
    say(mkdirat(AT_FDCWD, "made", 0700))`,
});

test('calls that no rule or finding concerns do not stop the program', async () => {
  const box = await sandbox({ files });
  const stopsUnder = async (watcher) =>
    Number((await run(box, scenario('busy', watcher))).stderr.text);
  const elsewhere = [
    { call: 'open', path: 'other', errno: 'EIO' },
    { call: 'write', fd: 1, errno: 'EIO' },
  ];

  for (const watcher of [{ deny: ['socket', 'fork'] }, { faults: elsewhere }, { findings: true }]) {
    expect(await stopsUnder(watcher)).toBeLessThan(ROUNDS / 10);
  }
  const counting = { faults: [{ call: 'read', nth: 2 * ROUNDS, errno: 'EIO' }] };
  expect(await stopsUnder(counting)).toBeGreaterThan(ROUNDS);
});

test('a set-user-ID program keeps its rights under rules, even one that root makes on the way', async () => {
  const box = await sandbox({ files });
  const deny = ['mknod'];
  const shell = `mkdir -p a/b; cp ${SCENARIOS} a/b/own; chown 77 a/b/own; chmod u+s a/b/own; a/b/own owner`;
  expect((await run(box, { shell, uid: 0, deny })).stderr.text).toBe('77 ');
  expect((await run(box, { argv: ['a/b/own', 'owner'], deny })).stderr.text).toBe('77 ');
});

test('looking for set-ID programs leaves the times of folders alone', async () => {
  const box = await sandbox();
  await outputOf(box, 'mkdir d; touch -t 200001010000 d');
  const command = { shell: 'stat -c %X d' };
  expect(await outputOf(box, { ...command, deny: ['socket'] })).toBe('946684800\n');
});

test("deny sees a call that the sandbox refuses, and one that the program's own filter takes", async () => {
  const box = await sandbox({ files });
  expect((await run(box, scenario('unshares', { deny: ['unshare'] }))).verdict).toBe('DENIED_CALL');
  expect((await run(box, scenario('listens'))).stderr.text).toBe('ENOSYS ');
  expect((await run(box, scenario('listens', { deny: ['mkdirat'] }))).verdict).toBe('DENIED_CALL');
});
