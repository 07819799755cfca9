// Accounts form a tree: the server's, each tenant's below it, and below that one for the tenant's keys,
// one for each token and one for each sandbox. A charge counts against an account and all above it.
//
// Anybody may fill an account that is shared to three quarters. The last quarter is for those who hold
// little: each may take an eighth of what is still free, so that some always stays free for the next.
// The last sixteenth is for keys alone, so a backend can still destroy what its visitors have filled.

const OPEN_TO_ALL = 3 / 4;
const OPEN_TO_ALL_BUT_KEYS = 15 / 16;
const SHARE_OF_FREE = 1 / 8;

/** Holds what may be dropped when memory is short, such as the output of finished commands. */
export interface Reclaimer {
  /** Releases at least this many bytes if it can, oldest first. */
  reclaim(bytes: number): void;
}

export interface AccountOptions {
  /** For messages, as in "this sandbox". */
  readonly who: string;
  readonly limit: number;
  readonly parent?: MemoryAccount;
  readonly isForKeys?: boolean;
}

export interface Shortage {
  /** The account that has no room. */
  readonly account: MemoryAccount;
  readonly bytes: number;
}

export class MemoryAccount {
  used = 0;
  readonly who: string;
  limit: number;
  /** This account, and then each above it. */
  private path: readonly MemoryAccount[];
  private readonly isForKeys: boolean;
  /** Those of this account and of all below it. */
  private readonly reclaimers = new Map<Reclaimer, MemoryAccount>();

  constructor({ who, limit, parent, isForKeys = false }: AccountOptions) {
    this.who = who;
    this.limit = limit;
    this.isForKeys = isForKeys;
    this.path = [this, ...(parent?.path ?? [])];
  }

  /** The tenant's account that this one is under. It stands for the tenant where tenants take turns. */
  get tenant(): MemoryAccount {
    return this.path.at(-2) ?? this;
  }

  /** Returns the function that removes it again. */
  addReclaimer(reclaimer: Reclaimer): () => void {
    this.path.forEach(({ reclaimers }) => reclaimers.set(reclaimer, this));
    return () => this.path.forEach(({ reclaimers }) => reclaimers.delete(reclaimer));
  }

  /** Undefined if this many more bytes fit. With `ifAlone`, as if nobody else held any memory. */
  shortageFor(bytes: number, ifAlone?: { readonly held: number }): Shortage | undefined {
    let branch: MemoryAccount | undefined;
    for (const account of this.path) {
      const after = (ifAlone?.held ?? account.used) + bytes;
      const open = branch ? account.limit * OPEN_TO_ALL : account.limit;
      if (after > open) {
        const holds = (ifAlone?.held ?? (this.isForKeys ? this : branch)?.used ?? 0) + bytes;
        const free = account.limit * (this.isForKeys ? 1 : OPEN_TO_ALL_BUT_KEYS) - after;
        if (holds > free * SHARE_OF_FREE) {
          return { account, bytes: after - open };
        }
      }
      branch = account;
    }
    return undefined;
  }

  /**
   * Drops what can be dropped until this many more bytes fit, largest holder first. Nothing is taken
   * from a sandbox or a tenant that holds less than this account's would.
   */
  reclaimFor(bytes: number): void {
    const holdsMore = (other: MemoryAccount, own: MemoryAccount): boolean =>
      other === own || other.used > own.used + bytes;
    const candidates = [...(this.shortageFor(bytes)?.account.reclaimers ?? [])]
      .filter(([, owner]) =>
        owner.tenant === this.tenant
          ? this.isForKeys || holdsMore(owner, this)
          : holdsMore(owner.tenant, this.tenant),
      )
      .sort(([, one], [, other]) => other.used - one.used);

    for (const [reclaimer] of candidates) {
      const shortage = this.shortageFor(bytes);
      if (shortage?.account.reclaimers.has(reclaimer)) {
        reclaimer.reclaim(shortage.bytes);
      }
    }
  }

  /** For an account that was opened before its owner was known, and has none below it. */
  moveUnder(parent: MemoryAccount, limit: number): void {
    this.limit = limit;
    this.path = [this, ...parent.path];
    parent.add(this.used);
    for (const above of parent.path) {
      this.reclaimers.forEach((owner, reclaimer) => above.reclaimers.set(reclaimer, owner));
    }
  }

  /** Gives back at once all that is charged to it. What is charged to it later counts for nobody. */
  close(): void {
    for (const above of this.path.slice(1)) {
      above.used -= this.used;
      this.reclaimers.forEach((_, reclaimer) => above.reclaimers.delete(reclaimer));
    }
    this.reclaimers.clear();
    this.path = [this];
  }

  /** Checks nothing. For `Reservation` alone. */
  add(bytes: number): void {
    this.path.forEach((account) => (account.used += bytes));
  }
}
