// A process's waits, as words and lines. The server works out who waits for whom.
import type { Need, Process, Wait } from './facts.js';
import { ipcIdOf, type Thing } from './things.js';

const MAX_THREADS = 4;
const MAX_NEEDS = 4;

const DEEDS: Readonly<Record<Need['action'], string>> = {
  WRITE: 'to write',
  READ: 'to read',
  UNLOCK: 'to unlock',
  EXIT: 'to exit',
  WAKE: 'to wake it',
  OPEN_TO_WRITE: 'a writer to open it',
  OPEN_TO_READ: 'a reader to open it',
};

/** Where a process's lines of waiting lead. */
export interface Awaited {
  readonly pids: readonly number[];
  /** The ids of the things that it waits on through no descriptor. */
  readonly things: readonly string[];
}

function isOpening({ action }: Need): boolean {
  return action.startsWith('OPEN');
}

function tellNeed(need: Need, self: number): string {
  const { action, pids, tid } = need;
  if (pids.length === 0) {
    return isOpening(need) ? DEEDS[action] : `itself ${DEEDS[action]}`;
  }
  if (tid !== null) {
    return `thread ${tid} ${DEEDS[action]}`;
  }
  const others = pids.filter((pid) => pid !== self);
  const who = [
    ...(others.length > 0 ? [`pid ${others.join(' or ')}`] : []),
    ...(pids.includes(self) ? ['another thread'] : []),
  ];
  return `${who.join(' or ')} ${DEEDS[action]}`;
}

/** The first few, and a line for the rest. */
function firstOf<Item>(
  items: readonly Item[],
  most: number,
  tell: (item: Item, index: number) => string | string[],
): string[] {
  const more = items.length - most;
  return [...items.slice(0, most).flatMap(tell), ...(more > 0 ? [`and ${more} more`] : [])];
}

export function tellWaits({ pid, threads, blockedIn, waits }: Process): string[] {
  const trace = blockedIn?.trace?.replace(/\s*(<unfinished|= \?).*$/, '');
  return firstOf(waits, MAX_THREADS, ({ tid, call, fds, needs, deadlocked }) => [
    trace ??
      `${threads > 1 ? `thread ${tid}${deadlocked ? ' deadlocked' : ''}: ` : ''}${call}(${[...fds, '…'].join(', ')})`,
    ...firstOf(
      needs,
      MAX_NEEDS,
      (need, index) => `${index === 0 ? 'needs' : 'and'} ${tellNeed(need, pid)}`,
    ),
  ]);
}

/** Whether all of its threads are. A first thread that has ended is still counted in `threads`. */
export function isDeadlocked({ state, threads, waits }: Process): boolean {
  const stuck = waits.filter(({ deadlocked }) => deadlocked).length;
  return stuck > 0 && stuck >= threads - Number(state === 'ZOMBIE');
}

function thingAwaited({ tid, call, path, ipcId }: Wait): string[] {
  if (ipcId === null) {
    return path === null ? [] : [`opening ${tid}`];
  }
  const kind = call.startsWith('sem') ? 'SYSV_SEMAPHORES' : 'SYSV_QUEUE';
  return [ipcIdOf({ kind, id: ipcId, name: null })];
}

export function awaitedBy({ waits }: Process): Awaited {
  return {
    pids: waits.flatMap(({ needs }) => needs.flatMap(({ pids }) => pids)),
    things: [...new Set(waits.flatMap(thingAwaited))],
  };
}

/** The FIFOs and leased files that it is blocked in opening. No descriptor leads to them yet. */
export function thingsBeingOpened({ pid, waits }: Process): Thing[] {
  return waits.flatMap(({ tid, path, needs }): Thing[] => {
    const what = needs.some(isOpening)
      ? ({ kind: 'pipe', sort: 'FIFO' } as const)
      : ({ kind: 'file', sort: 'file under a lease' } as const);
    const notes = [`pid ${pid} is opening it`];
    return path === null ? [] : [{ id: `opening ${tid}`, ...what, title: path, notes }];
  });
}
