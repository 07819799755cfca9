import { type CallboxError, limitExceeded } from '#errors';
import { type Holder, Reservation } from '#memory';
import { isEnding } from '../endings.js';
import type { Call } from './call.js';
import type { Dispatcher } from './dispatcher.js';

export const MAX_UNREAD_RESULTS = 4096;

/** A subscription to the ends of calls: of one call, or of every call that goes to sleep. */
export class CallWatch<Report> implements AsyncIterableIterator<Report> {
  /** Ids, not calls, so that a stalled subscriber keeps no result alive. */
  private readonly unread: string[] = [];
  private readonly only: string | undefined;
  private ending: { readonly error?: Error } | undefined;
  /** For the files that the latest event shows. */
  private readonly memory: Reservation;
  private wake: (() => void) | undefined;

  constructor(
    private readonly dispatcher: Dispatcher,
    id: string | undefined,
    private readonly report: (id: string, memory: Holder) => Promise<Report>,
  ) {
    this.memory = new Reservation(dispatcher.memory);
    const known = id === undefined ? undefined : dispatcher.history.find(id);
    this.only = known?.id;
    dispatcher.events.on('finished', this.onFinished).on('closed', this.onClosed);
    if (known?.isOver) {
      this.onFinished(known);
    }
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<Report>> {
    this.memory.resize(0);
    while (this.unread.length === 0 && !this.ending) {
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    const id = this.unread.shift();
    if (id !== undefined) {
      const value = await this.report(id, this.memory).catch((error: unknown) => {
        this.memory.resize(0);
        throw error;
      });
      return { done: false, value };
    }
    if (this.ending?.error) {
      throw this.ending.error;
    }
    return { done: true, value: undefined };
  }

  return(): Promise<IteratorResult<Report>> {
    this.unread.length = 0;
    this.memory.release();
    this.stop({});
    return Promise.resolve({ done: true, value: undefined });
  }

  private readonly onFinished = ({ id }: Call): void => {
    if ((this.only ?? id) !== id) {
      return;
    }
    this.unread.push(id);
    this.wake?.();

    if (this.only !== undefined) {
      this.stop({});
    } else if (this.unread.length >= MAX_UNREAD_RESULTS) {
      this.stop({
        error: limitExceeded(`${MAX_UNREAD_RESULTS} results went unread. Subscribe again.`),
      });
    }
  };

  private readonly onClosed = (reason: CallboxError): void => {
    this.stop(isEnding(reason) ? {} : { error: reason });
  };

  private stop(ending: { readonly error?: Error }): void {
    this.ending ??= ending;
    this.dispatcher.events.off('finished', this.onFinished).off('closed', this.onClosed);
    this.wake?.();
  }
}
