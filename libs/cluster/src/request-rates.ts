// The quota of requests, across the cluster. Each node says with its report how many it has admitted,
// and charges its own rate limiters with what the others have admitted since their last reports.
import type { NodeRecord, NodeReport } from '#store';

/** If two reports are further apart than this, the requests between them are not charged. */
const MAX_GAP_MS = 4000;

export interface RatedTenant {
  readonly name: string;
  readonly rateLimiter: { readonly admitted: number; charge(count: number): void };
  readonly tokensRateLimiter: { charge(count: number): void };
}

export class RequestRates {
  private before = new Map<string, NodeRecord>();

  constructor(private readonly tenants: ReadonlyMap<string, RatedTenant>) {}

  get admitted(): NodeReport['admitted'] {
    return [...this.tenants.values()]
      .filter(({ rateLimiter }) => rateLimiter.admitted > 0)
      .map(({ name, rateLimiter }) => [name, rateLimiter.admitted]);
  }

  charge(others: readonly NodeRecord[]): void {
    for (const { id, admitted, renewedAt } of others) {
      const before = this.before.get(id);
      if (before && Date.parse(renewedAt) - Date.parse(before.renewedAt) <= MAX_GAP_MS) {
        const counts = new Map(before.admitted);
        for (const [name, count] of admitted) {
          const tenant = this.tenants.get(name);
          const added = count - (counts.get(name) ?? 0);
          tenant?.rateLimiter.charge(added);
          // Any of them may have been a token's, and keys must keep their share.
          tenant?.tokensRateLimiter.charge(added);
        }
      }
    }
    this.before = new Map(others.map((node) => [node.id, node]));
  }
}
