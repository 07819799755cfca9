import type { Answer, PreparedCall } from '#syscalls';
import { type Baseline, weightOfBaseline } from '../files/file-tree.js';
import { weightInFlight, weightOfEncoding, weightOfValue } from './weight.js';

/** What is left of a call once it has been compacted, beside its line. */
const RECORD_BYTES = 384;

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
  /** What the history has charged for it. */
  charged = 0;

  private fieldsWeight = 0;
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

  /** About how much memory its result takes. */
  get resultWeight(): number {
    return (this.prepared?.outputBytes ?? 0) + this.fieldsWeight;
  }

  /** About how much memory it takes in all. */
  get weight(): number {
    const { prepared } = this;
    if (!prepared) {
      return RECORD_BYTES + (this.traceLine?.length ?? 0);
    }
    const own = this.isOver
      ? weightOfEncoding(prepared) + weightOfValue(prepared.args) + this.resultWeight
      : weightInFlight(prepared);
    return own + weightOfBaseline(this.baseline);
  }

  finish(answer: Answer): void {
    this.answer = answer;
    this.fieldsWeight = weightOfValue(answer.fields);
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
    // Copied, since the pieces that it was joined from may be parts of large strings.
    this.traceLine = Buffer.from(this.trace).toString();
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
