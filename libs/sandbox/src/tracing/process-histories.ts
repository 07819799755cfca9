// The history of each process of a command, replayed from its trace. The kernel reports which
// descriptors a process held at an exec or at its exit; the calls only say where each came from.
import { posix } from 'node:path';
import type { Steps } from '#async';
import type { Holder } from '#memory';
import { type Abi, type Effect, effectOf, programOf, type WaitStatus } from '#syscalls';
import { asText } from '../helper/peeker.js';
import type { HeldDescriptors, TraceEvent } from './events.js';
import type { TracedCall } from './traced-call.js';

/** Descriptors copied at forks, in all. A guest can make that grow far faster than its trace. */
const MAX_COPIED = 2_000_000;
/** The memory of a process's history, and of each descriptor in it. */
const HISTORY_BYTES = 512;
const ORIGIN_BYTES = 48;

/** "exe" is /proc/self/exe, the name under which busybox runs its own shell. */
const SHELLS = ['sh', 'ash', 'dash', 'bash', 'exe'];
const COPIERS = ['fcntl', 'dup2', 'dup3'];
/** Scripts have the descriptors below this, and a shell keeps its own from here on. */
const FIRST_PRIVATE_FD = 10;

interface Origin {
  readonly call: TracedCall;
  /** It was opened by an earlier program, and inherited through an exec. */
  readonly isInherited: boolean;
}

export interface ProcessHistory {
  readonly pid: number;
  readonly parent: ProcessHistory | undefined;
  /** Its parent's fork. */
  readonly forkCall: TracedCall | undefined;
  /** A sanitizer started it, to name the functions in a report. */
  readonly belongsToTool: boolean;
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
export interface StrayDescriptor {
  readonly kind: 'FD_LEAK' | 'FD_INHERITED';
  readonly pid: number;
  readonly program: string | undefined;
  readonly fd: number;
  /** What /proc calls it, as a latin1 string. */
  readonly target: string;
  readonly call: TracedCall | undefined;
}

/**
 * Whether a shell holds the descriptor for itself, such as that of the script it is reading, which
 * the script cannot close. `program` may be the script's name.
 */
function isShellsOwn({ program, fd, target, call }: StrayDescriptor): boolean {
  const name = posix.basename(program ?? '');
  return (
    fd >= FIRST_PRIVATE_FD &&
    COPIERS.includes(call?.call ?? '') &&
    [...SHELLS, posix.basename(asText(target))].includes(name)
  );
}

export class ProcessHistories {
  readonly all: ProcessHistory[] = [];
  readonly strayDescriptors: StrayDescriptor[] = [];
  /** The first call that could have made each IPC object: by its file, or by its kind and id. */
  readonly ipcMakers = new Map<string, TracedCall>();
  isComplete = true;

  private readonly byPid = new Map<number, ProcessHistory>();
  private readonly latestCalls = new Map<number, TracedCall>();
  /** By process, for a thread that execs does not keep its id. */
  private readonly latestExecs = new Map<number, TracedCall>();
  /**
   * The calls that made the pipes to a sanitizer's symbolizer. They go through the C library, so
   * they look like the program's own.
   */
  private readonly toolPipes = new Set<TracedCall | undefined>();
  private copied = 0;

  constructor(
    private readonly abi: Abi,
    private readonly memory: Holder,
  ) {}

  *replay(events: readonly TraceEvent[]): Steps<void> {
    for (let index = 0; index < events.length && this.isComplete; index++) {
      this.take(events[index] as TraceEvent);
      yield;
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

  private of(pid: number): ProcessHistory {
    return this.byPid.get(pid) ?? this.begin(pid, undefined, undefined);
  }

  private begin(
    pid: number,
    parent: ProcessHistory | undefined,
    forkCall: TracedCall | undefined,
  ): ProcessHistory {
    const { program, reaping, origins } = parent ?? {};
    this.memory.grow(HISTORY_BYTES + ORIGIN_BYTES * (origins?.size ?? 0));
    const history = {
      pid,
      parent,
      forkCall,
      belongsToTool: forkCall?.origin === 'TOOL',
      program,
      reaping,
      hasExeced: false,
      origins: new Map(origins),
    };
    this.copied += history.origins.size;
    this.isComplete = this.copied <= MAX_COPIED;
    this.all.push(history);
    this.byPid.set(pid, history);
    return history;
  }

  private noteEffect(call: TracedCall): void {
    const { descriptors = [], ipcFile, ipcKind, reaping } = effectOf(this.abi, call);
    const history = this.of(call.pid);
    if (history.belongsToTool && COPIERS.includes(call.call)) {
      this.toolPipes.add(history.origins.get(Number(call.registers[0]))?.call);
    }
    descriptors.forEach((fd) => history.origins.set(fd, { call, isInherited: false }));
    history.reaping = reaping ?? history.reaping;

    const object = ipcKind ? `${ipcKind} ${call.ret}` : ipcFile;
    if (object !== undefined && !this.ipcMakers.has(object)) {
      this.ipcMakers.set(object, call);
    }
  }

  /** Whether a descriptor that came from this call is a sanitizer's or valgrind's. */
  private belongsToTool(history: ProcessHistory, call: TracedCall | undefined): boolean {
    return (
      history.belongsToTool ||
      (call !== undefined && (call.origin === 'TOOL' || this.toolPipes.has(call)))
    );
  }

  private noteExec(history: ProcessHistory, held: HeldDescriptors, isByProgram: boolean): void {
    const exec = this.latestExecs.get(history.pid);
    const { origins } = history;
    history.program = exec && programOf(this.abi, exec);
    history.hasExeced = true;
    history.reaping = history.reaping === 'SIG_IGN' ? history.reaping : undefined;
    history.origins = new Map();

    for (const [fd, target] of held) {
      const origin = origins.get(fd);
      if (origin) {
        history.origins.set(fd, { ...origin, isInherited: true });
      }
      // A program that only hands on what it was given is not the cause.
      if (isByProgram && !origin?.isInherited && !this.belongsToTool(history, origin?.call)) {
        const { pid, program } = history;
        this.strayDescriptors.push({
          kind: 'FD_INHERITED',
          pid,
          program,
          fd,
          target,
          call: origin?.call,
        });
      }
    }
  }

  private noteExit(history: ProcessHistory, held: HeldDescriptors, status: WaitStatus): void {
    const { pid, program, origins, parent } = history;
    history.status = status;
    history.wasOrphaned = parent?.status !== undefined;

    for (const [fd, target] of status.exitCode === null ? [] : held) {
      const { call, isInherited } = origins.get(fd) ?? {};
      const isOwn =
        call?.pid === pid &&
        call.origin === 'PROGRAM' &&
        !isInherited &&
        !this.belongsToTool(history, call);
      const stray: StrayDescriptor = { kind: 'FD_LEAK', pid, program, fd, target, call };
      // cp and mv keep an O_PATH descriptor of their target folder open until they exit.
      if (isOwn && !effectOf(this.abi, call).isPlaceholder && !isShellsOwn(stray)) {
        this.strayDescriptors.push(stray);
      }
    }
    origins.clear();
  }
}
