/** Lets requests use each process one at a time, in the order in which they arrived. */
export class Turns {
  private readonly last = new Map<number, Promise<void>>();

  /**
   * Joins all the queues in one step, so two requests can never each hold what the other needs.
   * `work` may give up a process early, with `release`.
   */
  async take<T>(
    pids: readonly number[],
    work: (release: (pid: number) => void) => Promise<T>,
  ): Promise<T> {
    const ahead = pids.flatMap((pid) => this.last.get(pid) ?? []);
    const releases = new Map(pids.map((pid) => [pid, this.join(pid)]));

    try {
      if (ahead.length > 0) {
        await Promise.all(ahead);
      }
      return await work((pid) => releases.get(pid)?.());
    } finally {
      releases.forEach((release) => release());
    }
  }

  /** Returns what ends the turn. */
  private join(pid: number): () => void {
    let end = (): void => undefined;
    const turn = new Promise<void>((resolve) => (end = resolve));
    this.last.set(pid, turn);

    return () => {
      if (this.last.get(pid) === turn) {
        this.last.delete(pid);
      }
      end();
    };
  }
}
