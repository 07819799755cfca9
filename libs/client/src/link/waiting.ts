import type { CallboxError } from '../errors.js';

const FIRST_PAUSE_MS = 50;
const LONGEST_PAUSE_MS = 2000;

/** However slow each try is, there are this many. */
const FEWEST_TRIES = 3;

/** Stops waiting for the work when the signal aborts. The work itself goes on. */
export async function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  let onAbort = (): void => undefined;
  try {
    return await new Promise<T>((resolve, reject) => {
      work.then(resolve, reject);
      onAbort = () => reject(signal?.reason as Error);
      signal?.addEventListener('abort', onAbort);
      signal?.throwIfAborted();
    });
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

/** The pauses of one run of failures. */
export class Backoff {
  private failures = 0;
  private since = 0;

  reset(): void {
    this.failures = 0;
  }

  /** Pauses, or throws the error if it has been tried for long enough. */
  async after(error: CallboxError, retryLimitMs: number, signal?: AbortSignal): Promise<void> {
    if (this.failures++ === 0) {
      this.since = performance.now();
    }
    const isSpent = performance.now() - this.since >= retryLimitMs;
    if (retryLimitMs === 0 || (isSpent && this.failures >= FEWEST_TRIES)) {
      throw error;
    }

    // At random, so that clients that were cut off together do not come back together.
    const longest = Math.min(FIRST_PAUSE_MS * 2 ** this.failures, LONGEST_PAUSE_MS);
    const askedMs = Math.min(Number(error.details.retryAfterMs ?? 0), retryLimitMs);
    const pauseMs = askedMs + longest * Math.random();

    let timer: ReturnType<typeof setTimeout> | undefined;
    const pause = new Promise((resolve) => (timer = setTimeout(resolve, pauseMs)));
    await unlessAborted(pause, signal).finally(() => clearTimeout(timer));
  }
}
