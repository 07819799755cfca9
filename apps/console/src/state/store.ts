import { useLayoutEffect, useReducer } from 'preact/hooks';

/** State that outlives components. It is replaced, never changed in place. */
export class Store<State extends object> {
  private readonly listeners = new Set<() => void>();

  constructor(public state: Readonly<State>) {}

  set(changed: Partial<State>): void {
    this.state = { ...this.state, ...changed };
    this.listeners.forEach((listener) => listener());
  }

  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }
}

export function useStore<State extends object>(store: Store<State>): Readonly<State> {
  const [, redraw] = useReducer<number, void>((count) => count + 1, 0);
  useLayoutEffect(() => store.listen(redraw), [store]);
  return store.state;
}

/**
 * Runs `work` one at a time. All who ask during a run share the next, so each is answered by a run
 * that began after it asked.
 */
export function coalesce(work: () => Promise<void>): () => Promise<void> {
  let current: Promise<unknown> = Promise.resolve();
  let next: Promise<void> | undefined;

  return () => {
    if (!next) {
      next = current.then(() => {
        next = undefined;
        return work();
      });
      current = next.catch(() => undefined);
    }
    return next;
  };
}

/** For the tab alone. A browser that refuses storage only forgets at a reload. */
export const remembered = {
  get(name: string): string | undefined {
    try {
      return sessionStorage.getItem(`callbox.${name}`) ?? undefined;
    } catch {
      return undefined;
    }
  },

  set(name: string, value: string | undefined): void {
    try {
      if (value === undefined) {
        sessionStorage.removeItem(`callbox.${name}`);
      } else {
        sessionStorage.setItem(`callbox.${name}`, value);
      }
    } catch {
      // See above.
    }
  },
};
