// A command's trace, faults and findings, for a model to read.
import type { CommandResult, FaultInput, TracedCall } from '#client';
import { excerptOf, PART_CHARACTERS, section } from './excerpt.js';

const SEE_TRACE = 'To see them, name fewer calls in traceCalls.';
const FINDINGS_CHARACTERS = 4000;

const OPENS_LOCALE = /^openat\(AT_FDCWD, "\/usr\/(lib|share)\/(locale|[\w-]+\/gconv)\//;
const READS_LOCALE = new Set(['fstat', 'newfstatat', 'read', 'mmap', 'close']);

type Result = Omit<CommandResult, 'stdout' | 'stderr' | 'changes'>;

export interface Tracing {
  readonly isTraced: boolean;
  /** The kernel's names. Left out: all. */
  readonly shownCalls: ReadonlySet<string> | undefined;
  readonly faults: readonly FaultInput[];
}

function placeOf(source: TracedCall['source'] | undefined): string {
  return source ? `  at ${source.file.replace(/^\/work\//, '')}:${source.line}` : '';
}

/** Setting the locale takes some 70 calls in each program, which would bury the program's own. */
function withoutLocales(calls: readonly TracedCall[]): TracedCall[] {
  const loading = new Set<number>();
  return calls.filter(({ tid, call, trace, errno, injected }) => {
    const opens = OPENS_LOCALE.test(trace);
    const isLoading = opens || (loading.has(tid) && READS_LOCALE.has(call));
    if (isLoading && !errno && call !== 'close') {
      loading.add(tid);
    } else {
      loading.delete(tid);
    }
    return !isLoading || injected;
  });
}

const SHELL_IS_SPARED =
  "The shell's own calls, as for echo or >, are left out. Busybox's shell also runs cp, mkdir and the like itself, unless you give a path such as /bin/cp.";

/** The shell's exec says which program a pid runs. */
function isProgramsOwn({ origin, call, errno }: TracedCall): boolean {
  return origin === 'PROGRAM' || (origin === 'SHELL' && call === 'execve' && !errno);
}

function traceOf({ calls, callsTruncated }: Result, { shownCalls }: Tracing): string {
  const shown = withoutLocales(calls.filter(isProgramsOwn)).filter(
    ({ call }) => shownCalls?.has(call) ?? true,
  );
  const hasMany = shown.some(({ tid }) => tid !== shown[0]?.tid);
  const lineOf = ({ tid, trace, source }: TracedCall): string =>
    `${hasMany ? `[pid ${tid}] ` : ''}${trace}${placeOf(source)}`;

  const text = excerptOf(shown.map(lineOf).join('\n'), PART_CHARACTERS, SEE_TRACE);
  const cut = callsTruncated ? `\n[Only the first ${calls.length} calls were recorded.]` : '';
  return (text || `No calls to show. ${SHELL_IS_SPARED}`) + cut;
}

export function observationsOf(result: Result, tracing: Tracing): string[] {
  const findings = result.findings.map(
    ({ kind, message, cause }) => `${kind}: ${message}${placeOf(cause?.source)}`,
  );
  const faults = result.faults.map(
    ({ matched, injected }, index) =>
      `${JSON.stringify(tracing.faults[index])}: matched ${matched}, injected ${injected}`,
  );
  const hint = result.faults.some(({ matched }) => matched === 0) ? [SHELL_IS_SPARED] : [];
  return [
    ...section('faults', excerptOf([...faults, ...hint].join('\n'), FINDINGS_CHARACTERS)),
    ...section('trace', tracing.isTraced ? traceOf(result, tracing) : ''),
    ...section('left behind', excerptOf(findings.join('\n'), FINDINGS_CHARACTERS)),
  ];
}
