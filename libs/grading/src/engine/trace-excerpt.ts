// The lines of a trace that a student is shown: their own program's calls, and first of all those on the
// files and descriptors that the test found fault with.
//
// The trace is replayed to learn which program each process runs and what each descriptor refers to. A
// child counts as its parent's program until it execs, which is where a shell's redirections are made.
import { posix } from 'node:path';
import { type CommandResult, type Finding, type TracedCall, withPlace, WORK } from '#sandbox';
import { type Abi, effectOf, programOf, variantOf } from '#syscalls';
import type { Scripts } from '../assignment/shell-line.js';

const MAX_LINES = 40;
const FIRST_CALLS = 12;
const LAST_CALLS = 8;
const LONGEST_LINE = 400;

export const ADDRESS = /0x[\da-f]{6,}/g;

const FORK = /^(clone|v?fork)$/;
const COPY = /^(dup[23]?|fcntl)$/;
/** What the C library does for any program. */
const HOUSEKEEPING =
  /^(brk|mprotect|madvise|munmap|getrandom|futex|rseq|set_robust_list|set_tid_address|prlimit64|arch_prctl|clone3|rt_sigreturn|fstat|newfstatat)$/;
const SYSTEM_FILE = /^\/(usr|lib\w*|etc|sys|proc|bin|sbin)\//;

/** A file's path, or for anything else the call that made it. */
type Target = string | TracedCall;

interface Process {
  readonly program: string;
  /** The test's shell started it. */
  readonly isTop: boolean;
  readonly targets: Map<number, Target>;
}

interface Step {
  readonly call: TracedCall;
  readonly process: Process;
  readonly descriptors: readonly number[];
  readonly targets: readonly Target[];
}

export interface Subjects {
  /** What the test found fault with. The paths are absolute. */
  readonly files: readonly string[];
  readonly findings: readonly Finding[];
  /** The instructor's files, whose calls are not the student's. */
  readonly given: Scripts;
}

function replay(calls: readonly TracedCall[], abi: Abi): Step[] {
  const processes = new Map<number, Process>();
  return calls.map((call) => {
    const process = processes.get(call.pid) ?? {
      program: '',
      isTop: true,
      targets: new Map<number, Target>(),
    };
    processes.set(call.pid, process);

    const variant = variantOf(call.number, abi);
    const descriptors = variant.descriptors.map((at) =>
      Number(BigInt.asIntN(32, call.registers[at] ?? -1n)),
    );
    const paths = variant.paths.flatMap(({ argument }) => {
      const path = call.before.string(call.registers[argument] ?? 0n)?.toString();
      return path ? posix.resolve(WORK, path) : [];
    });
    const used = [...paths, ...descriptors.flatMap((fd) => process.targets.get(fd) ?? [])];
    const made = effectOf(abi, call).descriptors ?? [];
    const target = (COPY.test(call.call) ? used[0] : paths[0]) ?? call;
    made.forEach((fd) => process.targets.set(fd, target));

    if (call.call === 'close') {
      process.targets.delete(descriptors[0] ?? -1);
    } else if (FORK.test(call.call) && call.errno === null) {
      processes.set(Number(call.ret), { ...process, targets: new Map(process.targets) });
    } else if (call.call === 'execve' && call.errno === null) {
      const program = posix.resolve(WORK, programOf(abi, call) ?? '/');
      processes.set(call.pid, { ...process, program, isTop: call.origin !== 'PROGRAM' });
    }
    return { call, process, descriptors, targets: made.length > 0 ? [target, ...used] : used };
  });
}

/** Where no program in /work ran, the student's code is in what the shell started, such as Python. */
function ownSteps(steps: readonly Step[], given: Scripts): Step[] {
  const all = steps.filter(({ call }) => call.origin === 'PROGRAM');
  const inWork = all.filter(
    ({ process: { program } }) => program.startsWith(`${WORK}/`) && !given.has(program),
  );
  return inWork.length > 0 ? inWork : all.filter(({ process }) => process.isTop);
}

/** Calls that would only distract a student, including the failed execs of a search along PATH. */
function isNoise({ call, descriptors, targets }: Step): boolean {
  const isSystems = (target: Target): boolean =>
    typeof target === 'string' && SYSTEM_FILE.test(target);
  if (call.call === 'execve') {
    return call.errno === 'ENOENT' && targets.some(isSystems);
  }
  const isAllocation = call.call === 'mmap' && descriptors[0] === -1;
  const isRoutine = HOUSEKEEPING.test(call.call) || isAllocation;
  return isRoutine || (targets.length > 0 && targets.every(isSystems));
}

/** A finding has its own copy of the call. Of several that are alike, the last is the one that lasted. */
function causeOf({ cause }: Finding, steps: readonly Step[]): Step | undefined {
  const line = cause?.trace;
  return steps.findLast(
    ({ call }) => call.pid === cause?.pid && call.number === cause.number && call.trace === line,
  );
}

function ends(steps: readonly Step[]): Step[] {
  return [...steps.slice(0, FIRST_CALLS), ...steps.slice(-LAST_CALLS)];
}

/** In order, with "..." where calls of the student's own are left out. */
export function traceExcerpt(
  result: CommandResult,
  abi: Abi,
  { files, findings, given }: Subjects,
): string[] {
  const steps = replay(result.calls, abi);
  const causes = findings.slice(0, LAST_CALLS).flatMap((finding) => causeOf(finding, steps) ?? []);
  const injected = steps.filter(({ call }) => call.injected).slice(0, LAST_CALLS);
  const subjects = new Set<Target>([...files, ...causes.flatMap(({ targets }) => targets)]);
  const isOnSubject = ({ targets, descriptors }: Step): boolean =>
    subjects.size > 0
      ? targets.some((target) => subjects.has(target))
      : descriptors.some((fd) => fd === 1 || fd === 2);

  const own = ownSteps(steps, given).filter(
    (step) => !isNoise(step) || step.targets.some((target) => files.includes(target as string)),
  );
  const denied = result.deniedCall ? steps.slice(-1) : [];
  const ranked = new Set([
    ...denied,
    ...injected,
    ...causes,
    ...ends(own.filter(isOnSubject)),
    ...own.slice(-LAST_CALLS),
    ...own.filter(({ call }) => call.errno !== null).slice(-LAST_CALLS),
    ...own.slice(0, FIRST_CALLS),
  ]);
  const chosen = new Set(
    own.length <= MAX_LINES ? [...ranked, ...own] : [...ranked].slice(0, MAX_LINES),
  );
  const isOwn = new Set(own);
  const hasSeveral = new Set([...chosen].map(({ call }) => call.pid)).size > 1;

  const lines: string[] = [];
  for (const step of steps) {
    if (chosen.has(step)) {
      const { pid, trace, source } = step.call;
      const line = `${hasSeveral ? `[pid ${pid}] ` : ''}${trace.replace(ADDRESS, '...')}`;
      lines.push(withPlace(line.slice(0, LONGEST_LINE), source));
    } else if (isOwn.has(step) && lines.at(-1) !== '...') {
      lines.push('...');
    }
  }
  return result.callsTruncated && lines.at(-1) !== '...' ? [...lines, '...'] : lines;
}
