// What a traced command left behind, each with the call that caused it. docs/reference/tracing.md
// has the rules.
import type { Steps } from '#async';
import type { Holder } from '#memory';
import { type Abi, QUEUE_FOLDER, SHARED_MEMORY_FOLDER } from '#syscalls';
import { asText } from '../helper/peeker.js';
import { type IpcObject, SEMAPHORE_PREFIX } from '../inspect/ipc.js';
import { COMMANDS } from '../limits.js';
import type { TraceEvent } from './events.js';
import {
  type StrayDescriptor,
  type ProcessHistory,
  ProcessHistories,
} from './process-histories.js';
import { blame, type SourceLocation } from './sources.js';
import type { TracedCall } from './traced-call.js';

export const FINDING_KINDS = ['ZOMBIE', 'SURVIVOR', 'FD_LEAK', 'FD_INHERITED', 'IPC_LEFT'] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];

const IPC_NOUNS: Readonly<Record<IpcObject['kind'], string>> = {
  SYSV_QUEUE: 'System V message queue',
  SYSV_SEMAPHORES: 'System V semaphore set',
  SYSV_SHARED_MEMORY: 'System V shared memory segment',
  POSIX_QUEUE: 'POSIX message queue',
  POSIX_SEMAPHORE: 'POSIX semaphore',
  POSIX_SHARED_MEMORY: 'POSIX shared memory object',
};

const DEEDS: Readonly<Record<FindingKind, string>> = {
  ZOMBIE: 'started this process, and nothing waited for it',
  SURVIVOR: 'started this process, and nothing ended it',
  FD_LEAK: 'opened this, and nothing closed it',
  FD_INHERITED: 'opened this, and nothing closed it before the exec',
  IPC_LEFT: 'made this, and nothing removed it',
};

/** For people: its kind, its message and, if that is known, the line that caused it. */
export function describeFinding(finding: {
  readonly kind: FindingKind;
  readonly message: string;
  readonly cause?: { readonly source?: SourceLocation | null } | null;
}): string {
  const { kind, message, cause } = finding;
  return `${kind}: ${message}${blame(cause?.source, DEEDS[kind])}`;
}

export class Finding {
  readonly pid: number;
  readonly fd: number | undefined;
  readonly path: string | undefined;

  constructor(
    readonly kind: FindingKind,
    private readonly what: string,
    readonly cause: TracedCall | undefined,
    about: { pid: number; fd?: number; path: string | undefined },
  ) {
    ({ pid: this.pid, fd: this.fd, path: this.path } = about);
  }

  get message(): string {
    return this.cause ? `${this.what} It came from ${this.cause.trace}.` : this.what;
  }
}

export interface Findings {
  readonly list: readonly Finding[];
  /** There may be more than these. */
  readonly isTruncated: boolean;
}

export interface CommandEndState {
  /** The IPC objects that are there now, and were not when it started. */
  readonly newObjects: readonly IpcObject[];
  /** A limit, `deny` or a client ended it, and all that it had started. */
  readonly wasStopped: boolean;
}

/** The key that matches an IPC object to the call that made it: its file, or its kind and id. */
export function ipcKeyOf(object: IpcObject): string {
  if ('id' in object) {
    return `${object.kind} ${object.id}`;
  }
  const folder = object.kind === 'POSIX_QUEUE' ? QUEUE_FOLDER : SHARED_MEMORY_FOLDER;
  return `${folder}/${object.kind === 'POSIX_SEMAPHORE' ? SEMAPHORE_PREFIX : ''}${object.name.slice(1)}`;
}

function named({ pid, program }: Pick<ProcessHistory, 'pid' | 'program'>): string {
  return program === undefined ? String(pid) : `${pid} (${program})`;
}

function isZombie({ parent, wasOrphaned }: ProcessHistory, wasStopped: boolean): boolean {
  if (!parent || (parent.reaping ?? 'BY_WAITING') !== 'BY_WAITING') {
    return false;
  }
  // A parent that is still running might yet wait for its child.
  const isRunning = parent.fate === 'survivor' && !parent.status;
  const wasCutShort = wasStopped && (parent.status?.exitCode ?? null) === null;
  // Forking twice is how a program has init do the waiting.
  const isHandedToInit = wasOrphaned === true && !parent.hasExeced;
  return !isRunning && !wasCutShort && !isHandedToInit;
}

function processFinding(history: ProcessHistory, wasStopped: boolean): Finding | undefined {
  const { pid, program: path, parent, forkCall, fate, status } = history;
  if (!fate || !parent || forkCall?.origin === 'SHELL' || history.belongsToTool) {
    return undefined;
  }

  // One that is in the middle of its exit is not running any more.
  if (fate === 'survivor' && !status) {
    const what = `Process ${named(history)}, a child of ${named(parent)}, was still running when the command ended.`;
    return wasStopped ? undefined : new Finding('SURVIVOR', what, forkCall, { pid, path });
  }
  const what = `Process ${named(history)} ended, and its parent ${named(parent)} never waited for it.`;
  return isZombie(history, wasStopped)
    ? new Finding('ZOMBIE', what, forkCall, { pid, path })
    : undefined;
}

function descriptorFinding(stray: StrayDescriptor): Finding {
  const { kind, pid, fd, call } = stray;
  const target = asText(stray.target);
  const what =
    kind === 'FD_LEAK'
      ? `Process ${named(stray)} exited without closing descriptor ${fd} (${target}).`
      : `Descriptor ${fd} (${target}) stayed open across an exec, in process ${named(stray)}.`;
  return new Finding(kind, what, call, {
    pid,
    fd,
    path: target.startsWith('/') ? target : undefined,
  });
}

/** An object that none of its calls could have made is the work of something else in the sandbox. */
function ipcFindings(objects: readonly IpcObject[], histories: ProcessHistories): Finding[] {
  const makers = new Map([...histories.ipcMakers].map(([key, call]) => [asText(key), call]));
  return objects.flatMap((object) => {
    const key = ipcKeyOf(object);
    const call = makers.get(key);
    if (!call || call.origin === 'SHELL' || ('id' in object && object.removed)) {
      return [];
    }
    const [name, path] = 'id' in object ? [object.id] : [`${object.name} (${key})`, key];
    const what = `The ${IPC_NOUNS[object.kind]} ${name} was never removed.`;
    return new Finding('IPC_LEFT', what, call, { pid: call.pid, path });
  });
}

export function* findingsOf(
  events: readonly TraceEvent[],
  endState: CommandEndState,
  abi: Abi,
  memory: Holder,
): Steps<Findings> {
  const histories = new ProcessHistories(abi, memory);
  yield* histories.replay(events);

  const byKind = new Map<FindingKind, Finding[]>(FINDING_KINDS.map((kind) => [kind, []]));
  let isTruncated = !histories.isComplete;
  const add = (finding: Finding | undefined): void => {
    const list = finding && byKind.get(finding.kind);
    if (list && list.length < COMMANDS.findingsOfKind) {
      list.push(finding);
    } else if (list) {
      isTruncated = true;
    }
  };

  for (const history of histories.all) {
    yield add(processFinding(history, endState.wasStopped));
  }
  for (const stray of histories.strayDescriptors) {
    yield add(descriptorFinding(stray));
  }
  ipcFindings(endState.newObjects, histories).forEach(add);
  return { list: [...byKind.values()].flat(), isTruncated };
}
