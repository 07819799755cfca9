/** Lets requests use each process one at a time, in the order in which they arrived. */
export class Turns {
  private readonly last = new Map<number, Promise<void>>();

  /** Joins all the queues in one step, so two requests can never each hold what the other needs. */
  async take<T>(pids: ReadonlySet<number>, work: () => Promise<T>): Promise<T> {
    let release = (): void => undefined;
    const turn = new Promise<void>((resolve) => (release = resolve));
    const ahead = [...pids].flatMap((pid) => this.last.get(pid) ?? []);
    pids.forEach((pid) => this.last.set(pid, turn));

    try {
      if (ahead.length > 0) {
        await Promise.all(ahead);
      }
      return await work();
    } finally {
      for (const pid of pids) {
        if (this.last.get(pid) === turn) {
          this.last.delete(pid);
        }
      }
      release();
    }
  }
}
