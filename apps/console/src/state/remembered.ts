// What survives a reload of this tab. If the browser refuses storage, nothing is kept.
import { type Signal, signal } from '@preact/signals';

const PREFIX = 'callbox.';

/** The number is the version of what `SandboxState` stores. */
const SANDBOX_PREFIX = 'sandbox.1.';

/** All else is about processes and calls, whose numbers begin again when a sandbox is restarted. */
const OUTLAST_A_RUN = ['tab', 'folders', 'source'];

export const remembered = {
  get(name: string): string | undefined {
    try {
      return sessionStorage.getItem(PREFIX + name) ?? undefined;
    } catch {
      return undefined;
    }
  },

  /** False if storage is refused, or full. */
  set(name: string, value: string | undefined): boolean {
    try {
      if (value === undefined) {
        sessionStorage.removeItem(PREFIX + name);
      } else {
        sessionStorage.setItem(PREFIX + name, value);
      }
      return true;
    } catch {
      return false;
    }
  },

  names(): string[] {
    try {
      return Object.keys(sessionStorage)
        .filter((key) => key.startsWith(PREFIX))
        .map((key) => key.slice(PREFIX.length));
    } catch {
      return [];
    }
  },
};

/** What the page knows of one sandbox and the server does not. Each value must be plain JSON. */
export class SandboxState {
  private readonly signals = new Map<string, Signal>();
  private readonly prefix: string;

  /** `run` differs each time that a persistent sandbox starts. */
  constructor(sandbox: string, run: string) {
    this.prefix = `${SANDBOX_PREFIX}${sandbox}.`;
    const savedRun = this.signal('run', run);
    if (savedRun.value !== run) {
      savedRun.value = run;
      remembered
        .names()
        .filter((name) => name.startsWith(this.prefix))
        .filter((name) => !OUTLAST_A_RUN.includes(name.slice(this.prefix.length)))
        .forEach((name) => remembered.set(name, undefined));
    }
  }

  /** The same signal for the same name. It starts as it was last saved, or else as `initial`. */
  signal<Value>(name: string, initial: Value): Signal<Value> {
    let known = this.signals.get(name);
    if (!known) {
      const saved = remembered.get(this.prefix + name);
      known = signal(saved === undefined ? initial : JSON.parse(saved));
      this.signals.set(name, known);
    }
    return known as Signal<Value>;
  }

  /** When storage is full, other sandboxes give way first, and then the older half of a list. */
  save(): void {
    const others = remembered
      .names()
      .filter((name) => name.startsWith(SANDBOX_PREFIX) && !name.startsWith(this.prefix));

    for (const [name, held] of this.signals) {
      let value: unknown = held.peek();
      while (!remembered.set(this.prefix + name, JSON.stringify(value))) {
        const other = others.pop();
        if (other) {
          remembered.set(other, undefined);
        } else if (Array.isArray(value) && value.length > 1) {
          value = value.slice(value.length >> 1);
        } else {
          remembered.set(this.prefix + name, undefined);
          break;
        }
      }
    }
  }
}
