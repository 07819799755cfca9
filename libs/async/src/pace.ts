// Keeps each turn of the event loop short. Long work is cut into pieces, and asks before each piece
// whether the current turn has room for it. Pieces that must wait go on in later turns, owner by owner.

/** The work of one turn, counted in bytes of JSON to read or write. */
export const TURN_COST = 256 << 10;
/** About how long that takes. */
const TURN_MS = 10;

/** Work this small never waits, so that it does not queue behind others' large work. */
const TRIVIAL_COST = 8 << 10;

interface Waiter {
  readonly cost: number;
  readonly resume: () => void;
}

/** In the order in which the owners are served. */
const queues = new Map<unknown, Waiter[]>();
let spent = 0;
let spendingSince = 0;
let isScheduled = false;

function spend(cost: number): void {
  spent += cost;
  if (!isScheduled) {
    isScheduled = true;
    spendingSince = performance.now();
    setImmediate(beginTurn);
  }
}

function beginTurn(): void {
  isScheduled = false;
  spent = 0;
  for (const [owner, queue] of queues) {
    const { cost, resume } = queue[0] as Waiter;
    if (spent > 0 && spent + cost > TURN_COST) {
      break;
    }
    queue.shift();
    queues.delete(owner);
    if (queue.length > 0) {
      queues.set(owner, queue);
    }
    spend(cost);
    resume();
  }
}

/** Await it before each piece of work. It returns undefined if the piece may run at once. */
export function pace(cost: number, owner: unknown): Promise<void> | undefined {
  if (cost <= TRIVIAL_COST) {
    return undefined;
  }
  // Costs are estimates, so the clock is asked too.
  const isOverdue = isScheduled && performance.now() - spendingSince > TURN_MS;
  if (queues.size === 0 && spent + cost <= TURN_COST && !isOverdue) {
    spend(cost);
    return undefined;
  }
  return new Promise((resume) => {
    const queue = queues.get(owner) ?? [];
    queues.set(owner, queue);
    queue.push({ cost, resume });
    spend(0);
  });
}
