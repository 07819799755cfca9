// The kernel's three tables, as the drawing and its text both show them: each process's descriptors,
// the open file descriptions that those point to, and the things behind the descriptions.
import { count } from '../ui/words.js';
import { type Descriptor, describeEnding, type Facts, type Process } from './facts.js';
import { labelOfDescriptor, labelOfProcess, type Labels } from './labels.js';
import * as things from './things.js';
import { type Awaited, awaitedBy, isDeadlocked, tellWaits, thingsBeingOpened } from './waits.js';

const MAX_PROCESSES = 32;
const MAX_DESCRIPTORS = 32;
const MAX_LOOSE_THINGS = 32;
/** The latest kinds of signal that a process has caught. */
const MAX_DELIVERIES = 4;

const STREAMS = ['stdin', 'stdout', 'stderr'];

/** From this number up, a shell keeps copies of its terminal. */
const FIRST_OF_SHELL = 10;

export interface Slot {
  readonly fd: number;
  readonly label: string;
  readonly description: number;
  readonly isWaitedOn: boolean;
}

export interface ProcessNode {
  readonly pid: number;
  readonly title: string;
  readonly detail: string;
  readonly state: Lowercase<Process['state']> | 'deadlocked';
  /** What it is blocked in and waits for, or how it ended. */
  readonly notes: readonly string[];
  readonly awaited: Awaited;
  readonly slots: readonly Slot[];
  /** The descriptors that have no slot. */
  readonly rest: string;
}

export interface Description {
  readonly id: number;
  readonly access: string;
  readonly detail: string;
  readonly thing: string;
}

export interface Model {
  readonly actors: readonly ProcessNode[];
  readonly descriptions: readonly Description[];
  readonly things: readonly things.Thing[];
  /** What there was no room for. */
  readonly leftOut: string;
}

/** A command's keeper belongs to the service, so it is not drawn. */
function isKeeper({ name, ppid }: Process): boolean {
  return name === 'callbox-keeper' && ppid === 1;
}

/** One of 0, 1 and 2 that still leads out of the sandbox, as at the start, or a shell's copy. */
function isPlainStream(descriptor: Descriptor, all: readonly Descriptor[]): boolean {
  const { fd, type, target } = descriptor;
  const hasReader = (): boolean =>
    all.some((other) => other.target === target && things.canRead(other));
  const leadsOut = type === 'CHAR_DEVICE' || (target.startsWith('pipe:') && !hasReader());
  const isShellsCopy = fd >= FIRST_OF_SHELL && target.startsWith('/dev/pts/');
  return (fd < STREAMS.length && leadsOut) || isShellsCopy;
}

/** Until it runs a program, a process has the helper's name, which would only puzzle. */
function titleOf(process: Process, labels: Labels): string {
  const { pid, argv, name, controlled } = process;
  const kernelName = controlled || /^(callbox|helper)/.test(name) ? '' : name;
  return `pid ${pid} ${argv.join(' ') || labelOfProcess(labels, process) || kernelName}`.trim();
}

function notesOf(process: Process): string[] {
  if (process.state !== 'ZOMBIE') {
    return tellWaits(process);
  }
  return process.threads > 1
    ? ['only its first thread has ended', ...tellWaits(process)]
    : [`${describeEnding(process.exitStatus)}, not yet waited for`];
}

function signalNotesOf({ deliveries, signalState: { pending }, state }: Process): string[] {
  const caught = deliveries.map(({ signal, pid }) => `${signal}${pid ? ` from pid ${pid}` : ''}`);
  const kinds = [...new Set(caught.toReversed())].slice(0, MAX_DELIVERIES).reverse();
  return [
    ...kinds.map((kind) => {
      const times = caught.filter((each) => each === kind).length;
      return `caught ${times > 1 ? `${times}× ` : ''}${kind}`;
    }),
    ...(pending.length > 0 && state !== 'ZOMBIE' ? [`pending ${pending.join(', ')}`] : []),
  ];
}

function describeDescription(first: Descriptor): Description {
  const [reads, writes] = [things.canRead(first), things.canWrite(first)];
  const flags = first.flags.filter((flag) => /^O_(APPEND|NONBLOCK|SYNC|ASYNC)$/.test(flag));
  const offset = first.type === 'FILE' ? [`offset ${first.offset}`] : [];
  return {
    id: first.description,
    access: [reads && 'read', writes && 'write'].filter(Boolean).join(' + ') || 'path only',
    detail: [...offset, ...flags].join(' '),
    thing: things.thingIdOf(first),
  };
}

function firstOfEach<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[] {
  return [...new Map(items.toReversed().map((item) => [keyOf(item), item])).values()].reverse();
}

function looseThings(facts: Facts, labels: Labels): things.Thing[] {
  const unowned = facts.sockets.filter(({ inode }) => inode === 0);
  return [
    ...facts.processes.flatMap(thingsBeingOpened),
    ...facts.ipcObjects.map(things.describeIpc),
    ...unowned.map((socket) => things.describeSocket(socket, facts, labels)),
  ];
}

export function buildModel(facts: Facts, labels: Labels, showsStreams: boolean): Model {
  const processes = facts.processes.filter((process) => !isKeeper(process));
  const all = processes.flatMap(({ descriptors }) => descriptors);
  const loose = looseThings(facts, labels);

  // If there is nothing else to draw, show the standard streams.
  const folds =
    !showsStreams && (loose.length > 0 || all.some((each) => !isPlainStream(each, all)));
  const drawn: Descriptor[] = [];

  const actors = processes.slice(0, MAX_PROCESSES).map((process): ProcessNode => {
    const { pid, ppid, uid, descriptors, waits } = process;
    const folded = descriptors.filter((each) => folds && isPlainStream(each, all));
    const listed = descriptors.filter((each) => !folded.includes(each));
    const shown = listed.slice(0, MAX_DESCRIPTORS);
    drawn.push(...shown);

    return {
      pid,
      title: titleOf(process, labels),
      detail: `parent ${ppid} · uid ${uid.effective}`,
      state: isDeadlocked(process)
        ? 'deadlocked'
        : (process.state.toLowerCase() as ProcessNode['state']),
      notes: [...notesOf(process), ...signalNotesOf(process)],
      awaited: awaitedBy(process),
      slots: shown.map((each) => ({
        fd: each.fd,
        label: labelOfDescriptor(labels, pid, each) ?? STREAMS[each.fd] ?? '',
        description: each.description,
        isWaitedOn: waits.some(({ fds }) => fds.includes(each.fd)),
      })),
      rest: [
        folded.length > 0 && folded.map(({ fd }) => STREAMS[fd] ?? fd).join(', '),
        listed.length > shown.length && `${listed.length - shown.length} more`,
      ]
        .filter(Boolean)
        .join(', '),
    };
  });

  const behind = firstOfEach(drawn, things.thingIdOf).map((first) => {
    const id = things.thingIdOf(first);
    const leading = all.filter((each) => things.thingIdOf(each) === id);
    const thing = things.describeThing(first, leading, facts, labels);
    const isOutput = thing.kind === 'pipe' && leading.every((each) => isPlainStream(each, all));
    return isOutput ? { ...thing, notes: ['no reader inside'] } : thing;
  });

  return {
    actors,
    descriptions: firstOfEach(drawn, ({ description }) => description).map(describeDescription),
    things: [...behind, ...loose.slice(0, MAX_LOOSE_THINGS)],
    leftOut: [
      processes.length > MAX_PROCESSES && count(processes.length - MAX_PROCESSES, 'process'),
      loose.length > MAX_LOOSE_THINGS && count(loose.length - MAX_LOOSE_THINGS, 'object'),
    ]
      .filter(Boolean)
      .join(' and '),
  };
}
