// The hosts that serve one set of tenants, with their own slots, queue and spares. Partitions share
// none of those, so a sandbox cannot cross from one to another, and a full one delays no other.
import type { Log, Runtime } from '#runtimes';
import { Admission, type Ledger } from './admission.js';
import { Pool } from './pool.js';
import { Sandbox, type SandboxSpec } from './sandbox.js';
import { newId, type SpecDefaults } from './options.js';
import { type LayerSource, startContainer } from './tenant-images.js';

export interface PartitionOptions extends SpecDefaults {
  readonly ledger?: Ledger | undefined;
  /** Left out: tenants have no images of their own. */
  readonly layers?: LayerSource | undefined;
  readonly maxSandboxes: number;
  readonly maxQueued: number;
  readonly queueWaitSeconds: number;
  /** How many to keep ready of each kind that is in demand. Left out: none. */
  readonly spareSandboxes?: number;
  readonly log: Log;
}

export class Partition {
  readonly runtime: Runtime;
  readonly admission: Admission;
  readonly pool: Pool;

  constructor(readonly options: PartitionOptions) {
    const { runtime, maxSandboxes, idPrefix, log } = options;
    this.runtime = runtime;
    this.admission = new Admission({
      ...options,
      // With no host up, a creation goes ahead, to be told that and not that the server is full.
      capacity: () => this.capacity || maxSandboxes,
      hasOneTenant: runtime.tenants?.length === 1,
    });
    this.pool = new Pool({
      size: options.spareSandboxes ?? 0,
      start: (like) => this.open({ ...like, id: newId(idPrefix) }, true),
      freeSlots: () => this.free,
      log,
    });
    runtime.onCapacityChange?.(() => this.admission.admitWaiting());
  }

  get capacity(): number {
    return Math.min(this.options.maxSandboxes, this.runtime.capacity ?? Infinity);
  }

  get free(): number {
    return Math.max(0, this.capacity - this.admission.slots);
  }

  /** Returns a spare if there is one, or starts a sandbox. The caller must hold a slot. */
  async take(spec: SandboxSpec): Promise<Sandbox> {
    return (await this.pool.take(spec)) ?? this.open(spec, false);
  }

  private async open(spec: SandboxSpec, isSpare: boolean): Promise<Sandbox> {
    const container = await startContainer(this.runtime, spec, isSpare);
    try {
      return await Sandbox.open(spec, container);
    } catch (error) {
      await container.destroy();
      throw error;
    }
  }
}
