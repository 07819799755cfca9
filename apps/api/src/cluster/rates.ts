// The quota of requests, across the cluster. Each node says with its report how many it has admitted,
// and takes what the others have admitted since their last out of its own allowances.
import type { NodeRecord, NodeReport } from '#store';
import type { Keyring } from '../auth/keyring.js';

/** Across a longer gap the requests are too old to hold against anybody. */
const MAX_GAP_MS = 4000;

export class Rates {
  private before = new Map<string, NodeRecord>();

  constructor(private readonly keyring: Keyring) {}

  get admitted(): NodeReport['admitted'] {
    return [...this.keyring.tenants.values()]
      .filter(({ allowance }) => allowance.admitted > 0)
      .map(({ name, allowance }) => [name, allowance.admitted]);
  }

  charge(others: readonly NodeRecord[]): void {
    for (const { id, admitted, renewedAt } of others) {
      const before = this.before.get(id);
      if (before && Date.parse(renewedAt) - Date.parse(before.renewedAt) <= MAX_GAP_MS) {
        const counts = new Map(before.admitted);
        for (const [name, count] of admitted) {
          this.keyring.tenants.get(name)?.allowance.charge(count - (counts.get(name) ?? 0));
        }
      }
    }
    this.before = new Map(others.map((node) => [node.id, node]));
  }
}
