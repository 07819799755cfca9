import type { Abi } from '../abi/abi.js';
import type { Capture } from '../core/capture.js';

export interface TracePlan {
  readonly number: number;
  readonly captures: readonly Capture[];
  /** Findings need it, so it is still recorded after the trace is cut. */
  readonly isEssential: boolean;
  /** A dynamic loader, or the start-up of a C library, makes it. */
  readonly isLoaders: boolean;
}

const LOADERS =
  `execve brk mmap mprotect munmap open openat close read pread64 fstat newfstatat stat
  access faccessat arch_prctl set_tid_address set_robust_list rseq prlimit64 getrandom`.split(
    /\s+/,
  );

export function tracePlans(abi: Abi): readonly TracePlan[] {
  return LOADERS.filter((name) => abi.hasSyscall(name)).map((name) => ({
    number: abi.syscall(name),
    captures: [],
    isEssential: false,
    isLoaders: true,
  }));
}
