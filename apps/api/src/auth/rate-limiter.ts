import { CallboxError } from '#errors';

const RETRY_AFTER_MS = 1000;
const MAX_DEBT_SECONDS = 10;

/** How fast requests may come, and how many may be open. A second's worth may come at once. */
export class RateLimiter {
  /** How many requests have been admitted in all. */
  admitted = 0;
  private credit = Infinity;
  private creditedAt = 0;
  private open = 0;

  constructor(
    private readonly who: string,
    private readonly perSecond: () => number,
    private readonly maxOpen: number,
  ) {}

  /** Throws unless there is room for one more. */
  check(): void {
    const perSecond = this.refill();
    if (this.credit < 1) {
      const retryAfterMs = Math.ceil(((1 - this.credit) * 1000) / perSecond);
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `${this.who} may send ${perSecond} requests a second. Try again in ${retryAfterMs} ms, put several calls in one batch, or ask the operator to raise the quota requestsPerSecond.`,
        { quota: 'requestsPerSecond', retryAfterMs },
      );
    }
    if (this.open >= this.maxOpen) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `${this.who} may have ${this.maxOpen} requests, subscriptions and WebSockets open at once. End one first.`,
        { limit: 'open', retryAfterMs: RETRY_AFTER_MS },
      );
    }
  }

  enter(): void {
    this.credit--;
    this.open++;
    this.admitted++;
  }

  leave(): void {
    this.open--;
  }

  /** For requests that other nodes have admitted. */
  charge(count: number): void {
    const perSecond = this.refill();
    this.credit = Math.max(this.credit - count, -MAX_DEBT_SECONDS * perSecond);
  }

  /** Adds the credit earned since the last refill, and returns the rate. */
  private refill(): number {
    const now = performance.now();
    const perSecond = this.perSecond();
    this.credit = Math.min(perSecond, this.credit + ((now - this.creditedAt) * perSecond) / 1000);
    this.creditedAt = now;
    return perSecond;
  }
}
