import { CallboxError } from '#errors';
import { type MemoryAccount, type Reclaimer, Reservation } from '#memory';
import type { Answer, PreparedCall } from '#syscalls';
import type { Baseline } from '../files/file-tree.js';
import { checkRange, MAX_HISTORY, MAX_KEPT_RESULT_BYTES } from '../limits.js';
import { Call } from './call.js';

export interface CallRecord extends Omit<Answer, 'fields'> {
  readonly id: string;
  readonly pid: number;
  readonly call: string;
  readonly trace: string;
}

/**
 * The calls of one sandbox: all that are in flight, and the latest that are over. When memory is short,
 * the oldest lose their results and keep only their lines, and then they are dropped.
 */
export class History implements Reclaimer {
  /** How many calls were ever made. */
  total = 0;

  private readonly inFlight = new Map<string, Call>();
  /** In the order in which they ended, so that a long-blocked call is not the first to go. */
  private readonly over: Call[] = [];
  /** How many of the oldest have been compacted. */
  private compacted = 0;
  /** Of those that are over and have not been compacted. */
  private resultBytes = 0;
  private readonly memory: Reservation;

  constructor(account: MemoryAccount) {
    this.memory = new Reservation(account);
  }

  get isEmpty(): boolean {
    return this.total === 0;
  }

  get hasInFlight(): boolean {
    return this.inFlight.size > 0;
  }

  begin(pid: number, prepared: PreparedCall, as: Call['as']): Call {
    return new Call(String(++this.total), pid, as, prepared);
  }

  /** Tracks a call that has begun and did not return at once. Its batch has made room for it. */
  follow(call: Call): void {
    this.inFlight.set(call.id, call);
    this.recount(call);
  }

  /** Keeps the files as they were before a call that is in flight. */
  keepBaseline(call: Call, baseline: Baseline | undefined): void {
    call.baseline = baseline;
    this.recount(call);
  }

  end(call: Call): void {
    const { memory } = this;
    this.inFlight.delete(call.id);
    this.recount(call);
    this.over.push(call);
    this.resultBytes += call.charged;

    if (this.over.length > MAX_HISTORY) {
      this.dropOldest();
    }
    // The latest is spared, since its client may not have had its result yet.
    while (this.resultBytes > MAX_KEPT_RESULT_BYTES && this.compacted < this.over.length - 1) {
      this.compactOldest();
    }
    if (memory.account.shortageFor(0)) {
      this.reclaim(call.charged);
    }
  }

  reclaim(bytes: number): void {
    const goal = this.memory.bytes - bytes;
    while (this.memory.bytes > goal && this.compacted < this.over.length - 1) {
      this.compactOldest();
    }
    while (this.memory.bytes > goal && this.compacted > 0) {
      this.dropOldest();
    }
  }

  clear(): void {
    while (this.over.length > 0) {
      this.dropOldest();
    }
  }

  /** The call that a process has in flight. */
  inFlightIn(pid: number): Call | undefined {
    for (const call of this.inFlight.values()) {
      if (call.pid === pid) {
        return call;
      }
    }
    return undefined;
  }

  /** By its id, or the latest that was given that name with `as`. No name is a number. */
  find(id: string): Call {
    const call =
      this.inFlight.get(id) ?? this.list().findLast((each) => each.id === id || each.as === id);
    if (!call?.prepared) {
      throw new CallboxError(
        'NOT_FOUND',
        `This sandbox has no call ${JSON.stringify(id.slice(0, 100))}. Use the "id" of one of its results, or the call's "as"; the latest ${MAX_HISTORY} are kept, within ${MAX_KEPT_RESULT_BYTES} bytes and as far as the server has memory.`,
      );
    }
    return call;
  }

  latest(count: number): CallRecord[] {
    // Leave out refused calls: they have no answer, and would look blocked for ever.
    return this.list()
      .filter(({ failure }) => !failure)
      .slice(-checkRange('last', count, { least: 1, most: MAX_HISTORY }))
      .map(({ id, pid, name, trace, answer }) => ({ ...answer, id, pid, call: name, trace }));
  }

  private recount(call: Call): void {
    const { weight } = call;
    this.memory.resize(this.memory.bytes + weight - call.charged);
    call.charged = weight;
  }

  private compactOldest(): void {
    const call = this.over[this.compacted++] as Call;
    this.resultBytes -= call.charged;
    call.compact();
    this.recount(call);
  }

  private dropOldest(): void {
    const { charged } = this.over.shift() as Call;
    this.memory.shrink(charged);
    if (this.compacted > 0) {
      this.compacted--;
    } else {
      this.resultBytes -= charged;
    }
  }

  /** In the order in which they were made. */
  private list(): Call[] {
    return [...this.over, ...this.inFlight.values()].sort((a, b) => Number(a.id) - Number(b.id));
  }
}
