// Gives each distinct path a number, from 0. It keeps a hash in place of the path, so a path costs
// about 25 bytes however long it is, and none of that is work for the garbage collector.
import { hash, randomBytes } from 'node:crypto';

/** Of 32 bits each, from the path's SHA-256. */
const WORDS = 3;

export class PathIndex {
  size = 0;

  /** For each slot, the number of its path plus one. */
  private readonly slots: Uint32Array;
  private readonly keys: Uint32Array;

  constructor(private readonly capacity: number) {
    this.slots = new Uint32Array(2 * capacity + 1);
    this.keys = new Uint32Array(WORDS * capacity);
  }

  /** -1 if it has none. */
  find(path: string): number {
    return (this.slots[this.slotOf(keyOf(path))] as number) - 1;
  }

  add(path: string): number {
    const key = keyOf(path);
    const slot = this.slotOf(key);
    if (this.slots[slot] === 0) {
      if (this.size === this.capacity) {
        throw new RangeError(`There are more than ${this.capacity} paths.`);
      }
      this.keys.set(key, WORDS * this.size);
      this.slots[slot] = ++this.size;
    }
    return (this.slots[slot] as number) - 1;
  }

  /** The key's slot, or the free one where it would go. */
  private slotOf(key: readonly number[]): number {
    const { slots, keys } = this;
    let slot = (key[0] as number) % slots.length;
    const isThere = (word: number, at: number): boolean =>
      keys[WORDS * ((slots[slot] as number) - 1) + at] === word;
    while (slots[slot] !== 0 && !key.every(isThere)) {
      slot = (slot + 1) % slots.length;
    }
    return slot;
  }
}

/** Keeps a client from choosing paths that all fall in the same slots. */
const SALT = randomBytes(16).toString('hex');

function keyOf(path: string): number[] {
  const digest = hash('sha256', SALT + path, 'hex');
  return Array.from({ length: WORDS }, (_, at) => parseInt(digest.slice(8 * at, 8 * at + 8), 16));
}
