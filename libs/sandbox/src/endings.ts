// Why sandboxes ended. Subscribers are notified, and recent endings are kept for later requests.
import { EventEmitter, once } from 'node:events';
import { CallboxError } from '#errors';
import type { Tenant } from './admission.js';
import { MAX_ENDINGS_KEPT } from './limits.js';

const MESSAGES = {
  destroyed: 'The sandbox was destroyed. Create a new one.',
  expired:
    'The sandbox expired at the end of its time to live. Create a new one, with a larger ttlSeconds if it needs longer.',
  idle: 'The sandbox ended because nobody used it for its idleSeconds. Create a new one.',
  abandoned: 'The sandbox ended with the request that made it. Create a new one.',
  lost: 'The sandbox was lost. Create a new one.',
  stopped: 'The sandbox ended because the server is stopping. Create a new one once it is back.',
} as const;

export type Ending = keyof typeof MESSAGES;

export class SandboxEnding {
  private readonly time = Date.now();

  constructor(
    readonly ending: Ending,
    readonly message: string = MESSAGES[ending],
  ) {}

  get reason(): string {
    return this.ending.toUpperCase();
  }

  get endedAt(): string {
    return new Date(this.time).toISOString();
  }

  /** For whoever still tries to use the sandbox. */
  toError(): CallboxError {
    return new CallboxError('NOT_FOUND', this.message, { destroyed: true, reason: this.reason });
  }
}

export class Endings {
  /** Oldest first. Each tenant has its own, so that a busy one does not push out another's. */
  private readonly byTenant = new Map<string, Map<string, SandboxEnding>>();
  private readonly announcer = new EventEmitter().setMaxListeners(0);

  add(id: string, tenant: string, ending: SandboxEnding): void {
    const kept = this.byTenant.get(tenant) ?? new Map<string, SandboxEnding>();
    this.byTenant.set(tenant, kept.set(id, ending));
    if (kept.size > MAX_ENDINGS_KEPT) {
      kept.delete(kept.keys().next().value as string);
    }
    this.announcer.emit(id, ending);
  }

  find(id: string, { name, reachesAllTenants }: Tenant): SandboxEnding | undefined {
    const visible = reachesAllTenants ? [...this.byTenant.values()] : [this.byTenant.get(name)];
    return visible.find((kept) => kept?.has(id))?.get(id);
  }

  /** For a sandbox that the tenant may see. It yields once, or not at all if the signal is first. */
  async *watch(id: string, tenant: Tenant, signal: AbortSignal): AsyncGenerator<SandboxEnding> {
    const known = this.find(id, tenant);
    yield* known
      ? [known]
      : ((await once(this.announcer, id, { signal }).catch(() => [])) as SandboxEnding[]);
  }
}
