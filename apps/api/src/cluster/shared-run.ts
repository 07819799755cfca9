/**
 * Runs the work one at a time. A run that has begun may have missed what the caller needs, so callers
 * share only one that has not.
 */
export function sharedRun(work: () => Promise<void>): () => Promise<void> {
  let latest = Promise.resolve();
  let isWaiting = false;

  const begin = (): Promise<void> => {
    isWaiting = false;
    return work();
  };
  return () => {
    if (!isWaiting) {
      isWaiting = true;
      latest = latest.then(begin, begin);
    }
    return latest;
  };
}
