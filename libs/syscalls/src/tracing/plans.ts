// What the tracer is told about each call. It knows nothing of what a call means.
import type { Abi } from '../abi/abi.js';
import { constant } from '../abi/requirements.js';
import { type Capture, shifted } from '../core/capture.js';
import { fcntlCommand } from '../families/files/fcntl-constants.js';
import { ioctlRequest } from '../families/terminals/ioctl.js';
import { CALLS_WITH_EFFECTS } from './effects.js';
import { when } from './call-aliases.js';
import { type KernelCall, kernelCalls, perAbi } from './signatures.js';
import { type Variant, variantsFrom } from './variants.js';

export interface TracePlan {
  readonly number: number;
  readonly captures: readonly Capture[];
  /** Findings need it, so it is still recorded after the trace is cut. */
  readonly isEssential: boolean;
  /** A dynamic loader, or the start-up of a C library, makes it. */
  readonly isLoaders: boolean;
  /** A sanitizer makes it to start, or to look for leaks. */
  readonly isSanitizers: boolean;
}

const ESSENTIAL = new Set([
  ...CALLS_WITH_EFFECTS,
  ...['fork', 'vfork', 'clone', 'clone3', 'execve', 'execveat'],
]);

const LOADERS = new Set([
  ...['open', 'openat', 'close', 'read', 'pread64', 'lseek', 'fcntl', 'getcwd'],
  ...['stat', 'fstat', 'newfstatat', 'statx', 'access', 'faccessat', 'faccessat2'],
  ...['readlink', 'readlinkat', 'brk', 'mmap', 'mprotect', 'munmap', 'madvise'],
  ...['arch_prctl', 'prctl', 'set_tid_address', 'set_robust_list', 'rseq', 'prlimit64'],
  ...['getrandom', 'uname', 'futex', 'rt_sigaction', 'rt_sigprocmask'],
]);

const SANITIZERS = new Set([
  ...LOADERS,
  ...['getdents', 'getdents64', 'mremap', 'sigaltstack', 'clock_gettime'],
  ...['getpid', 'getppid', 'gettid', 'sched_yield', 'ptrace', 'wait4'],
  ...['exit', 'exit_group'],
]);

const { F_DUPFD, F_DUPFD_CLOEXEC } = fcntlCommand.constants;
const SIGCHLD = constant('SIGCHLD', 'signal.h');

/** The essential calls that findings need only with certain arguments. */
const PARTLY_ESSENTIAL = [
  when('fcntl', 1, 'is', F_DUPFD),
  when('fcntl', 1, 'is', F_DUPFD_CLOEXEC),
  when('ioctl', 1, 'is', ioctlRequest.constants.TIOCGPTPEER),
  when('rt_sigaction', 0, 'is', SIGCHLD),
];

/** The calls at which a program has to stop for its findings. */
export const findingVariants = perAbi((abi): readonly Variant[] =>
  variantsFrom(abi, [
    ...[...ESSENTIAL].filter((name) => !PARTLY_ESSENTIAL.some(({ call }) => call === name)),
    ...PARTLY_ESSENTIAL,
  ]),
);

function capturesOf({ params, registerRanges }: KernelCall, abi: Abi): Capture[] {
  const captures: Capture[] = [];
  for (const param of params) {
    const by = { arguments: registerRanges.get(param.name)?.first ?? 0, captures: captures.length };
    captures.push(...(param.captures?.(abi) ?? []).map((capture) => shifted(capture, by)));
  }
  return captures;
}

/** Calls that need nothing are left out. */
export const tracePlans = perAbi((abi): readonly TracePlan[] =>
  [...kernelCalls(abi)]
    .map(([number, call]) => ({
      number,
      captures: capturesOf(call, abi),
      isEssential: ESSENTIAL.has(call.name),
      isLoaders: LOADERS.has(call.name),
      isSanitizers: SANITIZERS.has(call.name),
    }))
    .filter(
      ({ captures, isEssential, isLoaders, isSanitizers }) =>
        captures.length > 0 || isEssential || isLoaders || isSanitizers,
    ),
);
