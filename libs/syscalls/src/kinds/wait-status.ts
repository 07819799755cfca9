// The int that the wait calls fill in, read as the macros of <sys/wait.h> read it.
import type { Abi } from '../abi/abi.js';
import { constant } from '../abi/requirements.js';
import { always, BOOLEAN, INT, maybe, objectType } from '../core/types.js';
import { int, type Scalar } from './scalars.js';
import { signal } from './signal.js';

const HEADER = 'sys/wait.h';
const SIGNAL_MASK = constant('WAIT_SIGNAL_MASK', HEADER, 'WTERMSIG(~0)');
const CODE_MASK = constant('WAIT_CODE_MASK', HEADER, 'WEXITSTATUS(~0)');
const CODE_UNIT = constant('WAIT_CODE_UNIT', HEADER, 'W_EXITCODE(1, 0)');
const STOPPED = constant('WAIT_STOPPED', HEADER, 'W_STOPCODE(0)');
const CONTINUED = constant('WAIT_CONTINUED', HEADER, '__W_CONTINUED');
const WCOREFLAG = constant('WCOREFLAG', HEADER);

export interface WaitStatus {
  readonly raw: number;
  readonly exitCode: number | null;
  readonly signal: string | null;
  readonly stopSignal: string | null;
  readonly continued: boolean;
  readonly coreDumped: boolean;
}

function decode(raw: bigint, abi: Abi): WaitStatus {
  const ending = raw & abi.value(SIGNAL_MASK);
  const code = (BigInt.asUintN(32, raw) / abi.value(CODE_UNIT)) & abi.value(CODE_MASK);
  const hasCore = (raw & abi.value(WCOREFLAG)) !== 0n;
  const isMarked = ending === abi.value(STOPPED);
  const isSignaled = ending !== 0n && !isMarked;

  return {
    raw: int.decode(raw, abi),
    exitCode: ending === 0n ? Number(code) : null,
    signal: isSignaled ? signal.decode(ending, abi) : null,
    stopSignal: isMarked && !hasCore ? signal.decode(code, abi) : null,
    continued: raw === abi.value(CONTINUED),
    coreDumped: isSignaled && hasCore,
  };
}

function format(raw: bigint, abi: Abi): string {
  const status = decode(raw, abi);
  if (status.exitCode !== null) {
    return `{WIFEXITED(s) && WEXITSTATUS(s) == ${status.exitCode}}`;
  }
  if (status.signal !== null) {
    const core = status.coreDumped ? ' && WCOREDUMP(s)' : '';
    return `{WIFSIGNALED(s) && WTERMSIG(s) == ${status.signal}${core}}`;
  }
  if (status.stopSignal !== null) {
    return `{WIFSTOPPED(s) && WSTOPSIG(s) == ${status.stopSignal}}`;
  }
  return status.continued ? '{WIFCONTINUED(s)}' : String(status.raw);
}

export const waitStatus: Scalar<number, WaitStatus> = {
  ...int,
  output: objectType('WaitStatus', 'What happened to a child.', {
    raw: always(INT, 'The int that C would see.'),
    exitCode: maybe(INT, 'If it exited: the low 8 bits of its status.'),
    signal: maybe(signal.output, 'If a signal ended it.'),
    stopSignal: maybe(signal.output, 'If a signal stopped it.'),
    continued: always(BOOLEAN, 'Whether SIGCONT resumed it.'),
    coreDumped: always(BOOLEAN, 'Whether its end left a core dump.'),
  }),
  decode,
  format,
};
