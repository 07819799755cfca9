// The imports and exports that are under way. No sandbox bounds these, so they have limits of their own.
import { CallboxError, limitExceeded } from '#errors';
import { TRANSFERS } from '#sandbox';
import { CHECKPOINTS } from './limits.js';

const AT_ONCE = { imports: CHECKPOINTS.importsAtOnce, exports: CHECKPOINTS.exportsAtOnce };
const RETRY_AFTER_MS = 1000;

/** One tar on its way. Its signal aborts if the client leaves or stalls, or the server stops. */
export class Passage {
  private readonly controller = new AbortController();
  readonly signal = this.controller.signal;

  private readonly idle = this.limit(TRANSFERS.idleMs, 'No byte moved for');
  private readonly deadline = this.limit(TRANSFERS.wallMs, 'A transfer may take');

  constructor(
    request: AbortSignal,
    private readonly onEnd: () => void,
  ) {
    request.addEventListener('abort', () => this.abort(request.reason as Error));
  }

  /** The same bytes, but a wait for them ends with the passage. */
  async *carry(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    const { signal } = this;
    const chunks = source[Symbol.asyncIterator]();
    let interrupt: ((reason: unknown) => void) | undefined;
    signal.addEventListener('abort', () => interrupt?.(signal.reason));

    for (;;) {
      signal.throwIfAborted();
      const next = await new Promise<IteratorResult<Buffer>>((resolve, reject) => {
        interrupt = reject;
        chunks.next().then(resolve, reject);
      });
      if (next.done) {
        return;
      }
      this.idle.refresh();
      yield next.value;
    }
  }

  abort(reason: Error): void {
    this.controller.abort(reason);
  }

  end(): void {
    clearTimeout(this.idle);
    clearTimeout(this.deadline);
    this.onEnd();
  }

  private limit(ms: number, problem: string): NodeJS.Timeout {
    return setTimeout(() => this.abort(limitExceeded(`${problem} ${ms} ms.`)), ms).unref();
  }
}

export class Archives {
  /** Each with its kind and its tenant. */
  private readonly open = new Map<Passage, string>();

  /** The caller ends it. */
  begin(kind: keyof typeof AT_ONCE, tenant: string, request: AbortSignal): Passage {
    request.throwIfAborted();
    const group = `${kind} ${tenant}`;
    if ([...this.open.values()].filter((each) => each === group).length >= AT_ONCE[kind]) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `A tenant may have ${AT_ONCE[kind]} ${kind} of checkpoints at once. Wait for one to end.`,
        { limit: kind, retryAfterMs: RETRY_AFTER_MS },
      );
    }

    const passage: Passage = new Passage(request, () => this.open.delete(passage));
    this.open.set(passage, group);
    return passage;
  }

  abortAll(reason: Error): void {
    [...this.open.keys()].forEach((passage) => passage.abort(reason));
  }
}
