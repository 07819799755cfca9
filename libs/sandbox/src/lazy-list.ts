/**
 * A list whose items are made each time that they are read. Read a part at a time, a very long one
 * never has them all alive, which the garbage collector would have to copy.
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
