/** A mutex for each key, granted in the order of the requests. A key that is not in use costs nothing. */
export class KeyedMutex<Key> {
  /** For each key, resolves when the last caller in its queue has released it. */
  private readonly tails = new Map<Key, Promise<void>>();

  /**
   * Runs `work` while it holds all the keys. It joins their queues in one step, so two callers can
   * never each hold a key that the other needs. `work` may give up a key early, with `release`.
   */
  async withLock<Result>(
    keys: readonly Key[],
    work: (release: (key: Key) => void) => Promise<Result>,
  ): Promise<Result> {
    const ahead = keys.flatMap((key) => this.tails.get(key) ?? []);
    const releases = new Map(keys.map((key) => [key, this.enqueue(key)]));

    try {
      if (ahead.length > 0) {
        await Promise.all(ahead);
      }
      return await work((key) => releases.get(key)?.());
    } finally {
      releases.forEach((release) => release());
    }
  }

  /** Returns the function that releases the key. */
  private enqueue(key: Key): () => void {
    let release = (): void => undefined;
    const released = new Promise<void>((resolve) => (release = resolve));
    this.tails.set(key, released);

    return () => {
      if (this.tails.get(key) === released) {
        this.tails.delete(key);
      }
      release();
    };
  }
}
