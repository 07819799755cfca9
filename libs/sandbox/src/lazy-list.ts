/**
 * A list whose items are created each time they are read. If a very long list is read in slices,
 * its items are never all in memory at once, which spares the garbage collector from copying them.
 */
export class LazyList<T> implements Iterable<T> {
  constructor(
    readonly length: number,
    private readonly itemAt: (index: number) => T,
  ) {}

  /** `start` and `end` count from the front. */
  slice(start: number, end: number): T[] {
    const items: T[] = [];
    for (let index = start; index < Math.min(end, this.length); index++) {
      items.push(this.itemAt(index));
    }
    return items;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let index = 0; index < this.length; index++) {
      yield this.itemAt(index);
    }
  }
}
