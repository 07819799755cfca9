// siginfo_t. Most of it is a union, and the signal and its code together say which part is meant.
import type { Abi } from '../abi/abi.js';
import { layout } from '../abi/requirements.js';
import { always, INT, LONG, maybe, named, objectType } from '../core/types.js';
import { type Enumeration, enumeration, undescribed } from './enums.js';
import { address, int, long, type Scalar } from './scalars.js';
import { signal } from './signal.js';
import type { Readable, Sized } from './structs.js';

const CODE_TYPE = { name: 'SignalCode', description: 'Why a signal was sent.' };
const CODE_DESCRIPTIONS: Record<string, string> = {};

/** The same numbers mean different things for different signals, so each set is read apart. */
function codes(values: Readonly<Record<string, string>>): Enumeration<string> {
  Object.assign(CODE_DESCRIPTIONS, values);
  return enumeration({ ...CODE_TYPE, header: 'signal.h', values });
}

const ANY_SIGNAL = codes({
  SI_USER: 'By kill, or by the kernel on behalf of a call, as SIGPIPE is.',
  SI_KERNEL: 'By the kernel.',
  SI_QUEUE: 'By sigqueue.',
  SI_TIMER: 'A timer from timer_create expired.',
  SI_MESGQ: 'A message reached an empty POSIX queue.',
  SI_ASYNCIO: 'Asynchronous input or output finished.',
  SI_SIGIO: 'A descriptor became ready.',
  SI_TKILL: 'By raise, or to one thread.',
});

const CHILD = codes({
  CLD_EXITED: 'The child exited.',
  CLD_KILLED: 'A signal ended the child.',
  CLD_DUMPED: 'A signal ended the child, with a core dump.',
  CLD_TRAPPED: 'A traced child stopped.',
  CLD_STOPPED: 'The child stopped.',
  CLD_CONTINUED: 'The stopped child continued.',
});

const READINESS = codes(
  undescribed('POLL_IN', 'POLL_OUT', 'POLL_MSG', 'POLL_ERR', 'POLL_PRI', 'POLL_HUP'),
);

const FAULTS: Readonly<Record<string, Enumeration<string>>> = {
  SIGSEGV: codes(undescribed('SEGV_MAPERR', 'SEGV_ACCERR', 'SEGV_BNDERR', 'SEGV_PKUERR')),
  SIGBUS: codes(
    undescribed('BUS_ADRALN', 'BUS_ADRERR', 'BUS_OBJERR', 'BUS_MCEERR_AR', 'BUS_MCEERR_AO'),
  ),
  SIGILL: codes(
    undescribed(
      ...['ILL_ILLOPC', 'ILL_ILLOPN', 'ILL_ILLADR', 'ILL_ILLTRP'],
      ...['ILL_PRVOPC', 'ILL_PRVREG', 'ILL_COPROC', 'ILL_BADSTK'],
    ),
  ),
  SIGFPE: codes(
    undescribed(
      ...['FPE_INTDIV', 'FPE_INTOVF', 'FPE_FLTDIV', 'FPE_FLTOVF'],
      ...['FPE_FLTUND', 'FPE_FLTRES', 'FPE_FLTINV', 'FPE_FLTSUB'],
    ),
  ),
  SIGTRAP: codes(undescribed('TRAP_BRKPT', 'TRAP_TRACE', 'TRAP_BRANCH', 'TRAP_HWBKPT')),
};

const PARTS = {
  pid: ['si_pid', int],
  uid: ['si_uid', long],
  status: ['si_status', int],
  statusSignal: ['si_status', signal],
  value: ['si_int', int],
  timerId: ['si_timerid', int],
  overrun: ['si_overrun', int],
  band: ['si_band', long],
  fd: ['si_fd', int],
  address: ['si_addr', address],
} as const satisfies Record<string, readonly [string, Scalar<never, unknown>]>;

type Part = keyof typeof PARTS;

const SIGINFO = layout('siginfo_t', 'signal.h', [
  ...['si_signo', 'si_code'],
  ...new Set(Object.values(PARTS).map(([cName]) => cName)),
]);

const PARTS_BY_CODE: Readonly<Record<string, readonly Part[]>> = {
  SI_USER: ['pid', 'uid'],
  SI_TKILL: ['pid', 'uid'],
  SI_KERNEL: [],
  SI_TIMER: ['timerId', 'overrun', 'value'],
  SI_SIGIO: ['band', 'fd'],
};

export type SignalInfo = {
  readonly signal: string | null;
  readonly code: string | null;
  readonly rawCode: number;
} & { readonly [Key in Part]?: ReturnType<(typeof PARTS)[Key][1]['decode']> };

function classify(bytes: Buffer, abi: Abi): { head: SignalInfo; parts: readonly Part[] } {
  const name = signal.decode(abi.read(bytes, SIGINFO, 'si_signo'), abi);
  const raw = abi.read(bytes, SIGINFO, 'si_code');
  const head = (code: string | null): SignalInfo => ({ signal: name, code, rawCode: Number(raw) });

  const general = ANY_SIGNAL.decode(raw, abi);
  if (general !== null || raw < 0n) {
    return { head: head(general), parts: PARTS_BY_CODE[general ?? ''] ?? ['pid', 'uid', 'value'] };
  }
  if (name === 'SIGCHLD') {
    const code = CHILD.decode(raw, abi);
    const ending: Part[] = code === 'CLD_EXITED' ? ['status'] : ['status', 'statusSignal'];
    return { head: head(code), parts: ['pid', 'uid', ...ending] };
  }
  const faults = FAULTS[name ?? ''];
  if (faults) {
    return { head: head(faults.decode(raw, abi)), parts: ['address'] };
  }

  // F_SETSIG lets any other signal tell of a descriptor. SIGSYS has codes of its own.
  const code = name === 'SIGSYS' ? null : READINESS.decode(raw, abi);
  return { head: head(code), parts: code === null ? [] : ['band', 'fd'] };
}

export const signalInfo: Readable<SignalInfo> & Sized = {
  layout: SIGINFO,
  output: objectType(
    'SignalInfo',
    'What comes with a signal. The fields that do not apply to its code are null.',
    {
      signal: maybe(signal.output, 'The signal.'),
      code: maybe(
        named({ kind: 'enum', ...CODE_TYPE, values: CODE_DESCRIPTIONS }),
        'Why it was sent. Null for a code with no name.',
      ),
      rawCode: always(INT, 'The code as a number.'),
      pid: maybe(INT, 'The sender, or for SIGCHLD the child.'),
      uid: maybe(LONG, "That process's real user."),
      status: maybe(INT, "For SIGCHLD: the child's exit code, or the number of its signal."),
      statusSignal: maybe(signal.output, 'For SIGCHLD: what ended, stopped or continued it.'),
      value: maybe(INT, 'The number given to sigqueue, timer_create or mq_notify.'),
      timerId: maybe(INT, 'The timer that expired.'),
      overrun: maybe(INT, 'How many more times it expired while the signal was pending.'),
      band: maybe(LONG, "The descriptor's events, as the bits of poll."),
      fd: maybe(INT, 'The descriptor that became ready.'),
      address: maybe(LONG, 'Where the fault was.'),
    },
  ),

  read(bytes, abi) {
    const { head, parts } = classify(bytes, abi);
    const values = parts.map((part) => {
      const [cName, kind] = PARTS[part];
      return [part, kind.decode(abi.read(bytes, SIGINFO, cName), abi)] as const;
    });
    return { ...head, ...Object.fromEntries(values) };
  },

  format(bytes, abi) {
    const { head, parts } = classify(bytes, abi);
    // Keyed by C name, so that a status that is a signal is shown once, as a signal.
    const shown = new Map<string, string>([
      ['si_signo', signal.format(abi.read(bytes, SIGINFO, 'si_signo'), abi)],
      ['si_code', head.code ?? String(head.rawCode)],
    ]);
    for (const [cName, kind] of parts.map((part) => PARTS[part])) {
      shown.set(cName, kind.format(abi.read(bytes, SIGINFO, cName), abi));
    }
    return `{${[...shown].map((field) => field.join('=')).join(', ')}}`;
  },
};
