import type { Answer, PreparedCall } from '#syscalls';
import type { Baseline } from '../files/file-tree.js';

const BLOCKED: Answer = { state: 'BLOCKED', ret: null, errno: null, fields: {} };

/** One call that has been made, from then until the history forgets it. */
export class Call {
  readonly name: string;
  answer = BLOCKED;
  /** Set if the call will never have an answer, to say why. */
  failure: Error | undefined;
  /** It has been seen to sleep, or has run for so long that it is treated as blocked. */
  isAsleep = false;
  /** The files as they were before it, kept while it is blocked if `changes` was selected. */
  baseline: Baseline | undefined;
  explanation: string | undefined;

  private traceLine: string | undefined;
  private listeners: Set<() => void> | undefined;

  constructor(
    readonly id: string,
    readonly pid: number,
    readonly as: string | null | undefined,
    /** Dropped, with the result's fields, when the history needs the memory. */
    public prepared: PreparedCall | undefined,
  ) {
    this.name = prepared?.definition.name ?? '';
  }

  get isOver(): boolean {
    return this.answer.state !== 'BLOCKED' || this.failure !== undefined;
  }

  get trace(): string {
    return this.traceLine ?? this.prepared?.trace(this.answer) ?? '';
  }

  /** Roughly how many bytes of memory it holds. */
  get weight(): number {
    return (
      (this.prepared?.weight ?? 0) +
      (this.baseline ?? []).reduce((sum, { bytes }) => sum + bytes, 0)
    );
  }

  finish(answer: Answer): void {
    this.answer = answer;
    this.notify();
  }

  fail(failure: Error): void {
    this.failure = failure;
    this.notify();
  }

  fallAsleep(): void {
    this.isAsleep = true;
    this.notify();
  }

  compact(): void {
    this.traceLine = this.trace;
    this.answer = { ...this.answer, fields: {} };
    this.prepared = undefined;
    this.baseline = undefined;
  }

  /**
   * Waits until the call is over, or until `waitMs` have passed and it is asleep. Aborting the
   * signal ends the wait, but not the call.
   */
  async wait(waitMs: number, signal?: AbortSignal): Promise<void> {
    let isDue = waitMs === 0;
    const onDue = (): void => {
      isDue = true;
      this.notify();
    };
    const timer = setTimeout(onDue, waitMs);
    signal?.addEventListener('abort', onDue);

    await new Promise<void>((resolve) => {
      const check = (): void => {
        if (this.isOver || signal?.aborted || (isDue && this.isAsleep)) {
          this.listeners?.delete(check);
          resolve();
        }
      };
      (this.listeners ??= new Set()).add(check);
      check();
    });
    clearTimeout(timer);
    signal?.removeEventListener('abort', onDue);

    signal?.throwIfAborted();
    if (this.failure) {
      throw this.failure;
    }
  }

  private notify(): void {
    this.listeners?.forEach((listener) => listener());
  }
}
