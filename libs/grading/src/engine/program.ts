// One program of a test: the command that runs it, and what its result says against its expectations.
import {
  blame,
  type CommandInput,
  type CommandResult,
  type FaultInput,
  type Verdict,
} from '#sandbox';
import { ABIS, asBytesValue, signal as signals } from '#syscalls';
import { ANY_FAILURE, type Expectation } from '../assignment/expectations.js';
import type { Program } from '../assignment/steps.js';
import type { Problem } from '../results.js';
import { checkFindings } from './findings-check.js';
import { checkText, type Pids } from './text-check.js';
import type { Limits } from './context.js';

const TRACED_CALLS = 20_000;

/** A shell reports a child that a signal ended as this plus the signal's number. */
export const SIGNAL_STATUS = 128;
const LAST_USUAL_SIGNAL = 31;

/** A fault that never happens still counts its matches, however long the run is. */
export function counting(target: Omit<FaultInput, 'nth'>): FaultInput {
  return { errno: 'EIO', ...target, nth: 2 ** 31 - 1 };
}

/** A path, arguments and redirections, and nothing that would have the shell go on afterwards. */
export function isOneProgram(line: string): boolean {
  const bare = line
    .trim()
    .replace(/'[^']*'|"(?:[^"\\`]|\\.)*"|\\./gs, '_')
    .replace(/[<>]&[\d-]/g, '');
  return /^[\w.-]*\/[\w./-]*(\s|$)/.test(bare) && !/[;&|()`\n'"]/.test(bare);
}

/**
 * A lone program is exec'd, so that it receives the test's signals itself and a signal that kills it is
 * reported as such. In any other line the shell gets the signal too, and must survive until the program ends.
 */
function shellOf(line: string, maySignal: boolean): string {
  if (isOneProgram(line)) {
    return `exec ${line.trim()}`;
  }
  return maySignal ? `trap 'exit $?' HUP INT QUIT USR1 USR2 ALRM TERM; ${line}` : line;
}

export interface Launch {
  /** In addition to the faults that the assignment gives the program. */
  readonly faults: readonly FaultInput[];
  readonly isTraced: boolean;
  /** Steps are taken while it runs. */
  readonly keepsInput: boolean;
  /** Look for findings even if the program's expectations name none. */
  readonly findings?: boolean;
}

export function commandOf(
  program: Program,
  base: CommandInput,
  { faults: moreFaults, isTraced, keepsInput, findings = false }: Launch,
): CommandInput {
  const { line, stdin, tty, faults = [], expect } = program;
  const counters = (expect.calls?.require ?? []).map((call) => counting({ call }));
  const all = [...counters, ...faults, ...moreFaults];
  return {
    ...base,
    shell: shellOf(line, keepsInput),
    limits: { ...base.limits, tracedCalls: TRACED_CALLS },
    stdin: stdin && asBytesValue(stdin),
    tty,
    trace: isTraced,
    findings: findings || !!expect.noFindings,
    faults: all,
    deny: expect.calls?.forbid,
    spareShell: true,
  };
}

export interface Ending {
  readonly verdict: Verdict;
  readonly exitCode: number | null;
  readonly signal: string | null;
  /** It has no measured time in it, so the same submission always gets the same text. */
  readonly sentence: string;
}

export function endingOf(
  result: CommandResult,
  line: string,
  expected: Expectation,
  { wallMs, memoryMb }: Limits,
): Ending {
  const { verdict, exitCode, signal } = result;
  const number = (exitCode ?? 0) - SIGNAL_STATUS;
  if (
    verdict === 'NONZERO_EXIT' &&
    number > 0 &&
    number <= LAST_USUAL_SIGNAL &&
    !isOneProgram(line) &&
    expected.exitCode !== exitCode
  ) {
    const name = signals.decode(BigInt(number), ABIS.x86_64);
    return {
      verdict: 'SIGNALED',
      exitCode: null,
      signal: name,
      sentence: `It was ended by ${name}.${result.hint ? ` ${result.hint}` : ''}`,
    };
  }

  const sentences: Partial<Record<Verdict, string>> = {
    WALL_LIMIT: `It did not end within ${wallMs} ms.`,
    MEMORY_LIMIT: `It ran out of its ${memoryMb} MiB of memory.`,
    DENIED_CALL: `It called ${result.deniedCall?.call}, which this test forbids.${blame(result.deniedCall?.source)}`,
  };
  return { verdict, exitCode, signal, sentence: sentences[verdict] ?? result.message };
}

function checkEnding(
  { verdict, exitCode, signal, sentence }: Ending,
  expected: Expectation,
): string | undefined {
  if (expected.verdict) {
    if (verdict !== expected.verdict) {
      return `${sentence} It had to end with ${expected.verdict}.`;
    }
  } else if (
    verdict !== 'OK' &&
    verdict !== 'NONZERO_EXIT' &&
    !(verdict === 'SIGNALED' && expected.signal)
  ) {
    return sentence;
  }

  if (expected.signal && signal !== expected.signal) {
    return `${sentence} It had to be ended by ${expected.signal}.`;
  }
  if (expected.exitCode === ANY_FAILURE) {
    return exitCode ? undefined : `${sentence} It had to report a failure.`;
  }
  return (expected.exitCode ?? exitCode) === exitCode
    ? undefined
    : `${sentence} The status had to be ${expected.exitCode}.`;
}

/** Checks every expectation except files and functions. The last argument is for redirected output. */
export function checkResult(
  result: CommandResult,
  ending: Ending,
  expected: Expectation,
  pids: Pids,
  { stdout, stderr }: Record<'stdout' | 'stderr', { readonly bytes: Buffer }> = result,
): Problem[] {
  const wrongEnding = checkEnding(ending, expected);
  // What a program had done when it was cut short says little, and differs from run to run.
  if (wrongEnding && wasCutShort(ending)) {
    return [{ message: wrongEnding }];
  }

  const missing = (expected.calls?.require ?? []).filter(
    (_, index) => !result.faults[index]?.matched,
  );
  const messages = [
    ...(missing.length > 0
      ? [`It never called ${missing.join(' or ')}, which this test requires.`]
      : []),
    ...checkFindings(result, expected),
  ];
  const problems = [
    ...(wrongEnding ? [{ message: wrongEnding }] : []),
    ...(expected.stdout ? checkText('stdout', stdout.bytes, expected.stdout, pids) : []),
    ...(expected.stderr ? checkText('stderr', stderr.bytes, expected.stderr, pids) : []),
    ...messages.map((message) => ({ message })),
  ];
  // The sentence of a wrong ending has the hint already.
  return result.hint && !wrongEnding && problems.length > 0
    ? [{ message: result.hint }, ...problems]
    : problems;
}

/** Whether a crash or a limit is left for `cases` or a checker to score, since no expectation forbids it. */
export function isScorable({ verdict }: Ending, expected: Expectation): boolean {
  const isStated = (expected.exitCode ?? expected.signal ?? expected.verdict) !== undefined;
  return !isStated && verdict !== 'DENIED_CALL' && verdict !== 'NOT_STARTED';
}

export function wasCutShort({ verdict }: Ending): boolean {
  return verdict !== 'OK' && verdict !== 'NONZERO_EXIT';
}
