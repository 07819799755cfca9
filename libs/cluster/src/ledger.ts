// The quotas of sandboxes and memory, across the cluster. The database has what each tenant holds on
// each node. A node writes its whole figure, never a difference, so a write whose fate is unknown is
// simply made again. Creations that arrive during one write share the next.
import { setTimeout as sleep } from 'node:timers/promises';
import { coalesce } from '#async';
import { type Ledger, quotaRefusal, type Tenant, type Usage } from '#sandbox';
import type { Nodes } from '#store';
import type { Directory } from './directory.js';

/** A refusal is retried after this, since a request can overtake the last throwaway's refund. */
const RETRY_MS = 100;

interface Claim {
  readonly tenant: Tenant;
  readonly memoryMb: number;
  refusal?: Error | undefined;
}

function plus(usage: Usage, sandboxes: number, memoryMb: number): Usage {
  return { sandboxes: usage.sandboxes + sandboxes, memoryMb: usage.memoryMb + memoryMb };
}

class TenantUsage {
  held: Usage = { sandboxes: 0, memoryMb: 0 };
  /** The latest write failed, so the database may hold a different figure. */
  isUnconfirmed = false;
  readonly claims: Claim[] = [];
  readonly write = coalesce(() => this.decide(this.claims.splice(0)));

  constructor(private readonly hold: (decide: (elsewhere: Usage) => Usage) => Promise<void>) {}

  private async decide(claims: readonly Claim[]): Promise<void> {
    let granted: Usage = { sandboxes: 0, memoryMb: 0 };
    const here = (): Usage => plus(this.held, granted.sandboxes, granted.memoryMb);
    try {
      await this.hold((elsewhere) => {
        for (const claim of claims) {
          const usage = plus(here(), elsewhere.sandboxes, elsewhere.memoryMb);
          claim.refusal = quotaRefusal(claim.tenant, usage, claim.memoryMb);
          granted = claim.refusal ? granted : plus(granted, 1, claim.memoryMb);
        }
        return here();
      });
    } catch (error) {
      this.isUnconfirmed = true;
      throw error;
    }
    this.held = here();
    this.isUnconfirmed = false;
  }
}

export class ClusterLedger implements Ledger {
  private readonly byTenant = new Map<string, TenantUsage>();

  constructor(
    private readonly nodes: Nodes,
    private readonly directory: Directory,
  ) {}

  async charge(tenant: Tenant, memoryMb: number): Promise<() => Promise<void>> {
    const entry = this.entryOf(tenant.name);
    const ask = async (): Promise<Error | undefined> => {
      const claim: Claim = { tenant, memoryMb };
      entry.claims.push(claim);
      await entry.write();
      return claim.refusal;
    };
    const refusal = (await ask()) && (await sleep(RETRY_MS).then(ask));
    if (refusal) {
      throw refusal;
    }

    return async () => {
      entry.held = plus(entry.held, -1, -memoryMb);
      const written = entry.write().catch(() => undefined);
      if (!this.directory.isDatabaseUnavailable) {
        await written;
      }
    };
  }

  async usageOf(tenant: string): Promise<Usage> {
    // Write this node's pending refunds first, so that the figure includes them.
    await this.byTenant.get(tenant)?.write();
    return this.nodes.usageOf(tenant);
  }

  /** Writes again what could not be written. */
  async repair(): Promise<void> {
    const unconfirmed = [...this.byTenant.values()].filter(({ isUnconfirmed }) => isUnconfirmed);
    await Promise.allSettled(unconfirmed.map((entry) => entry.write()));
  }

  private entryOf(tenant: string): TenantUsage {
    const { id } = this.directory.self;
    const entry =
      this.byTenant.get(tenant) ?? new TenantUsage((decide) => this.nodes.hold(id, tenant, decide));
    this.byTenant.set(tenant, entry);
    return entry;
  }
}
