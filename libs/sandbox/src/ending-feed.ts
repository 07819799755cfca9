import { Readable } from 'node:stream';
import { limitExceeded } from '#errors';
import type { Tenant } from './admission.js';
import { type Endings, isVisibleTo, type NumberedEnding, type SandboxEnding } from './endings.js';
import { hasLabels, type Label } from './labels.js';
import { MAX_ENDINGS_UNREAD } from './limits.js';

/** One subscriber's endings: those of its tenant on this server, and any that are added. */
export class EndingFeed implements AsyncIterableIterator<SandboxEnding> {
  private readonly queue = new Readable({ objectMode: true, read: () => undefined });
  private readonly events = this.queue[Symbol.asyncIterator]();
  private readonly closing = new AbortController();
  /** Aborts when nobody reads it any more. */
  readonly signal = this.closing.signal;

  constructor(
    endings: Endings,
    readonly tenant: Tenant,
    private readonly labels: readonly Label[],
  ) {
    const listener = (owner: string, { ending }: NumberedEnding): void => {
      if (isVisibleTo(tenant, owner)) {
        this.add(ending);
      }
    };
    endings.on('added', listener);
    this.signal.addEventListener('abort', () => endings.off('added', listener));
    // The iterator reports it when it is next asked.
    this.queue.on('error', () => undefined);
  }

  add(ending: SandboxEnding): void {
    if (this.signal.aborted || !hasLabels(ending.labels, this.labels)) {
      return;
    }
    if (this.queue.readableLength < MAX_ENDINGS_UNREAD) {
      this.queue.push(ending);
    } else {
      this.closing.abort();
      this.queue.destroy(
        limitExceeded(
          `The subscriber left ${MAX_ENDINGS_UNREAD} endings unread, and has missed some. Subscribe again, and list the sandboxes to catch up.`,
        ),
      );
    }
  }

  next(): Promise<IteratorResult<SandboxEnding>> {
    return this.events.next();
  }

  return(): Promise<IteratorResult<SandboxEnding>> {
    if (!this.signal.aborted) {
      this.closing.abort();
      this.queue.push(null);
    }
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
