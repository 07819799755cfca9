// Why sandboxes ended. Subscribers are notified, and recent endings are kept for later requests.
import { EventEmitter, once } from 'node:events';
import { CallboxError } from '#errors';
import type { Tenant } from './admission.js';
import type { Label } from './labels.js';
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

const KEPT = 'Its files are kept, and any use starts it again.';

/** For a persistent sandbox that can start again. */
const KEPT_MESSAGES: Partial<Record<Ending, string>> = {
  expired: `The sandbox was stopped at the end of its time to live. ${KEPT}`,
  idle: `The sandbox was stopped because nobody used it for its idleSeconds. ${KEPT}`,
  lost: 'The sandbox was lost. Any use starts it again, from its last save.',
  stopped: `The sandbox was stopped, on request or with its server. ${KEPT}`,
};

export interface EndingDetails {
  readonly message?: string | undefined;
  readonly endedAt?: string;
  readonly kept?: boolean;
}

/** What an ending says of its sandbox. */
export interface EndedSandbox {
  readonly id: string;
  readonly labels: readonly Label[];
  /** Unknown for one whose node is gone. */
  readonly createdAt?: string | undefined;
}

export class SandboxEnding {
  readonly sandbox: string;
  readonly labels: readonly Label[];
  readonly createdAt: string | undefined;
  readonly message: string;
  readonly endedAt: string;
  readonly kept: boolean;

  constructor(
    { id, labels, createdAt }: EndedSandbox,
    readonly ending: Ending,
    { message, endedAt = new Date().toISOString(), kept = false }: EndingDetails = {},
  ) {
    this.message = message ?? (kept ? KEPT_MESSAGES[ending] : undefined) ?? MESSAGES[ending];
    this.endedAt = endedAt;
    this.kept = kept;
    this.sandbox = id;
    this.labels = labels;
    this.createdAt = createdAt;
  }

  /** From what JSON.stringify made of one. */
  static revive({ sandbox: id, ...rest }: SandboxEnding): SandboxEnding {
    return new SandboxEnding({ ...rest, id }, rest.ending, rest);
  }

  get reason(): string {
    return this.ending.toUpperCase();
  }

  /** For whoever still tries to use the sandbox. */
  toError(): CallboxError {
    const { message, reason } = this;
    return this.kept
      ? new CallboxError('UNAVAILABLE', message, { stopped: true, reason })
      : new CallboxError('NOT_FOUND', message, { destroyed: true, reason });
  }
}

/** Endings are numbered in the order in which they happened. */
export interface NumberedEnding {
  readonly number: number;
  readonly ending: SandboxEnding;
}

/** Whether a sandbox's failure is an orderly ending, and not a loss. */
export function isEnding(error: CallboxError | undefined): boolean {
  return Boolean(error?.details.destroyed ?? error?.details.stopped);
}

export function isVisibleTo({ name, reachesAllTenants = false }: Tenant, owner: string): boolean {
  return owner === name || reachesAllTenants;
}

export class Endings extends EventEmitter<{ added: [tenant: string, ending: NumberedEnding] }> {
  /** That of the latest ending. */
  number = 0;
  /** Oldest first. Each tenant has its own, so that a busy one does not push out another's. */
  private readonly byTenant = new Map<string, Map<string, NumberedEnding>>();
  private readonly announcer = new EventEmitter().setMaxListeners(0);

  constructor() {
    super();
    this.setMaxListeners(0);
  }

  add(tenant: string, ending: SandboxEnding): void {
    const kept = this.byTenant.get(tenant) ?? new Map<string, NumberedEnding>();
    const numbered = { number: ++this.number, ending };
    kept.delete(ending.sandbox);
    this.byTenant.set(tenant, kept.set(ending.sandbox, numbered));
    if (kept.size > MAX_ENDINGS_KEPT) {
      kept.delete(kept.keys().next().value as string);
    }
    this.announcer.emit(ending.sandbox, ending);
    this.emit('added', tenant, numbered);
  }

  find(id: string, tenant: Tenant): SandboxEnding | undefined {
    return this.visibleTo(tenant)
      .find((kept) => kept.has(id))
      ?.get(id)?.ending;
  }

  /** Those that are still kept, oldest first. */
  after(number: number, tenant: Tenant): NumberedEnding[] {
    return this.visibleTo(tenant)
      .flatMap((kept) => [...kept.values()].filter((each) => each.number > number))
      .sort((one, other) => one.number - other.number);
  }

  /** Yields the next ending of a sandbox, or nothing if the signal is first. */
  next(id: string, signal: AbortSignal): AsyncGenerator<SandboxEnding> {
    const coming = once(this.announcer, id, { signal }).catch(() => []);
    return (async function* () {
      yield* (await coming) as SandboxEnding[];
    })();
  }

  private visibleTo({ name, reachesAllTenants }: Tenant): Map<string, NumberedEnding>[] {
    const own = this.byTenant.get(name);
    return reachesAllTenants ? [...this.byTenant.values()] : own ? [own] : [];
  }
}
