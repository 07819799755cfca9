// Handles signals to this process. While a command runs, a signal is forwarded to it, and a second
// one kills it. At any other time a signal ends the run.
import type { Running } from './run-sandbox.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

/** A terminal and npx may both deliver one Ctrl-C, so a repeat within this time is ignored. */
const DUPLICATE_SIGNAL_MS = 200;

/**
 * How long a command gets to exit after a request to end, since nobody may be there to repeat it.
 */
const GRACE_MS = 5000;

export class Interruptions {
  /** The first that came. */
  received: NodeJS.Signals | undefined;

  private readonly controller = new AbortController();
  private recipient: Running | undefined;
  private receivedAt = 0;
  private isKilled = false;

  constructor() {
    SIGNALS.forEach((name) => process.on(name, () => this.take(name)));
  }

  /** Aborts when the run is to be given up. */
  get signal(): AbortSignal {
    return this.controller.signal;
  }

  /** Rejects when the run is given up, whatever `work` is waiting for. */
  during<Value>(work: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      const abort = (): void => reject(this.signal.reason as Error);
      this.signal.addEventListener('abort', abort);
      work
        .then(resolve, reject)
        .finally(() => this.signal.removeEventListener('abort', abort))
        .catch(reject);
      if (this.signal.aborted) {
        abort();
      }
    });
  }

  forwardTo(recipient: Running | undefined): void {
    this.recipient = recipient;
  }

  giveUp(name: NodeJS.Signals): void {
    this.received ??= name;
    this.controller.abort();
  }

  /** A shell leaves its loop or script only if the program that it waited for died of the signal. */
  die(): void {
    if (this.received && this.received !== 'SIGQUIT') {
      process.removeAllListeners(this.received).kill(process.pid, this.received);
    }
  }

  private take(name: NodeJS.Signals): void {
    if (this.received && performance.now() - this.receivedAt < DUPLICATE_SIGNAL_MS) {
      return;
    }
    this.receivedAt = performance.now();

    if (this.signal.aborted) {
      this.die();
    } else if (!this.recipient || this.isKilled) {
      this.giveUp(name);
    } else if (this.received) {
      this.kill();
    } else {
      this.received = name;
      void attempt(() => this.recipient?.signal(name));
      if (name === 'SIGTERM' || name === 'SIGHUP') {
        setTimeout(() => this.kill(), GRACE_MS).unref();
      }
    }
  }

  private kill(): void {
    this.isKilled = true;
    void attempt(() => this.recipient?.signal('SIGKILL'));
  }
}

/**
 * Ignores a failure. It can only mean that the sandbox is gone, which waiting for the command
 * reports.
 */
export async function attempt(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch {
    // See above.
  }
}
