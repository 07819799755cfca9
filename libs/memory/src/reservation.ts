import { setTimeout as sleep } from 'node:timers/promises';
import { CallboxError } from '#errors';
import type { MemoryAccount, Shortage } from './account.js';

const WAIT_MS = 2000;
const POLL_MS = 25;
const RETRY_AFTER_MS = 1000;

function inMb(bytes: number): string {
  return `${Math.ceil(bytes / 2 ** 20)} MiB`;
}

/** The bytes that one holder, such as a request or a command, has charged. Grow it before allocating. */
export class Reservation {
  bytes = 0;
  private isReleased = false;

  /** The first `prepaid` bytes are not charged, because the holder has paid for them elsewhere. */
  constructor(
    readonly account: MemoryAccount,
    private readonly prepaid: number = 0,
  ) {}

  /** Returns false, and charges nothing, if there is no room. */
  tryGrow(bytes: number): boolean {
    const { account } = this;
    if (this.take(bytes)) {
      return true;
    }
    if (!this.isReleased && !this.lastingShortage(bytes)) {
      account.reclaimFor(bytes);
    }
    return this.take(bytes);
  }

  /** Throws LIMIT_EXCEEDED if there is no room. */
  grow(bytes: number): void {
    if (!this.tryGrow(bytes)) {
      throw this.refusal(bytes);
    }
  }

  /** As `grow`, but first waits up to two seconds for room. */
  async growWhenFree(bytes: number, signal?: AbortSignal): Promise<void> {
    const deadline = performance.now() + WAIT_MS;
    for (let hasGrown = this.tryGrow(bytes); !hasGrown; hasGrown = this.take(bytes)) {
      if (performance.now() > deadline || this.isReleased || this.lastingShortage(bytes)) {
        throw this.refusal(bytes);
      }
      await sleep(POLL_MS);
      signal?.throwIfAborted();
    }
  }

  shrink(bytes: number): void {
    const change = -Math.min(bytes, this.bytes);
    this.account.add(this.chargeFor(change));
    this.bytes += change;
  }

  /** Gives everything back, for good: work that is still under way for the holder can charge no more. */
  release(): void {
    this.isReleased = true;
    this.shrink(this.bytes);
  }

  /**
   * Sets the charge without asking for room. For memory that is already allocated and cannot be
   * refused, so the caller must bound it. Others are then refused until it is given back.
   */
  resize(bytes: number): void {
    if (!this.isReleased) {
      this.account.add(this.chargeFor(bytes - this.bytes));
      this.bytes = bytes;
    }
  }

  /** What `grow` would throw. It has `retryAfterMs` unless the bytes would never fit. */
  refusal(bytes: number): CallboxError {
    const lasting = this.lastingShortage(bytes);
    const { who, used } = (lasting ?? this.account.shortageFor(bytes) ?? this).account;
    const problem = lasting
      ? `This needs ${inMb(this.bytes + bytes)} of the server's memory, which is more than the share of ${who}. Send or select less at a time`
      : `The memory that the server keeps for ${who} is in use (${inMb(used)}). Try again shortly, send or select less at a time, read or end the requests that are open, destroy sandboxes`;
    return new CallboxError(
      'LIMIT_EXCEEDED',
      `${problem}, or ask the operator to raise memoryBudgetMb.`,
      {
        limit: 'memory',
        ...(!lasting && { retryAfterMs: RETRY_AFTER_MS }),
      },
    );
  }

  private lastingShortage(bytes: number): Shortage | undefined {
    return this.account.shortageFor(bytes, { held: this.bytes });
  }

  private chargeFor(change: number): number {
    const { bytes, prepaid } = this;
    return Math.max(bytes + change, prepaid) - Math.max(bytes, prepaid);
  }

  private take(bytes: number): boolean {
    const charge = this.chargeFor(bytes);
    if (this.isReleased || (charge > 0 && this.account.shortageFor(charge))) {
      return false;
    }
    this.bytes += bytes;
    this.account.add(charge);
    return true;
  }
}

/** A refusal for want of memory, without `retryAfterMs`, which would tell a client that nothing has run. */
export function afterRunning({ code, message }: CallboxError): CallboxError {
  return new CallboxError(code, `The operation has run, but its response was dropped. ${message}`, {
    limit: 'memory',
  });
}
