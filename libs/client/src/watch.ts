import { observing } from './process.js';
import type { FileChanges } from './types.generated.js';
import type { Abortable, Bytes, EntryOptions } from './values.js';
import type { Api } from './wire/api.js';

export interface WatchOptions extends Abortable, EntryOptions {
  /** Names to leave out at any level, with all that is below them, such as "node_modules". */
  readonly ignore?: readonly Bytes[];
}

/** Changes to files, until the sandbox ends, a loop over it is left, or it is disposed of. */
export class FileWatch implements AsyncIterable<FileChanges>, AsyncDisposable {
  private readonly closing = new AbortController();
  private readonly events: AsyncGenerator<FileChanges, void, undefined>;
  private readonly signal: AbortSignal | undefined;
  private hasResumed = false;

  /** @internal */
  constructor(api: Api, sandbox: string, path: Bytes, options: WatchOptions) {
    const [{ signal, include }, rest] = observing(options);
    const args = { ...rest, sandbox, path };
    const resume = (): typeof args => {
      this.hasResumed = true;
      return args;
    };
    this.signal = signal;
    this.events = api.watch('fileChanges', args, { signal: this.closing.signal, include, resume });
  }

  /** @internal The server's first event says that it is watching. */
  async begin(): Promise<this> {
    this.signal?.throwIfAborted();
    this.signal?.addEventListener('abort', this.close);
    try {
      await this.next();
    } catch (error) {
      this.close();
      throw error;
    }
    this.hasResumed = false;
    return this;
  }

  /** After a break in the connection an event is `truncated`, since changes may have been missed. */
  async *[Symbol.asyncIterator](): AsyncGenerator<FileChanges, void, undefined> {
    try {
      for (let event = await this.next(); event; event = await this.next()) {
        const truncated = event.truncated || this.hasResumed;
        this.hasResumed = false;
        yield { ...event, truncated };
      }
    } finally {
      this.close();
    }
  }

  /** Ends a loop that is waiting for the next change, with no error. */
  readonly close = (): void => {
    this.signal?.removeEventListener('abort', this.close);
    this.closing.abort();
  };

  [Symbol.asyncDispose](): Promise<void> {
    this.close();
    return Promise.resolve();
  }

  private async next(): Promise<FileChanges | void> {
    try {
      return (await this.events.next()).value;
    } catch (error) {
      this.signal?.throwIfAborted();
      if (!this.closing.signal.aborted) {
        throw error;
      }
    }
  }
}
