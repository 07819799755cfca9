// Containers on loan. Each counts as its tenant's, but no request can reach it.
import type { Container } from '#runtimes';
import { DEFAULT_TTL_SECONDS } from './lifetime.js';
import { containerLimits } from './limits.js';
import type { Partition } from './partition.js';
import type { SandboxSpec } from './sandbox.js';
import { type Requester, type SandboxOptions, specOf } from './wanted.js';

/** A container whose helper somebody else talks to. */
export interface Loan {
  readonly spec: SandboxSpec;
  readonly container: Container;
  readonly giveBack: () => void;
}

interface LoansOptions {
  /** With how many are now on loan. */
  readonly onChange: (count: number) => void;
  readonly onLeftovers: (id: string, error: unknown) => void;
}

export class Loans {
  private readonly lent = new Set<string>();

  constructor(private readonly options: LoansOptions) {}

  /** Its time is cut to the tenant's quota. */
  async lend(
    { runtime, admission, pool, options }: Partition,
    wanted: SandboxOptions,
    { tenant, signal }: Requester,
  ): Promise<Loan> {
    const { onChange, onLeftovers } = this.options;
    const spec = specOf(wanted, options);
    const ticket = await admission.enter(tenant, spec.limits.memoryMb, signal);
    const container = await pool
      .makeRoom()
      .then(() => runtime.start({ ...spec, limits: containerLimits(spec.limits) }))
      .catch((error: unknown) => {
        ticket.release();
        throw error;
      });
    ticket.endTurn();
    onChange(this.lent.add(spec.id).size);

    const giveBack = (): void => {
      this.lent.delete(spec.id);
      onChange(this.lent.size);
      clearTimeout(expiry);
      ticket.refund();
      container
        .destroy()
        .finally(ticket.release)
        .catch((error: unknown) => onLeftovers(spec.id, error));
    };
    const seconds = wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS;
    const expiry = setTimeout(
      giveBack,
      Math.min(seconds, tenant.quotas?.ttlSeconds ?? seconds) * 1000,
    );
    return { spec, container, giveBack };
  }
}
