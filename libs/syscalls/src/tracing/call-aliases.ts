// Call aliases: for each C function name, every kernel call that a C library may make for it, on
// either architecture. A name always covers the kernel call of the same name, which is not repeated
// here. A name that is not listed covers the call that its catalog entry's `syscall` names.
import { type Constant, constantsOf } from '../abi/requirements.js';
import { fcntlCommand } from '../families/files/fcntl-constants.js';
import { cloneOptions } from '../families/processes/clone-flags.js';
import { ioctlRequest, termiosRequest } from '../families/terminals/ioctl.js';
import { atFlags, openFlags } from '../kinds/file-flags.js';

/** A kernel call, but only when the int in `argument` has bits, lacks bits or equals a value. */
export interface ConditionalCall {
  readonly call: string;
  readonly argument: number;
  readonly test: 'has' | 'lacks' | 'is';
  /** They are ORed together. None stands for 0. */
  readonly constants: readonly Constant[];
}

export type CallAlias = string | ConditionalCall;

export function when(
  call: string,
  argument: number,
  test: ConditionalCall['test'],
  ...constants: Constant[]
): ConditionalCall {
  return { call, argument, test, constants };
}

function withCommand(call: string, ...commands: Constant[]): ConditionalCall[] {
  return commands.map((command) => when(call, 1, 'is', command));
}

const { AT_EMPTY_PATH, AT_REMOVEDIR, AT_SYMLINK_NOFOLLOW } = atFlags.constants;
const { O_CLOEXEC, O_CREAT, O_NOCTTY, O_NOFOLLOW, O_TRUNC, O_WRONLY } = openFlags.constants;
const { F_GETLK, F_SETLK, F_SETLKW } = fcntlCommand.constants;
const { CLONE_THREAD, CLONE_VFORK } = cloneOptions.constants;
const { SIOCATMARK } = constantsOf('sys/socket.h', ['SIOCATMARK']);
const requests = { ...ioctlRequest.constants, ...termiosRequest.constants, SIOCATMARK };

function ioctl(...names: (keyof typeof requests)[]): ConditionalCall[] {
  return withCommand('ioctl', ...names.map((name) => requests[name]));
}

function statWith(test: ConditionalCall['test'], flag: Constant): ConditionalCall[] {
  return [when('newfstatat', 3, test, flag), when('statx', 2, test, flag)];
}

function openWith(...flags: Constant[]): ConditionalCall[] {
  return [when('open', 1, 'has', ...flags), when('openat', 2, 'has', ...flags)];
}

/** Each key is one or more names, with spaces between. */
const ALIASES: Readonly<Record<string, readonly CallAlias[]>> = {
  open: ['openat', 'openat2', 'creat'],
  openat: ['openat2'],
  creat: openWith(O_WRONLY, O_CREAT, O_TRUNC),
  read: ['readv', 'pread64', 'preadv', 'preadv2'],
  'readv pread preadv': ['preadv', 'preadv2'],
  write: ['writev', 'pwrite64', 'pwritev', 'pwritev2'],
  'writev pwrite pwritev': ['pwritev', 'pwritev2'],
  pread: ['pread64'],
  pwrite: ['pwrite64'],
  dup2: ['dup3'],
  lockf: withCommand('fcntl', F_GETLK, F_SETLK, F_SETLKW),

  'stat ftok': ['stat', 'lstat', ...statWith('lacks', AT_EMPTY_PATH)],
  lstat: statWith('has', AT_SYMLINK_NOFOLLOW),
  fstat: statWith('has', AT_EMPTY_PATH),
  fstatat: ['newfstatat', 'statx'],
  pathconf: ['statfs'],
  fpathconf: ['fstatfs'],
  'access faccessat': ['faccessat', 'faccessat2'],
  'chmod fchmodat': ['fchmodat', 'fchmodat2'],
  lchown: [when('fchownat', 4, 'has', AT_SYMLINK_NOFOLLOW)],
  'utime utimes': ['utime', 'utimes', 'futimesat', 'utimensat'],

  'rename renameat': ['renameat', 'renameat2'],
  'unlink shm_unlink': ['unlink', when('unlinkat', 2, 'lacks', AT_REMOVEDIR)],
  rmdir: [when('unlinkat', 2, 'has', AT_REMOVEDIR)],
  'mkfifo mkfifoat': ['mknod', 'mknodat'],
  readdir: ['getdents', 'getdents64'],

  fork: ['vfork', when('clone', 0, 'lacks', CLONE_THREAD)],
  'vfork posix_spawn posix_spawnp': ['vfork', when('clone', 0, 'has', CLONE_VFORK)],
  clone: ['clone3'],
  pthread_create: [when('clone', 0, 'has', CLONE_THREAD)],
  'exec execve execv execvp execl execlp execle fexecve': ['execve', 'execveat'],
  'wait waitpid': ['wait4', 'waitid'],
  'exit _exit': ['exit_group'],
  nice: ['setpriority'],
  seteuid: ['setreuid', 'setresuid'],
  setegid: ['setregid', 'setresgid'],
  getrlimit: [when('prlimit64', 2, 'is')],
  setrlimit: [when('prlimit64', 3, 'is')],

  killpg: ['kill'],
  raise: ['tkill', 'tgkill'],
  sigqueue: ['rt_sigqueueinfo'],
  'signal sigaction': ['rt_sigaction'],
  sigprocmask: ['rt_sigprocmask'],
  sigpending: ['rt_sigpending'],
  sigsuspend: ['rt_sigsuspend'],
  'sigwait sigwaitinfo sigtimedwait': ['rt_sigtimedwait'],
  signalfd: ['signalfd4'],
  pause: [when('ppoll', 1, 'is')],
  alarm: ['setitimer'],
  'sleep usleep nanosleep': ['nanosleep', 'clock_nanosleep'],

  poll: ['ppoll'],
  'select pselect': ['pselect6'],
  epoll_create: ['epoll_create1'],
  epoll_wait: ['epoll_pwait', 'epoll_pwait2'],
  inotify_init: ['inotify_init1'],

  accept: ['accept4'],
  send: ['sendto', 'sendmsg', 'sendmmsg'],
  recv: ['recvfrom', 'recvmsg', 'recvmmsg'],
  sockatmark: ioctl('SIOCATMARK'),

  semop: ['semtimedop'],
  shm_open: openWith(O_NOFOLLOW, O_CLOEXEC),
  readMemory: ['process_vm_readv'],
  writeMemory: ['process_vm_writev'],

  'isatty tcgetattr': ioctl('TCGETS'),
  tcsetattr: ioctl('TCSETS', 'TCSETSW', 'TCSETSF'),
  tcdrain: ioctl('TCSBRK'),
  tcsendbreak: ioctl('TCSBRK', 'TCSBRKP'),
  tcflush: ioctl('TCFLSH'),
  tcflow: ioctl('TCXONC'),
  tcgetpgrp: ioctl('TIOCGPGRP'),
  tcsetpgrp: ioctl('TIOCSPGRP'),
  tcgetsid: ioctl('TIOCGSID'),
  posix_openpt: openWith(O_NOCTTY),
  unlockpt: ioctl('TIOCSPTLCK'),
  ptsname: ioctl('TIOCGPTN'),
  time: ['clock_gettime'],
};

export const ALIASES_BY_NAME = new Map<string, readonly CallAlias[]>();
for (const [names, aliases] of Object.entries(ALIASES)) {
  for (const name of names.split(' ')) {
    ALIASES_BY_NAME.set(name, [...(ALIASES_BY_NAME.get(name) ?? []), ...aliases]);
  }
}
