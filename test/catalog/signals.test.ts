// What is laid out by hand for processes and signals, against what compiled C makes of it.
import { describe, expect, test } from '@jest/globals';
import {
  ABIS,
  ARCHITECTURES,
  CALLS,
  PreparedCall,
  signalInfo,
  signalSet,
  waitStatus,
} from '#syscalls';
import { runC } from '../support/compiled-c.js';
import { has } from '../support/prerequisites.js';

const HANDLER = 0x1234n;
const RESTORER = 0x5678n;

/** Every exit code, every signal with and without a core, every stop, and a continue. */
const STATUSES = `#include <stdio.h>
  #include <sys/wait.h>
  static void show(int s) {
    printf("%d %d %d %d %d %d\\n", s, WIFEXITED(s) ? WEXITSTATUS(s) : -1,
           WIFSIGNALED(s) ? WTERMSIG(s) : -1, WIFSTOPPED(s) ? WSTOPSIG(s) : -1,
           WIFCONTINUED(s), WIFSIGNALED(s) && WCOREDUMP(s));
  }
  int main(void) {
    for (int code = 0; code < 256; code++) show(W_EXITCODE(code, 0));
    for (int number = 1; number <= 64; number++) {
      show(W_EXITCODE(0, number));
      show(W_EXITCODE(0, number) | WCOREFLAG);
      show(W_STOPCODE(number));
    }
    show(__W_CONTINUED);
  }`;

const INFOS = [
  ['SIGINT', 'SI_USER', 'i.si_pid = 5, i.si_uid = 6', { pid: 5, uid: 6n }],
  [
    'SIGHUP',
    'SI_QUEUE',
    'i.si_pid = 5, i.si_uid = 6, i.si_int = -7',
    { pid: 5, uid: 6n, value: -7 },
  ],
  [
    'SIGALRM',
    'SI_TIMER',
    'i.si_timerid = 2, i.si_overrun = 3',
    { timerId: 2, overrun: 3, value: 0 },
  ],
  ['SIGCHLD', 'CLD_EXITED', 'i.si_pid = 5, i.si_status = 9', { pid: 5, uid: 0n, status: 9 }],
  ['SIGIO', 'POLL_IN', 'i.si_band = 65, i.si_fd = 4', { band: 65n, fd: 4 }],
  ['SIGSEGV', 'SEGV_MAPERR', 'i.si_addr = (void *)(1L << 40)', { address: 1n << 40n }],
];

function writeInfo([name, code, assignments]) {
  return `{ siginfo_t i = {.si_signo = ${name}, .si_code = ${code}}; ${assignments}; fwrite(&i, sizeof i, 1, stdout); }`;
}

const WRITE_INFOS = `#include <signal.h>
  #include <stdio.h>
  int main(void) {
    ${INFOS.map(writeInfo).join('\n')}
  }`;

/** Gives the bytes to the kernel, and asks the C library what the action then is. */
const INSTALL_ACTION = `#include <signal.h>
  #include <stdio.h>
  #include <sys/syscall.h>
  #include <unistd.h>
  int main(void) {
    long bytes[16];
    struct sigaction action = {0};
    if (read(0, bytes, sizeof bytes) < 0) return 1;
    if (syscall(SYS_rt_sigaction, SIGUSR1, bytes, NULL, _NSIG / 8) < 0) return 1;
    sigaction(SIGUSR1, NULL, &action);
    printf("%lu %lu %d", (long)action.sa_handler, (long)action.sa_restorer,
           (action.sa_flags & (SA_RESTART | SA_SIGINFO | SA_NODEFER)) == (SA_RESTART | SA_SIGINFO));
    for (int number = 1; number < _NSIG; number++) {
      if (sigismember(&action.sa_mask, number) == 1) printf(" %d", number == SIGINT ? 0 : number - SIGRTMIN);
    }
  }`;

test('any bytes can be read as a siginfo, a signal set or a wait status', () => {
  const abi = ABIS.x86_64;
  for (const byte of [0x00, 0x01, 0x7f, 0x80, 0xff]) {
    const bytes = Buffer.alloc(abi.sizeOf(signalInfo.layout), byte);
    expect(signalInfo.read(bytes, abi).signal).toBeNull();
    expect(signalInfo.format(bytes, abi)).toMatch(/^{si_signo=-?\d+, si_code=/);
    expect(signalSet.read(bytes, abi)).not.toContain(null);
    expect(waitStatus.decode(BigInt(bytes.readInt32LE()), abi).raw).toBe(bytes.readInt32LE());
  }
});

if (has('crossCompilers')) {
  describe.each(ARCHITECTURES)('on %s', (architecture) => {
    const abi = ABIS[architecture];

    test('a wait status is read as the macros read it', () => {
      const numberOf = (name) => (name === null ? -1 : abi.data.constants[name]);
      const lines = runC(architecture, [STATUSES]).toString().trim().split('\n');
      const ours = lines.map((line) => {
        const status = waitStatus.decode(BigInt(line.split(' ')[0]), abi);
        const signals = [status.signal, status.stopSignal].map(numberOf);
        const marks = [status.continued, status.coreDumped].map(Number);
        return [status.raw, status.exitCode ?? -1, ...signals, ...marks].join(' ');
      });
      expect(ours).toEqual(lines);
    });

    test('each part of the union in a siginfo is read from where C puts it', () => {
      const bytes = runC(architecture, [WRITE_INFOS]);
      const size = abi.sizeOf(signalInfo.layout);
      expect(INFOS.map((_, index) => signalInfo.read(bytes.subarray(index * size), abi))).toEqual(
        INFOS.map(([signal, code, , parts]) => ({
          signal,
          code,
          rawCode: expect.any(Number),
          ...parts,
        })),
      );
    });

    test('an action and its mask mean the same to the kernel and the C library', () => {
      const { encoder } = new PreparedCall(
        CALLS.get('sigaction'),
        {
          signal: 'SIGUSR1',
          handler: 'RECORD',
          flags: ['SA_RESTART'],
          mask: ['SIGINT', 'SIGRTMIN_5'],
        },
        { abi, signalHandler: HANDLER, signalRestorer: RESTORER },
        { lookUp: () => 0n },
      );
      expect(runC(architecture, [INSTALL_ACTION], encoder.input).toString()).toBe(
        `${HANDLER} ${RESTORER} 1 0 5`,
      );
    });
  });
}
