import { CallboxError } from '#errors';
import type { Answer, PreparedCall } from '#syscalls';
import { checkRange, MAX_HISTORY, MAX_KEPT_RESULT_BYTES } from '../limits.js';
import { Call } from './call.js';

export interface CallRecord extends Omit<Answer, 'fields'> {
  readonly id: string;
  readonly pid: number;
  readonly call: string;
  readonly trace: string;
}

/** The calls of one sandbox: all that are in flight, and the latest that are over. */
export class History {
  /** How many calls were ever made. */
  total = 0;

  private readonly inFlight = new Map<string, Call>();
  /** In the order in which they ended, so that a long-blocked call is not the first to go. */
  private readonly over: Call[] = [];
  /** How many of the oldest have been compacted. */
  private compacted = 0;
  private keptBytes = 0;

  get isEmpty(): boolean {
    return this.total === 0;
  }

  get hasInFlight(): boolean {
    return this.inFlight.size > 0;
  }

  begin(pid: number, prepared: PreparedCall, as: Call['as']): Call {
    return new Call(String(++this.total), pid, as, prepared);
  }

  /** Tracks a call that has begun and did not return at once. */
  follow(call: Call): void {
    this.inFlight.set(call.id, call);
  }

  end(call: Call): void {
    this.inFlight.delete(call.id);
    this.over.push(call);
    this.keptBytes += call.weight;

    if (this.over.length > MAX_HISTORY) {
      this.keptBytes -= this.over.shift()?.weight ?? 0;
      this.compacted = Math.max(0, this.compacted - 1);
    }
    while (this.keptBytes > MAX_KEPT_RESULT_BYTES) {
      const oldest = this.over[this.compacted++];
      this.keptBytes -= oldest?.weight ?? this.keptBytes;
      oldest?.compact();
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
        `This sandbox has no call ${JSON.stringify(id.slice(0, 100))}. Use the "id" of one of its results, or the call's "as"; the latest ${MAX_HISTORY} are kept, within ${MAX_KEPT_RESULT_BYTES} bytes.`,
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

  /** In the order in which they were made. */
  private list(): Call[] {
    return [...this.over, ...this.inFlight.values()].sort((a, b) => Number(a.id) - Number(b.id));
  }
}
