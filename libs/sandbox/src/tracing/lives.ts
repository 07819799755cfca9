// The life of each process of a command, replayed from its trace. What a process held at an exec or
// at its exit is the kernel's word; the calls only say where each descriptor came from.
import { posix } from 'node:path';
import { type Abi, type Effect, effectOf, programOf, type WaitStatus } from '#syscalls';
import { asText } from '../helper/peeker.js';
import type { HeldDescriptors, TraceEvent } from './events.js';
import type { TracedCall } from './traced-call.js';

/** Descriptors copied at forks, in all. A guest can make that grow far faster than its trace. */
const MAX_COPIED = 2_000_000;

/** The last is /proc/self/exe, as which busybox runs its own. */
const SHELLS = ['sh', 'ash', 'dash', 'bash', 'exe'];
const COPIERS = ['fcntl', 'dup2', 'dup3'];
/** Scripts have the descriptors below this, and a shell keeps its own from here on. */
const FIRST_PRIVATE_FD = 10;

interface Origin {
  readonly call: TracedCall;
  /** Another program's, which this one got through an exec. */
  readonly isInherited: boolean;
}

export interface Life {
  readonly pid: number;
  readonly parent: Life | undefined;
  /** Its parent's fork. */
  readonly birth: TracedCall | undefined;
  /** A sanitizer started it, to name the functions in a report. */
  readonly isTools: boolean;
  program: string | undefined;
  hasExeced: boolean;
  reaping: Effect['reaping'];
  origins: Map<number, Origin>;
  status?: WaitStatus;
  /** It was still running when its parent ended. */
  wasOrphaned?: boolean;
  fate?: 'unreaped' | 'survivor';
}

/** A descriptor that a process held when it should not have. */
export interface Holding {
  readonly kind: 'FD_LEAK' | 'FD_INHERITED';
  readonly pid: number;
  readonly program: string | undefined;
  readonly fd: number;
  /** What /proc calls it, as a latin1 string. */
  readonly target: string;
  readonly call: TracedCall | undefined;
}

/** Such as the script that it is reading, which no script can close. `program` may be that script. */
function isShellsOwn({ program, fd, target, call }: Holding): boolean {
  const name = posix.basename(program ?? '');
  return (
    fd >= FIRST_PRIVATE_FD &&
    COPIERS.includes(call?.call ?? '') &&
    [...SHELLS, posix.basename(asText(target))].includes(name)
  );
}

export class Lives {
  readonly all: Life[] = [];
  readonly holdings: Holding[] = [];
  /** The first call that could have made each IPC object: by its file, or by its kind and id. */
  readonly ipcMakers = new Map<string, TracedCall>();
  isComplete = true;

  private readonly byPid = new Map<number, Life>();
  private readonly latestCalls = new Map<number, TracedCall>();
  /** By process, for a thread that execs does not keep its id. */
  private readonly latestExecs = new Map<number, TracedCall>();
  /** They made the pipes to a sanitizer's symbolizer, through the C library as if for the program. */
  private readonly toolsPipes = new Set<TracedCall | undefined>();
  private copied = 0;

  constructor(
    events: readonly TraceEvent[],
    private readonly abi: Abi,
  ) {
    for (const event of events) {
      if (this.isComplete) {
        this.take(event);
      }
    }
  }

  private take(event: TraceEvent): void {
    switch (event.kind) {
      case 'entered':
        this.latestCalls.set(event.call.tid, event.call);
        if (event.call.call.startsWith('execve') && event.call.errno === null) {
          this.latestExecs.set(event.call.pid, event.call);
        }
        break;
      case 'returned':
        this.noteEffect(event.call);
        break;
      case 'forked':
        if (event.pid !== event.parentPid) {
          this.begin(event.pid, this.of(event.parentPid), this.latestCalls.get(event.parentTid));
        }
        break;
      case 'execed':
        this.noteExec(this.of(event.pid), event.descriptors, event.origin === 'PROGRAM');
        break;
      case 'exiting':
        this.noteExit(this.of(event.pid), event.descriptors, event.status);
        break;
      case 'unreaped':
      case 'survivor':
        this.of(event.pid).fate = event.kind;
        break;
      case 'cut':
        this.isComplete = !event.isFinal;
    }
  }

  private of(pid: number): Life {
    return this.byPid.get(pid) ?? this.begin(pid, undefined, undefined);
  }

  private begin(pid: number, parent: Life | undefined, birth: TracedCall | undefined): Life {
    const { program, reaping, origins } = parent ?? {};
    const life = {
      pid,
      parent,
      birth,
      isTools: birth?.origin === 'TOOL',
      program,
      reaping,
      hasExeced: false,
      origins: new Map(origins),
    };
    this.copied += life.origins.size;
    this.isComplete = this.copied <= MAX_COPIED;
    this.all.push(life);
    this.byPid.set(pid, life);
    return life;
  }

  private noteEffect(call: TracedCall): void {
    const { descriptors = [], ipcFile, ipcKind, reaping } = effectOf(this.abi, call);
    const life = this.of(call.pid);
    if (life.isTools && COPIERS.includes(call.call)) {
      this.toolsPipes.add(life.origins.get(Number(call.registers[0]))?.call);
    }
    descriptors.forEach((fd) => life.origins.set(fd, { call, isInherited: false }));
    life.reaping = reaping ?? life.reaping;

    const object = ipcKind ? `${ipcKind} ${call.ret}` : ipcFile;
    if (object !== undefined && !this.ipcMakers.has(object)) {
      this.ipcMakers.set(object, call);
    }
  }

  /** Whether a descriptor that came from this call is a sanitizer's or valgrind's. */
  private isTools(life: Life, call: TracedCall | undefined): boolean {
    return (
      life.isTools || (call !== undefined && (call.origin === 'TOOL' || this.toolsPipes.has(call)))
    );
  }

  private noteExec(life: Life, held: HeldDescriptors, isByProgram: boolean): void {
    const exec = this.latestExecs.get(life.pid);
    const { origins } = life;
    life.program = exec && programOf(this.abi, exec);
    life.hasExeced = true;
    life.reaping = life.reaping === 'SIG_IGN' ? life.reaping : undefined;
    life.origins = new Map();

    for (const [fd, target] of held) {
      const origin = origins.get(fd);
      if (origin) {
        life.origins.set(fd, { ...origin, isInherited: true });
      }
      // A program that only hands on what it was given is not the cause.
      if (isByProgram && !origin?.isInherited && !this.isTools(life, origin?.call)) {
        const { pid, program } = life;
        this.holdings.push({ kind: 'FD_INHERITED', pid, program, fd, target, call: origin?.call });
      }
    }
  }

  private noteExit(life: Life, held: HeldDescriptors, status: WaitStatus): void {
    const { pid, program, origins, parent } = life;
    life.status = status;
    life.wasOrphaned = parent?.status !== undefined;

    for (const [fd, target] of status.exitCode === null ? [] : held) {
      const { call, isInherited } = origins.get(fd) ?? {};
      const isOwn =
        call?.pid === pid && call.origin === 'PROGRAM' && !isInherited && !this.isTools(life, call);
      const holding: Holding = { kind: 'FD_LEAK', pid, program, fd, target, call };
      // cp and mv keep such a mark of their target folder to the end.
      if (isOwn && !effectOf(this.abi, call).isPlaceholder && !isShellsOwn(holding)) {
        this.holdings.push(holding);
      }
    }
    origins.clear();
  }
}
