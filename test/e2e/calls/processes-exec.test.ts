import { expect, test } from '@jest/globals';
import { fails, program, runInChild, sandbox, works } from '../support/index.js';

const report = program(
  'report',
  `#include <fcntl.h>
   #include <stdio.h>
   int main(int argc, char **argv, char **env) {
     while (*argv) printf("[%s]", *argv++);
     while (*env) printf(" %s", *env++);
     for (int fd = 3; fd < 10; fd++) if (fcntl(fd, F_GETFD) >= 0) printf(" fd%d", fd);
     return argc;
   }`,
);

const DEFAULT_ENVIRONMENT = 'PATH=/usr/local/bin:/usr/bin:/bin HOME=/work LANG=C.UTF-8';

function script(path, data) {
  return { path, data, mode: '0755' };
}

/** Also checks the explanation, and that the process still takes calls. */
async function failToRun(files, call, args, explanation) {
  const box = await sandbox({ files });
  const result = await box[call]({ argv: ['name'], ...args }, 'explanation');
  expect(result.explanation).toContain(explanation);
  expect((await box.getpid()).ret).toBe(result.pid);
  return result;
}

works('execve', 'passes arguments and environment, and honours close-on-exec', async () => {
  const box = await sandbox({ files: [report] });
  await box.open({ path: '.', flags: ['O_RDONLY', 'O_CLOEXEC'] });
  await box.open({ path: '.' });
  const { result, status, stdout } = await runInChild(box, (child) =>
    child.execve({ path: 'report', argv: ['zero', 'a b', ''], env: ['A=1'] }),
  );

  expect(result).toMatchObject({
    state: 'REPLACED',
    ret: null,
    trace: 'execve("report", ["zero", "a b", ""], ... /* 1 var */) = 0',
  });
  expect([stdout, status.exitCode]).toEqual(['[zero][a b][] A=1 fd4', 3]);
  await expect(box.in(result.pid).getpid()).rejects.toMatchObject({ code: 'PROCESS_GONE' });
});

works('execve', 'gives a script to the interpreter on its #! line', async () => {
  const box = await sandbox({ files: [report, script('s', '#!/work/report one two\n')] });
  const { stdout } = await runInChild(box, (child) =>
    child.execve({ path: './s', argv: ['lost', 'last'] }),
  );
  expect(stdout).toBe(`[/work/report][one two][./s][last] ${DEFAULT_ENVIRONMENT}`);
});

fails('execve', 'ENOENT', 'for a missing file', () =>
  failToRun([], 'execve', { path: 'nothing' }, '"/work/nothing" does not exist'),
);

fails('execve', 'ENOENT', 'for a missing interpreter', () =>
  failToRun(
    [script('s', '#!/bin/sh\r\n')],
    'execve',
    { path: 's' },
    'names the interpreter "/bin/sh\\r", which does not exist. The script has Windows line endings.',
  ),
);

fails('execve', 'EACCES', 'with no execute permission', () =>
  failToRun([{ path: 'a', data: '' }], 'execve', { path: 'a' }, 'lacks execute permission'),
);

fails('execve', 'EACCES', 'for a directory', () =>
  failToRun([], 'execve', { path: '/tmp' }, 'is a directory, and only a regular file can be run'),
);

fails('execve', 'EACCES', 'for an interpreter that may not be run', () =>
  failToRun(
    [script('s', '#! /etc/passwd\n')],
    'execve',
    { path: 's' },
    'names the interpreter "/etc/passwd". The process (uid 1000, gid 1000) lacks execute',
  ),
);

fails('execve', 'EACCES', 'on a mount where nothing may be run', () =>
  failToRun(
    [script('/dev/shm/s', '#!/bin/sh\n')],
    'execve',
    { path: '/dev/shm/s' },
    'nothing may be run',
  ),
);

fails('execve', 'ENOEXEC', 'for text with no #! line', () =>
  failToRun([script('s', 'echo\n')], 'execve', { path: 's' }, 'does not start with a #! line'),
);

fails('execve', 'E2BIG', 'for a huge argument', () =>
  failToRun([], 'execve', { path: '/bin/sh', argv: ['x'.repeat(3 << 20)] }, 'too large'),
);

test('execve refuses an argument that C would cut short', async () => {
  const box = await sandbox();
  await expect(box.execve({ path: '/bin/sh', argv: ['a\0b'] })).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining('execve(argv)'),
  });
});

works('execv', 'passes the default environment', async () => {
  const box = await sandbox({ files: [report] });
  const { stdout } = await runInChild(box, (child) => child.execv({ path: 'report', argv: ['r'] }));
  expect(stdout).toBe(`[r] ${DEFAULT_ENVIRONMENT}`);
});

fails('execv', 'ENOENT', 'for a name that only PATH would find', () =>
  failToRun([], 'execv', { path: 'sh' }, '"/work/sh" does not exist'),
);

works('execvp', 'searches PATH, and gives plain text to the shell', async () => {
  const box = await sandbox({ files: [script('s', 'echo "$0" "$1"\n')] });
  const { result } = await runInChild(box, (child) =>
    child.execvp({ file: 'echo', argv: ['echo', 'found'] }),
  );
  const { stdout } = await runInChild(box, (child) =>
    child.execvp({ file: './s', argv: ['s', 'one'] }),
  );
  expect(result.trace).toBe('execvp("echo", ["echo", "found"]) = 0');
  expect(stdout).toBe('found\n./s one\n');
});

fails('execvp', 'ENOENT', 'for a program that is only in the working directory', () =>
  failToRun([report], 'execvp', { file: 'report' }, 'No folder of PATH'),
);

works('fexecve', 'runs an open program that has lost its name', async () => {
  const box = await sandbox({ files: [report] });
  await box.open({ path: 'report', flags: ['O_PATH', 'O_CLOEXEC'], as: 'f' });
  await box.unlink({ path: 'report' });
  const { stdout } = await runInChild(box, (child) =>
    child.fexecve({ fd: 'f', argv: ['r'], env: [] }),
  );
  expect(stdout).toBe('[r]');
});

fails('fexecve', 'ENOENT', 'for a script whose descriptor closes at exec', async () => {
  const box = await sandbox({ files: [script('s', '#!/bin/sh\n')] });
  await box.open({ path: 's', flags: ['O_RDONLY', 'O_CLOEXEC'], as: 'f' });
  const result = await box.fexecve({ fd: 'f', argv: ['s'] }, 'explanation');
  expect(result.explanation).toContain('Open it without O_CLOEXEC');
  return result;
});

fails('fexecve', 'EBADF', 'for a closed descriptor', () =>
  failToRun([], 'fexecve', { fd: 9 }, 'not open'),
);

works('execveat', 'runs a program by its name in an open folder', async () => {
  const box = await sandbox({ files: [{ ...report, path: 'bin/report' }] });
  await box.open({ path: 'bin', flags: ['O_PATH', 'O_CLOEXEC'], as: 'bin' });
  const { result, stdout } = await runInChild(box, (child) =>
    child.execveat({ dirFd: 'bin', path: 'report', argv: ['zero'], env: [] }),
  );
  expect([result.state, result.trace, stdout]).toEqual([
    'REPLACED',
    'execveat(3, "report", ["zero"], ... /* 0 vars */, 0) = 0',
    '[zero]',
  ]);
});

fails('execveat', 'EACCES', 'with no execute permission', () =>
  failToRun([{ path: 'a', data: '' }], 'execveat', { path: 'a' }, 'lacks execute permission'),
);

fails('execveat', 'ELOOP', 'for a link that it is not to follow', async () => {
  const box = await sandbox({ files: [report] });
  await box.symlink({ target: 'report', path: 'link' });
  return box.execveat({ path: 'link', argv: ['link'], flags: ['AT_SYMLINK_NOFOLLOW'] });
});
