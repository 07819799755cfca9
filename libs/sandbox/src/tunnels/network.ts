// A sandbox's way out. Until one is asked for, nothing of it exists, in the server or in the sandbox.
import { type Attempt, Gateway, type NetworkInput, NO_NETWORK, Policy } from '#network';
import type { HelperConnection } from '../helper/connection.js';
import type { Peeker } from '../helper/peeker.js';
import { Listeners } from './listeners.js';
import type { Tunnels } from './tunnels.js';

const NOTHING_ALLOWED = new Policy(NO_NETWORK, { name: '' });

export class SandboxNetwork {
  private policy = NOTHING_ALLOWED;
  private gateway: Gateway | undefined;

  constructor(
    private readonly connection: HelperConnection,
    private readonly tunnels: Tunnels,
    private readonly peeker: Peeker,
  ) {}

  get setting(): NetworkInput | null {
    return this.gateway?.setting ?? null;
  }

  get attempts(): readonly Attempt[] {
    return this.gateway?.attempts.latest ?? [];
  }

  get environment(): readonly string[] {
    return this.gateway?.environment ?? [];
  }

  /**
   * Call it once, with the policy of the sandbox's own tenant. What that no longer allows is not an
   * error here, so that a stopped sandbox can still start, but it cannot be reached.
   */
  async begin(policy: Policy, wanted: NetworkInput | null | undefined): Promise<void> {
    this.policy = policy;
    await this.set(wanted ?? null);
  }

  /** Throws FORBIDDEN, and changes nothing, if the policy does not allow all of it. */
  async change(wanted: NetworkInput | null): Promise<void> {
    this.policy.check(wanted);
    await this.set(wanted);
  }

  /** `time` is one of `performance.now()`. */
  problemsSince(time: number): string[] {
    return this.gateway?.attempts.problemsSince(time) ?? [];
  }

  releasePorts(): void {
    this.gateway?.releasePorts();
  }

  private async set(wanted: NetworkInput | null): Promise<void> {
    const { connection } = this;
    if (wanted && !this.gateway) {
      this.gateway = new Gateway(new Listeners(connection, this.tunnels, this.peeker), this.policy);
      connection.onEnd(() => this.gateway?.close());
    }
    await this.gateway?.set(wanted);
  }
}
