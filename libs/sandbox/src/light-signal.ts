/** What waiting needs of an AbortSignal. A real one will do. */
export interface WaitSignal {
  readonly aborted: boolean;
  readonly reason: unknown;
  throwIfAborted(): void;
  addEventListener(type: 'abort', listener: () => void): void;
  removeEventListener(type: 'abort', listener: () => void): void;
}

/**
 * For work that every request may do. Node 20 gives each real signal a hidden class of its own, so
 * making one and listening to it costs nearly as much as a call's trip through the helper.
 */
export class LightSignal implements WaitSignal {
  reason: Error | undefined;
  private listeners: Set<() => void> | undefined;

  get aborted(): boolean {
    return this.reason !== undefined;
  }

  /** The first reason stands. */
  abort(reason: Error): void {
    if (!this.reason) {
      this.reason = reason;
      this.listeners?.forEach((listener) => listener());
    }
  }

  throwIfAborted(): void {
    if (this.reason) {
      throw this.reason;
    }
  }

  addEventListener(_type: 'abort', listener: () => void): void {
    if (!this.reason) {
      (this.listeners ??= new Set()).add(listener);
    }
  }

  removeEventListener(_type: 'abort', listener: () => void): void {
    this.listeners?.delete(listener);
  }
}
