/** Lets requests use each process, or other thing, one at a time, in the order in which they arrived. */
export class Turns<Key = number> {
  private readonly last = new Map<Key, Promise<void>>();

  /**
   * Joins all the queues in one step, so two requests can never each hold what the other needs.
   * `work` may give up one early, with `release`.
   */
  async take<T>(
    keys: readonly Key[],
    work: (release: (key: Key) => void) => Promise<T>,
  ): Promise<T> {
    const ahead = keys.flatMap((key) => this.last.get(key) ?? []);
    const releases = new Map(keys.map((key) => [key, this.join(key)]));

    try {
      if (ahead.length > 0) {
        await Promise.all(ahead);
      }
      return await work((key) => releases.get(key)?.());
    } finally {
      releases.forEach((release) => release());
    }
  }

  /** Returns what ends the turn. */
  private join(key: Key): () => void {
    let end = (): void => undefined;
    const turn = new Promise<void>((resolve) => (end = resolve));
    this.last.set(key, turn);

    return () => {
      if (this.last.get(key) === turn) {
        this.last.delete(key);
      }
      end();
    };
  }
}
