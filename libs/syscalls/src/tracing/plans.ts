// What the tracer is told about each call. It knows nothing of what a call means.
import type { Abi } from '../abi/abi.js';
import { type Capture, shifted } from '../core/capture.js';
import { CALLS_WITH_EFFECTS } from './effects.js';
import { type KernelCall, kernelCalls, perAbi } from './signatures.js';

export interface TracePlan {
  readonly number: number;
  readonly captures: readonly Capture[];
  /** Findings need it, so it is still recorded after the trace is cut. */
  readonly isEssential: boolean;
  /** A dynamic loader, or the start-up of a C library, makes it. */
  readonly isLoaders: boolean;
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

function capturesOf({ params, places }: KernelCall, abi: Abi): Capture[] {
  const captures: Capture[] = [];
  for (const param of params) {
    const by = { arguments: places.get(param.name)?.first ?? 0, captures: captures.length };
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
    }))
    .filter(
      ({ captures, isEssential, isLoaders }) => captures.length > 0 || isEssential || isLoaders,
    ),
);
