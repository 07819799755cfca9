// The newer forms of calls are explained as their older relatives are.
import { test } from '@jest/globals';
import { expectExplained } from '../support/explained.js';
import { forkChild, NO_SUCH_PID, sandbox } from '../support/index.js';
import { STRANGER, withSampleFiles } from '../support/sample-files.js';

test('execveat is explained as execve and fexecve are', async () => {
  const script = (path, line) => ({ path, data: `#!${line}\n`, mode: '0755' });
  const box = await withSampleFiles({
    files: [script('lost', '/nowhere'), script('fine', '/bin/sh')],
  });
  const exec = (path, more) => ({ execveat: { path, argv: ['x'], ...more } });
  const itself = (dirFd) => exec('', { dirFd, flags: ['AT_EMPTY_PATH'] });
  await expectExplained(box, [
    [exec('lost'), 'ENOENT', 'names the interpreter "/nowhere", which does not exist'],
    [exec('dir'), 'EACCES', 'only a regular file can be run'],
    [exec('link', { flags: ['AT_SYMLINK_NOFOLLOW'] }), 'ELOOP', 'told not to follow one'],
    [exec('fine', { flags: ['AT_REMOVEDIR'] }), 'EINVAL', 'execveat does not take'],
    [itself('path'), 'EACCES', 'lacks execute permission on "/work/file"'],
    { open: { path: 'fine', flags: ['O_CLOEXEC'], as: 'fine' } },
    [itself('fine'), 'ENOENT', 'Open it without O_CLOEXEC'],
  ]);
});

test('the three forms of the attribute calls are explained alike', async () => {
  const name = 'user.a';
  await expectExplained(await withSampleFiles(), [
    [
      { fgetxattr: { fd: 'r', name } },
      'ENODATA',
      '"/work/file" has no extended attribute "user.a"',
    ],
    [{ lremovexattr: { path: 'file', name } }, 'ENODATA', 'has no extended attribute'],
    { setxattr: { path: 'file', name, value: 'four' } },
    [
      { fsetxattr: { fd: 'r', name, value: '', flags: ['XATTR_CREATE'] } },
      'EEXIST',
      'XATTR_CREATE',
    ],
    [{ lgetxattr: { path: 'file', name, size: 1 } }, 'ERANGE', 'does not fit'],
    [{ flistxattr: { fd: 'r', size: 1 } }, 'ERANGE', 'do not fit'],
    [{ getxattr: { path: 'file', name: '' } }, 'ERANGE', 'this one has 0'],
    [{ lsetxattr: { path: 'link', name, value: '' } }, 'EPERM', 'is a symbolic link, and only'],
    [{ setxattr: { path: 'file', name: 'trusted.a', value: '' } }, 'EPERM', 'not even root'],
    [{ setxattr: { path: 'file', name: 'colour', value: '' } }, 'EOPNOTSUPP', 'no namespace'],
    { chmod: { path: 'file', mode: '0444' } },
    [{ fsetxattr: { fd: 'w', name, value: '' } }, 'EACCES', 'lacks write permission'],
  ]);
});

test('pidfds, tgkill and prlimit are explained as kill and setrlimit are', async () => {
  const box = await sandbox();
  const [{ pid }, child] = [await box.spawn(STRANGER), await forkChild(box)];
  const signal = 'SIGKILL';
  await expectExplained(box, [
    [{ pidfd_open: { pid: NO_SUCH_PID } }, 'ESRCH', `There is no process ${NO_SUCH_PID}`],
    { pidfd_open: { pid, as: 'stranger' } },
    { pidfd_open: { pid: child.pid, as: 'child' } },
    [
      { pidfd_send_signal: { pidfd: 'stranger', signal } },
      'EPERM',
      `Process ${pid} has the user ids real 2000`,
    ],
    [{ pidfd_getfd: { pidfd: 'stranger', targetFd: 0 } }, 'EPERM', 'which has uid 2000'],
    [{ pidfd_send_signal: { pidfd: 1, signal } }, 'EBADF', 'is not from pidfd_open'],
    [{ tgkill: { pid, tid: pid, signal } }, 'EPERM', 'has the user ids real 2000'],
    [{ tgkill: { pid: child.pid, tid: pid, signal } }, 'ESRCH', `has no thread ${pid}`],
    [{ prlimit: { pid, resource: 'RLIMIT_CORE' } }, 'EPERM', "must be the caller's real ones"],
    [
      { prlimit: { resource: 'RLIMIT_CORE', limit: { soft: 0, hard: 1 } } },
      'EPERM',
      'The new hard limit',
    ],
    { pidfd_send_signal: { pidfd: 'child', signal } },
    { waitpid: { pid: child.pid, waitMs: 30_000 } },
    [{ pidfd_send_signal: { pidfd: 'child', signal } }, 'ESRCH', 'has ended and been waited for'],
  ]);
});

test('futex and mremap say what is at the address', async () => {
  const wait = (more) => ({ futex: { address: 'at', op: 'FUTEX_WAIT', value: 0, ...more } });
  await expectExplained(await sandbox(), [
    {
      mmap: {
        length: 1,
        protection: ['PROT_READ', 'PROT_WRITE'],
        flags: ['MAP_PRIVATE', 'MAP_ANONYMOUS'],
        as: 'at',
      },
    },
    [wait({ value: 7 }), 'EAGAIN', 'holds 0, and the call was to go on only if it held 7'],
    [wait({ offset: 1 }), 'EINVAL', 'is not a multiple of 4'],
    [wait({ address: 8 }), 'EFAULT', 'has nothing mapped at 0x8'],
    [wait({ timeout: { nsec: 1 }, waitMs: 30_000 }), 'ETIMEDOUT', 'Nothing woke the word'],
    [{ mremap: { address: 4096, length: 1, newLength: 8192 } }, 'EFAULT', 'has nothing mapped'],
    [
      { mremap: { address: 1, length: 1, newLength: 1 } },
      'EINVAL',
      'not a multiple of the page size',
    ],
  ]);
});
