// What assignments, submissions and checkpoints have in common.
import { randomBytes } from 'node:crypto';
import { badInput, CallboxError } from '#errors';

export interface Page {
  readonly first: number;
  /** The id of the last one of the page before. */
  readonly after: string;
}

/** What tells a repeated request from a new one. */
export interface Identity {
  readonly idempotencyKey: string | null;
  /** The hash of all that was sent. */
  readonly digest: string;
}

let latest = 0;

/** Ids sort in the order in which they were made. */
export function newId(): string {
  latest = Math.max(latest + 1, Date.now() * 1000);
  return latest.toString(16).padStart(14, '0') + randomBytes(8).toString('hex');
}

export function noSuch(
  what: 'assignment' | 'publication' | 'submission' | 'checkpoint',
  id: string,
): CallboxError {
  return new CallboxError(
    'NOT_FOUND',
    `There is no ${what} ${JSON.stringify(id.slice(0, 100))}. It may have been deleted.`,
  );
}

/** `earlier` is what has the same idempotency key, if anything does. */
export function checkRepeat<Found extends { readonly digest: string }>(
  earlier: Found | undefined,
  { digest }: Identity,
): Found | undefined {
  if (earlier && earlier.digest !== digest) {
    throw badInput('That idempotencyKey was used with other content. Use a new one for new work.');
  }
  return earlier;
}

/** Refuses text with a NUL, which SQLite would cut short and PostgreSQL would fail on. */
export function checkText(value: unknown): void {
  if (typeof value === 'string' && value.includes('\0')) {
    throw badInput('Text with a NUL character cannot be stored. Remove it.');
  }
}
