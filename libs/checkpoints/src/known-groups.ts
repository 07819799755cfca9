// What the server remembers of a sandbox between its saves and restores: for the stamp of each group
// of entries that the helper last listed, the stored pages that hold that group.
//
// Listing uses up the helper's record of files that were written. So a stamp can be trusted only while
// every listing since has confirmed it, and each job takes all of them and puts back those that it did.
import type { Sandbox, TreeGroup } from '#sandbox';
import type { StoredGroup } from './writer.js';

export type KnownGroups = Map<bigint, StoredGroup>;

const bySandbox = new WeakMap<Sandbox, KnownGroups>();

/** For one job, while no other is saving or restoring the sandbox. */
export class GroupMemory {
  readonly earlier: KnownGroups;
  private readonly confirmed: KnownGroups = new Map();

  constructor(sandbox: Sandbox) {
    this.earlier = bySandbox.get(sandbox) ?? new Map<bigint, StoredGroup>();
    bySandbox.set(sandbox, this.confirmed);
  }

  /** Keeps those that the listing has as unchanged. */
  confirm(groups: readonly TreeGroup[]): void {
    for (const group of groups) {
      const stored = this.storedFor(group);
      if (stored) {
        this.learn(group, stored);
      }
    }
  }

  storedFor({ state, stamp }: TreeGroup): StoredGroup | undefined {
    return state === 'UNCHANGED' ? this.earlier.get(stamp) : undefined;
  }

  learn({ stamp }: TreeGroup, stored: StoredGroup): void {
    if (stamp !== 0n) {
      this.confirmed.set(stamp, stored);
    }
  }
}
