// A grade must not depend on how busy the machine is, nor on a fault of callbox's own.
import { setTimeout as sleep } from 'node:timers/promises';
import { CallboxError } from '#errors';

const TRIES = 3;
const PAUSE_MS = 500;

/** Waiting for a CPU for less than this share of the limit is not what made a run late. */
const NEGLIGIBLE_SHARE = 0.1;
const MOST_EXTENSIONS = 3;

/** Errors that a retry would only repeat. */
const PERMANENT_ERRORS: readonly string[] = ['BAD_USER_INPUT', 'LIMIT_EXCEEDED', 'FORBIDDEN'];

export async function retrying<T>(
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  for (let count = 1; ; count++) {
    try {
      return await work();
    } catch (error) {
      signal?.throwIfAborted();
      if (
        count === TRIES ||
        (error instanceof CallboxError && PERMANENT_ERRORS.includes(error.code))
      ) {
        throw error;
      }
    }
    await sleep(PAUSE_MS * count * count, undefined, signal && { signal });
  }
}

/**
 * Repeats a run that timed out because it had to wait for a CPU, with extra time to make up for the wait.
 * A run that spent its time sleeping or computing gets no extension.
 */
export async function withTimeExtensions<T>(
  wallMs: number,
  run: (extraMs: number) => Promise<T>,
  queuedMsOf: (outcome: T) => number,
): Promise<T> {
  for (let extraMs = 0, count = 0; ; count++) {
    const outcome = await run(extraMs);
    const queuedMs = Math.min(queuedMsOf(outcome), wallMs + extraMs);
    if (queuedMs - extraMs <= NEGLIGIBLE_SHARE * wallMs || count === MOST_EXTENSIONS) {
      return outcome;
    }
    extraMs = Math.ceil(3 * queuedMs);
  }
}
