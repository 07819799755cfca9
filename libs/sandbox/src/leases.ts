// Containers that are leased to another process, such as a grading worker. Each counts against its
// tenant's quota, but no API request can reach it.
import { type MemoryBudget, Reservation } from '#memory';
import type { Container } from '#runtimes';
import { DEFAULT_TTL_SECONDS } from './lifetime.js';
import type { Meter } from './meter.js';
import type { Partition } from './partition.js';
import type { SandboxSpec } from './sandbox.js';
import { type Requester, type SandboxOptions, specOf } from './options.js';
import { startContainer, withLayer } from './tenant-images.js';

/** A container whose helper is driven by the holder of the lease. */
export interface Lease {
  readonly spec: SandboxSpec;
  readonly container: Container;
  readonly release: () => void;
}

/** The buffers of the streams that join its helper to its holder. The server keeps nothing else. */
const LEASE_BYTES = 512 << 10;

interface LeasesOptions {
  readonly meter: Meter;
  readonly memory: MemoryBudget;
  /** Called with the number of active leases. */
  readonly onChange: (count: number) => void;
  readonly onLeftovers: (id: string, error: unknown) => void;
}

export class Leases {
  private readonly active = new Set<string>();

  constructor(private readonly options: LeasesOptions) {}

  /** The lease expires after its TTL, which is lowered to the tenant's quota. */
  async lease(
    { runtime, admission, pool, options }: Partition,
    wanted: SandboxOptions,
    { tenant, signal }: Requester,
  ): Promise<Lease> {
    const { meter, onChange, onLeftovers } = this.options;
    const spec = await withLayer(specOf(wanted, options), wanted, tenant.name, options.layers);
    const ticket = await admission.enter(tenant, spec.limits.memoryMb, signal);
    const container = await pool
      .makeRoom()
      .then(() => startContainer(runtime, spec))
      .catch((error: unknown) => {
        ticket.release();
        throw error;
      });
    ticket.endTurn();
    // Never refused, so that no grade depends on the server's memory. The workers' slots bound it.
    const memory = new Reservation(this.options.memory.of(tenant.name).newPart('this sandbox'));
    memory.resize(LEASE_BYTES);
    onChange(this.active.add(spec.id).size);
    const endMetering = meter.begin(tenant.name, spec.limits);

    const release = (): void => {
      endMetering();
      this.active.delete(spec.id);
      onChange(this.active.size);
      clearTimeout(expiry);
      memory.release();
      ticket.refund();
      container
        .destroy()
        .finally(ticket.release)
        .catch((error: unknown) => onLeftovers(spec.id, error));
    };
    const seconds = wanted.ttlSeconds ?? DEFAULT_TTL_SECONDS;
    const expiry = setTimeout(
      release,
      Math.min(seconds, tenant.quotas?.ttlSeconds ?? seconds) * 1000,
    );
    // The spec goes to another process, and a layer cannot.
    return { spec: { ...spec, layer: undefined }, container, release };
  }
}
