// Admission control. To start, a sandbox needs three things, in this order:
//
//   quota  Room in the tenant's own count and memory. Without it, the request is refused at once.
//   slot   Room in the server's capacity. Without it, the request waits in a bounded queue for a
//          bounded time. The slot is held until the container has been removed.
//   turn   A tenant may start only a few sandboxes at once, so that its burst does not delay another
//          tenant's single request. The turn is held until the sandbox has started.
//
// Two rules keep a busy tenant from starving the rest. A free slot goes to the waiting tenant that
// holds the fewest. And the more slots a tenant holds, the more it must leave free, so that a
// newcomer finds one even when no sandbox is about to end.
import { CallboxError, quotaExceeded } from '#errors';
import type { NetworkTenant } from '#network';

/** A tenant leaves one slot free for each this many that it holds. */
const HELD_FOR_EACH_FREE = 8;
const MAX_STARTING = 16;
const RETRY_AFTER_MS = 1000;

export interface Tenant extends NetworkTenant {
  /** The administrator's right: to see, use and destroy every tenant's sandboxes. */
  readonly reachesAllTenants?: boolean;
  /** Undefined for a tenant that has no limits. */
  readonly quotas: Readonly<Record<'sandboxes' | 'memoryMb' | 'ttlSeconds', number>> | undefined;
  /** Some server has reserved hosts for it, so it may use no others, even if this server has none of them. */
  readonly isReserved?: boolean | undefined;
}

/** Enforces quotas in place of this server's own counts, when several servers share them. */
export interface Ledger {
  /** Throws if a quota would be exceeded. Resolves with a refund function, which never rejects. */
  charge(tenant: Tenant, memoryMb: number): Promise<() => Promise<void>>;
}

export interface AdmissionOptions {
  readonly ledger?: Ledger | undefined;
  readonly capacity: () => number;
  /** No other tenant can come, so no slot is kept free for one. */
  readonly hasOneTenant?: boolean;
  readonly maxQueued: number;
  readonly queueWaitSeconds: number;
}

export interface Usage {
  /** Includes the sandboxes that are still waiting for a slot. */
  readonly sandboxes: number;
  readonly memoryMb: number;
}

/**
 * Gives back what admission took. Each step is safe to repeat, and includes the steps before it.
 */
export interface Ticket {
  /** Call when the sandbox has started, or has failed to. */
  readonly endTurn: () => void;
  /** Call when the sandbox no longer counts against its tenant's quota. */
  readonly refund: () => void;
  /** After `refund`: resolves when other servers can see that. */
  readonly refunded: () => Promise<void>;
  /** Call when the container has been removed from its host. Frees the slot. */
  readonly release: () => void;
}

interface Waiter {
  readonly order: number;
  admit(): void;
  refuse(reason: Error): void;
}

class Account implements Usage {
  sandboxes = 0;
  memoryMb = 0;
  slots = 0;
  turns = 0;
  readonly slotQueue: Waiter[] = [];
  readonly turnQueue: Waiter[] = [];

  constructor(readonly tenant: Tenant) {}
}

function once(step: () => void): () => void {
  let isDone = false;
  return () => {
    if (!isDone) {
      isDone = true;
      step();
    }
  };
}

export function quotaRefusal(
  { quotas }: Tenant,
  usage: Usage,
  memoryMb: number,
): Error | undefined {
  if (quotas && usage.sandboxes >= quotas.sandboxes) {
    return quotaExceeded(
      'sandboxes',
      `This tenant's quota of sandboxes is ${quotas.sandboxes}, and it has ${usage.sandboxes}. Destroy one`,
    );
  }
  if (quotas && usage.memoryMb + memoryMb > quotas.memoryMb) {
    return quotaExceeded(
      'memoryMb',
      `This tenant's sandboxes may have ${quotas.memoryMb} MiB of memory in all. They have ${usage.memoryMb}, and this one needs ${memoryMb}. Lower limits.memoryMb, destroy one`,
    );
  }
  return undefined;
}

export class Admission {
  /** How many slots are in use. */
  slots = 0;

  /** Only tenants that have a sandbox, or are waiting for one, have an account. */
  private readonly accounts = new Map<string, Account>();
  private nextOrder = 0;

  constructor(private readonly options: AdmissionOptions) {}

  get queued(): number {
    return [...this.accounts.values()].reduce((sum, { slotQueue }) => sum + slotQueue.length, 0);
  }

  usageOf(name: string): Usage {
    const { sandboxes = 0, memoryMb = 0 } = this.accounts.get(name) ?? {};
    return { sandboxes, memoryMb };
  }

  /** Whether a creation would get a slot without waiting. */
  hasSlotFor(tenant: Tenant): boolean {
    const account = this.accounts.get(tenant.name) ?? new Account(tenant);
    return account.slotQueue.length === 0 && this.hasRoomFor(account);
  }

  /** Resolves when the sandbox may start. If it rejects, nothing is held. */
  async enter(tenant: Tenant, memoryMb: number, signal?: AbortSignal): Promise<Ticket> {
    signal?.throwIfAborted();
    const account = this.accounts.get(tenant.name) ?? new Account(tenant);
    const ledger = tenant.quotas && this.options.ledger;
    const refusal = ledger ? undefined : quotaRefusal(tenant, account, memoryMb);
    if (refusal) {
      throw refusal;
    }
    this.accounts.set(tenant.name, account);
    account.sandboxes++;
    account.memoryMb += memoryMb;

    let endTurn = (): void => undefined;
    let hasSlot = false;
    let uncharge = (): Promise<void> => Promise.resolve();
    let refunded = Promise.resolve();
    const refund = once(() => {
      endTurn();
      refunded = uncharge();
      account.sandboxes--;
      account.memoryMb -= memoryMb;
    });
    const release = once(() => {
      refund();
      if (hasSlot) {
        this.countSlots(account, -1);
      }
      if (account.sandboxes === 0 && account.slots === 0) {
        this.accounts.delete(tenant.name);
      }
      this.admitWaiting();
    });

    try {
      // Take the slot before asking the ledger, or every request of a burst would see it as free.
      hasSlot = this.takeFreeSlot(account);
      if (ledger) {
        uncharge = await ledger.charge(tenant, memoryMb);
        signal?.throwIfAborted();
        hasSlot ||= this.takeFreeSlot(account);
      }
      if (!hasSlot) {
        await this.waitForSlot(account, signal);
        hasSlot = true;
      }

      if (account.turns < MAX_STARTING) {
        account.turns++;
      } else {
        await this.wait(account.turnQueue, signal);
      }
      endTurn = once(() => (account.turnQueue[0] ? account.turnQueue[0].admit() : account.turns--));
      signal?.throwIfAborted();
      return { endTurn, refund, refunded: () => refunded, release };
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Gives out the slots that are free. Call it when the capacity has grown. */
  admitWaiting(): void {
    for (;;) {
      const [next] = [...this.accounts.values()]
        .filter((account) => account.slotQueue.length > 0 && this.hasRoomFor(account))
        .sort((a, b) => a.slots - b.slots || a.slotQueue[0]!.order - b.slotQueue[0]!.order);
      if (!next) {
        return;
      }
      this.countSlots(next, 1);
      next.slotQueue[0]?.admit();
    }
  }

  refuseAll(reason: Error): void {
    for (const { slotQueue, turnQueue } of this.accounts.values()) {
      [...slotQueue, ...turnQueue].forEach((waiter) => waiter.refuse(reason));
    }
  }

  private hasRoomFor({ tenant, slots }: Account): boolean {
    const freeAfter = this.options.capacity() - this.slots - 1;
    const mayTakeAll = !tenant.quotas || this.options.hasOneTenant === true;
    return freeAfter >= 0 && (mayTakeAll || slots <= HELD_FOR_EACH_FREE * freeAfter);
  }

  private countSlots(account: Account, change: number): void {
    account.slots += change;
    this.slots += change;
  }

  private takeFreeSlot(account: Account): boolean {
    const isFree = this.hasSlotFor(account.tenant);
    if (isFree) {
      this.countSlots(account, 1);
    }
    return isFree;
  }

  private async waitForSlot(account: Account, signal: AbortSignal | undefined): Promise<void> {
    const { maxQueued, queueWaitSeconds } = this.options;
    if (this.queued >= maxQueued) {
      // A full queue must not shut out a tenant that has little in it.
      const refusal = this.full(`its queue of ${maxQueued} is full`);
      const [longest = []] = [...this.accounts.values()]
        .map(({ slotQueue }) => slotQueue)
        .sort((a, b) => b.length - a.length);
      if (longest.length <= account.slotQueue.length + 1) {
        throw refusal;
      }
      longest.at(-1)?.refuse(refusal);
    }

    const waiting = this.wait(account.slotQueue, signal);
    const waiter = account.slotQueue.at(-1);
    const timer = setTimeout(
      () => waiter?.refuse(this.full(`no slot came free in ${queueWaitSeconds} seconds`)),
      queueWaitSeconds * 1000,
    );
    await waiting.finally(() => clearTimeout(timer));
  }

  private wait(queue: Waiter[], signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const onAbort = (): void => waiter.refuse(signal?.reason as Error);
      const leave = once(() => {
        queue.splice(queue.indexOf(waiter), 1);
        signal?.removeEventListener('abort', onAbort);
      });
      const waiter: Waiter = {
        order: this.nextOrder++,
        admit() {
          leave();
          resolve();
        },
        refuse(reason) {
          leave();
          reject(reason);
        },
      };
      queue.push(waiter);
      signal?.addEventListener('abort', onAbort);
    });
  }

  private full(what: string): CallboxError {
    return new CallboxError(
      'LIMIT_EXCEEDED',
      `The server is at its capacity of ${this.options.capacity()} sandboxes, or at your share of that, and ${what}. Destroy one, try again later, or raise maxSandboxes or a host's capacity.`,
      { limit: 'capacity', retryAfterMs: RETRY_AFTER_MS },
    );
  }
}
