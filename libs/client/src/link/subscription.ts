// A subscription as an async generator. A WebSocket cannot be asked to slow down, so events wait in
// an inbox of bounded size. When that is full the subscription is cancelled, and once the reader has
// caught up it is taken up again, just as after a broken connection.
import { CallboxError } from '../errors.js';
import { type Link, MOST_REFUSED_TOKENS } from './link.js';
import { type Answer, canTryAgain, dataOf, needsNewToken, type Payload } from './protocol.js';
import type { Sink } from './socket.js';
import { Backoff, unlessAborted } from './waiting.js';

const MOST_UNREAD = 4 << 20;

/** A connection that lasted this long ends a run of failures, even if it brought no event. */
const STEADY_MS = 5000;

/** Gives the request to go on with, after the last event that was read, if any was. */
export type Resume<Event> = (last: Event | undefined) => Payload;

class Inbox implements Sink {
  cancel = (): void => undefined;
  ending: { readonly error?: CallboxError; readonly isFull?: boolean } | undefined;

  private readonly unread: [answer: Answer, size: number][] = [];
  private size = 0;
  private wake: (() => void) | undefined;

  next(answer: Answer, size: number): void {
    if (this.size > MOST_UNREAD) {
      this.cancel();
      this.ending = { isFull: true };
      return;
    }
    this.unread.push([answer, size]);
    this.size += size;
    this.wake?.();
  }

  end(error?: CallboxError): void {
    this.ending = { error };
    this.wake?.();
  }

  /** Undefined once it has ended. */
  async take(): Promise<Answer | undefined> {
    if (this.unread.length === 0 && !this.ending) {
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const [answer, size = 0] = this.unread.shift() ?? [];
    this.size -= size;
    return answer;
  }
}

/** The events of one try. Returns whether it stopped early because its inbox was full. */
async function* listen(
  link: Link,
  key: string,
  payload: Payload,
  signal: AbortSignal | undefined,
): AsyncGenerator<unknown, boolean, undefined> {
  const socket = await link.takeSocket(key, signal);
  const inbox = new Inbox();

  // An abort may come while the consumer is not reading, and it may never read again.
  let isOver = false;
  const leave = (): void => {
    socket.users -= isOver ? 0 : 1;
    isOver = true;
    inbox.cancel();
    signal?.removeEventListener('abort', leave);
  };
  signal?.addEventListener('abort', leave);

  try {
    inbox.cancel = socket.start(JSON.stringify(payload), inbox);
    for (;;) {
      const answer = await socket.during(unlessAborted(inbox.take(), signal));
      if (!answer) {
        break;
      }
      yield dataOf(answer);
    }
  } finally {
    leave();
  }
  if (inbox.ending?.error) {
    throw inbox.ending.error;
  }
  return inbox.ending?.isFull ?? false;
}

export async function* subscribe<Event>(
  link: Link,
  first: Payload,
  signal: AbortSignal | undefined,
  resume: Resume<Event> | undefined,
): AsyncGenerator<Event, void, undefined> {
  const backoff = new Backoff();
  const { credential } = link;
  let last: Event | undefined;
  let refusals = 0;

  for (let payload = first; ; payload = resume?.(last) ?? first) {
    signal?.throwIfAborted();
    const began = performance.now();
    let key = '';
    let events: ReturnType<typeof listen> | undefined;
    try {
      key = await credential.current(signal);
      events = listen(link, key, payload, signal);
      let step = await events.next();
      for (; !step.done; step = await events.next()) {
        backoff.reset();
        last = step.value as Event;
        yield last;
      }
      if (!step.value) {
        return;
      }
      if (!resume) {
        throw new CallboxError(
          'LIMIT_EXCEEDED',
          'Over 4 MiB of events went unread. Read them sooner, or give the option resume.',
        );
      }
    } catch (error) {
      credential.noteFailure(key, error);
      if (credential.isRenewable && needsNewToken(error, resume !== undefined)) {
        // One that was accepted, and later cut off, has done well.
        refusals = needsNewToken(error, false) ? refusals + 1 : 0;
        if (refusals <= MOST_REFUSED_TOKENS) {
          backoff.reset();
          continue;
        }
      }
      if (!canTryAgain(error, resume !== undefined)) {
        throw error;
      }
      if (error.code === 'CONNECTION_LOST' && performance.now() - began > STEADY_MS) {
        backoff.reset();
      }
      await backoff.after(error, link.retryLimitMs, signal);
    } finally {
      await events?.return(false);
    }
  }
}
