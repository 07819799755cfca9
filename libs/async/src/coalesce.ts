export interface Coalesced<Result = void> {
  /** Gives the outcome of a run that began after this call. */
  (): Promise<Result>;
  /** Resolves when every run that has been asked for so far has ended. Never rejects. */
  settled(): Promise<unknown>;
}

/**
 * Runs a task on request, never twice at once. A run that has already begun may have missed what the
 * caller needs, so all who ask during a run share the next one.
 */
export function coalesce<Result>(task: () => Promise<Result>): Coalesced<Result> {
  let next: Promise<Result> | undefined;
  let idle: Promise<unknown> = Promise.resolve();

  const run = (): Promise<Result> => {
    if (!next) {
      next = idle.then(() => {
        next = undefined;
        return task();
      });
      idle = next.catch(() => undefined);
    }
    return next;
  };
  return Object.assign(run, { settled: () => idle });
}
