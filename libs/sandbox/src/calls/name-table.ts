import { badInput, limitExceeded } from '#errors';
import { type MemoryAccount, Reservation } from '#memory';
import {
  type CallDefinition,
  checkName,
  type HandleValue,
  type Names,
  parseHandle,
} from '#syscalls';
import { MAX_NAMES } from '../limits.js';

const NAMES_LISTED = 10;
/** The longest name with its value, and its place in a Map that has just grown. */
const NAME_BYTES = 224;

/** The names that `as` binds for a call: one, or one for each end of a pair. */
export function namesBoundBy(
  name: string | null | undefined,
  definition?: CallDefinition,
): string[] {
  if (name === null || name === undefined) {
    return [];
  }
  checkName(name);
  return definition?.binds?.count === 2 ? [`${name}.0`, `${name}.1`] : [name];
}

/** A sandbox's names. */
export class NameTable implements Names {
  private readonly values = new Map<string, bigint>();
  private readonly memory: Reservation;

  constructor(account: MemoryAccount) {
    this.memory = new Reservation(account);
  }

  lookUp(name: string): bigint {
    const value = this.values.get(name);
    if (value === undefined) {
      const known = [...this.values.keys()]
        .slice(-NAMES_LISTED)
        .map((each) => JSON.stringify(each));
      throw badInput(
        `The name ${JSON.stringify(name.slice(0, 100))} is not bound. A call with "as" binds a name when it returns. ` +
          (known.length > 0
            ? `The latest names are ${known.join(', ')}.`
            : 'This sandbox has none yet.'),
      );
    }
    return value;
  }

  clear(): void {
    this.values.clear();
    this.memory.resize(0);
  }

  /** The number that a handle stands for now, if any. */
  peek(handle: HandleValue): bigint | undefined {
    const parsed = parseHandle(handle);
    return typeof parsed === 'string' ? this.values.get(parsed) : parsed;
  }

  /** Refuses beforehand, so that no call is made whose result could not be named. */
  checkRoom(names: Iterable<string>): void {
    const added = [...names].filter((name) => !this.values.has(name));
    if (added.length > 0 && this.values.size + added.length > MAX_NAMES) {
      throw limitExceeded(`A sandbox may have ${MAX_NAMES} names. Bind an old name again instead.`);
    }
    if (added.length > 0) {
      // Each is charged when it is bound.
      this.memory.grow(NAME_BYTES * added.length);
      this.memory.shrink(NAME_BYTES * added.length);
    }
  }

  bind(name: string, value: bigint): void {
    this.memory.resize(NAME_BYTES * this.values.set(name, value).size);
  }

  /**
   * Binds NAME.0, NAME.1 and so on, up to the limit on names. Names left over from an earlier,
   * longer list are set to -1, as is NAME.0 if the list is empty.
   */
  bindEach(name: string, items: readonly bigint[]): void {
    for (let index = 0; ; index++) {
      const each = `${name}.${index}`;
      const isWanted = index < Math.max(1, items.length) && this.values.size < MAX_NAMES;
      if (!isWanted && !this.values.has(each)) {
        return;
      }
      this.bind(each, items[index] ?? -1n);
    }
  }

  list(): { name: string; value: bigint }[] {
    return [...this.values].map(([name, value]) => ({ name, value }));
  }
}
