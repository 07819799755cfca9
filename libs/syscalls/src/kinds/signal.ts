import { type Constant, constant, layout } from '../abi/requirements.js';
import { type Abi, writeInteger } from '../abi/abi.js';
import { listOf } from '../core/types.js';
import { enumeration, undescribed } from './enums.js';
import type { Codec } from './structs.js';

const SIGNAL_COUNT = 64;

/** glibc keeps the kernel's first two real-time signals, so C programs see SIGRTMIN two later. */
const RESERVED = 2;
const REAL_TIME_COUNT = 31;

function realTimeSignals(): Record<string, Constant> {
  const middle = Array.from({ length: REAL_TIME_COUNT - 2 }, (_, index) => `SIGRTMIN_${index + 1}`);
  const names = ['SIGCANCEL', 'SIGSETXID', 'SIGRTMIN', ...middle, 'SIGRTMAX'];
  return Object.fromEntries(
    names.map((name, index) => [name, constant(name, 'signal.h', `__SIGRTMIN + ${index}`)]),
  );
}

const REAL_TIME = realTimeSignals();

export const signal = enumeration<string>({
  name: 'Signal',
  description: `A signal. SIGRTMIN_1 is SIGRTMIN + 1 as C programs count, and so on. SIGCANCEL and SIGSETXID are the ${RESERVED} below SIGRTMIN that glibc keeps for threads.`,
  header: 'signal.h',
  values: undescribed(
    ...['SIGHUP', 'SIGINT', 'SIGQUIT', 'SIGILL', 'SIGTRAP', 'SIGABRT', 'SIGBUS', 'SIGFPE'],
    ...['SIGKILL', 'SIGUSR1', 'SIGSEGV', 'SIGUSR2', 'SIGPIPE', 'SIGALRM', 'SIGTERM', 'SIGSTKFLT'],
    ...['SIGCHLD', 'SIGCONT', 'SIGSTOP', 'SIGTSTP', 'SIGTTIN', 'SIGTTOU', 'SIGURG', 'SIGXCPU'],
    ...['SIGXFSZ', 'SIGVTALRM', 'SIGPROF', 'SIGWINCH', 'SIGIO', 'SIGPWR', 'SIGSYS'],
    ...Object.keys(REAL_TIME),
  ),
  constants: REAL_TIME,
});

/** The signals in a mask whose lowest bit is signal 1. */
export function signalsIn(mask: bigint, abi: Abi): string[] {
  return Array.from({ length: SIGNAL_COUNT }, (_, bit) => BigInt(bit))
    .filter((bit) => (mask >> bit) & 1n)
    .flatMap((bit) => signal.decode(bit + 1n, abi) ?? []);
}

/** The kernel's sigset_t, which is smaller than the C library's. */
export const signalSet: Codec<readonly string[], string[]> = {
  layout: layout('sigset_t', 'asm/signal.h'),
  input: listOf(signal.input),
  output: listOf(signal.output),
  write(names, at, encoder) {
    const bits = names.map((name) => 1n << (encoder.valueOf(signal.encode(name, encoder)) - 1n));
    const bytes = Buffer.alloc(SIGNAL_COUNT / 8);
    writeInteger(
      bytes,
      0,
      bytes.length,
      bits.reduce((mask, bit) => mask | bit, 0n),
    );
    encoder.write(at, bytes);
  },
  read: (bytes, abi) => signalsIn(bytes.readBigUInt64LE(), abi),
  format(bytes, abi) {
    // A set that is nearly full is shown by what it lacks.
    const mask = bytes.readBigUInt64LE();
    const isInverted = signalsIn(mask, abi).length > (2 * SIGNAL_COUNT) / 3;
    const names = signalsIn(isInverted ? ~mask : mask, abi);
    return `${isInverted ? '~' : ''}[${names.map((name) => name.slice('SIG'.length)).join(' ')}]`;
  },
};
