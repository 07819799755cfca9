// How a command ended: as a status, as sentences, and as JSON.
import { isUtf8 } from 'node:buffer';
import { writeFileSync } from 'node:fs';
import { blame, describeFinding, withPlace } from '#sandbox';
import { ABIS, nameOfCall, signal as signals, variantsOf } from '#syscalls';
import { printable } from '../printable.js';
import type { RunFlags } from '../run-commands.js';
import type { Call, Outcome } from './run-sandbox.js';
import { Status } from './status.js';
import { type Gathered, write } from './streams.js';

const REPORT_VERSION = 1;

/** The messages that reach us name the API's fields and the SDK's options. */
const OPTIONS: Readonly<Record<string, string>> = {
  'limits.memoryMb': '--memory (in MiB)',
  'limits.diskMb': '--disk (in MiB)',
  'limits.processes': '--processes',
  'limits.cpus': '--cpus',
  'limits.wallMs': '--timeout (in ms)',
  'limits.cpuMs': '--cpu-time (in ms)',
  'limits.outputBytes': '--max-output (in bytes)',
  'limits.tracedCalls': '--max-calls',
  'network.allow': '--allow',
  "the sandbox's network.allow": '--allow',
  'the option url': '--server',
  'the option url or CALLBOX_URL': '--server',
  writableRoot: '--writable-root',
};

export function inOurWords(message: string): string {
  return message.replace(
    /limits\.\w+|(the sandbox's )?network\.allow|the option url( or CALLBOX_URL)?|writableRoot/g,
    (field) => OPTIONS[field] ?? field,
  );
}

export function say(sentence: string): void {
  process.stderr.write(`callbox: ${printable(sentence)}\n`);
}

/** By Linux's numbers, which are not those of every machine that this runs on. */
export function statusOfSignal(name: string): number {
  const constant = signals.constants[name];
  return constant ? Status.SIGNALED + Number(ABIS.x86_64.value(constant)) : Status.OURS;
}

export function statusOf({ verdict, exitCode, signal, errno }: Outcome): number {
  switch (verdict) {
    case 'OK':
    case 'NONZERO_EXIT':
      return exitCode ?? Status.OURS;
    case 'SIGNALED':
      return statusOfSignal(signal ?? '');
    case 'NOT_STARTED':
      return errno === 'ENOENT' ? Status.NOT_FOUND : Status.CANNOT_RUN;
    case 'DENIED_CALL':
      return Status.DENIED;
    default:
      return Status.LIMIT;
  }
}

/** The kernel's names for what these cover. Throws for one that is no call. */
export function kernelNames(names: readonly string[]): Set<string> {
  return new Set(
    Object.values(ABIS).flatMap((abi) =>
      names.flatMap((name) => variantsOf(abi, name).map(({ number }) => nameOfCall(abi, number))),
    ),
  );
}

export function listsCalls({ trace, traceCalls, traceFile }: RunFlags): boolean {
  return (trace ?? traceCalls ?? traceFile) !== undefined;
}

function callsWanted({ calls }: Outcome, flags: RunFlags): readonly Call[] {
  const names = flags.traceCalls && kernelNames(flags.traceCalls);
  return listsCalls(flags) ? calls.filter(({ call }) => names?.has(call) ?? true) : [];
}

/** The loader's calls are the same for every program, and would bury a small one's own. */
function traceOf(outcome: Outcome, flags: RunFlags): string {
  const hasMany = outcome.calls.some(({ tid }) => tid !== outcome.calls[0]?.tid);
  return callsWanted(outcome, flags)
    .filter(({ origin }) => origin !== 'LOADER')
    .map(
      ({ tid, trace, source }) =>
        `${hasMany ? `[pid ${tid}] ` : ''}${printable(withPlace(trace, source))}\n`,
    )
    .join('');
}

function remarksOn(outcome: Outcome, flags: RunFlags): string[] {
  const { verdict, signal, message, faults, deniedCall } = outcome;
  const isPlain =
    verdict === 'OK' || verdict === 'NONZERO_EXIT' || signal === 'SIGINT' || signal === 'SIGPIPE';
  const idle = (flags.fault ?? []).filter((_, index) => faults[index]?.injected === 0);

  return [
    ...(outcome.callsTruncated && listsCalls(flags)
      ? [`The trace was cut after ${outcome.calls.length} calls. See --max-calls.`]
      : []),
    ...(outcome.findingsTruncated ? ['There may be more findings than those.'] : []),
    ...(verdict === 'NOT_STARTED'
      ? []
      : idle.map(({ typed }) => `The fault ${typed} never took effect.`)),
    // A shell's status does not say why its child got that signal.
    ...(isPlain && !/SIGSYS|While it ran/.test(message)
      ? []
      : [inOurWords(message) + blame(deniedCall?.source)]),
  ];
}

export function saveTrace(outcome: Outcome, flags: RunFlags): void {
  if (flags.traceFile !== undefined) {
    writeFileSync(flags.traceFile, traceOf(outcome, flags));
  }
}

export async function printReport(outcome: Outcome, flags: RunFlags): Promise<void> {
  if (flags.traceFile === undefined) {
    await write(process.stderr, traceOf(outcome, flags));
  }
  outcome.findings.map(describeFinding).forEach(say);
  (flags.quiet ? [] : remarksOn(outcome, flags)).forEach(say);
}

function dataOf(bytes: Buffer): object {
  return {
    size: bytes.length,
    text: bytes.toString(),
    base64: isUtf8(bytes) ? null : bytes.toString('base64'),
  };
}

/** As the API's Long: a string where a number would not be exact. */
function longOf(ret: Call['ret']): number | string | null {
  return ret === null ? null : Number.isSafeInteger(Number(ret)) ? Number(ret) : String(ret);
}

export async function printJson(
  outcome: Outcome,
  output: Gathered,
  status: number,
  flags: RunFlags,
): Promise<void> {
  const { verdict, message, exitCode, signal, errno, callsTruncated, findingsTruncated } = outcome;
  const { cpuMs, wallMs, maxRssKb } = outcome.usage;
  const report = {
    ...{ version: REPORT_VERSION, status, verdict, message, exitCode, signal, errno },
    usage: { cpuMs, wallMs, maxRssKb },
    stdout: dataOf(output.stdout),
    stderr: dataOf(output.stderr),
    faults: outcome.faults.map(({ matched, injected }, index) => ({
      fault: flags.fault?.[index]?.typed,
      matched,
      injected,
    })),
    findings: outcome.findings.map(({ kind, message, pid, fd, path, cause }) => ({
      kind,
      message,
      pid,
      fd: fd ?? null,
      path: path ?? null,
      source: cause?.source ?? null,
    })),
    findingsTruncated,
    calls: callsWanted(outcome, flags).map(
      ({ pid, tid, call, ret, errno, trace, injected, origin, source }) => ({
        pid,
        tid,
        call,
        ret: longOf(ret),
        errno,
        trace,
        injected,
        origin,
        source: source ?? null,
      }),
    ),
    callsTruncated,
  };

  // A member at a time, since both outputs together may be more than one string can hold.
  let before = '{';
  for (const [name, value] of Object.entries(report)) {
    await write(process.stdout, `${before}\n  "${name}": ${JSON.stringify(value)}`);
    before = ',';
  }
  await write(process.stdout, '\n}\n');
}
