// Who may have a sandbox now. A creation passes three doors, and holds what it took until it ends:
//
//   quota  The tenant's own count and memory. Beyond them it is refused at once.
//   place  The server's capacity. When there is none it waits, in a bounded queue for a bounded time.
//   turn   A tenant starts only a few at once, so that its burst is not all ahead of another's one.
//
// Two rules keep a busy tenant from starving the rest. A free place goes to the waiting tenant that
// holds the fewest. And the more a tenant holds, the more places it must leave free, so that a
// newcomer finds one although nobody's sandbox is about to end.
import { CallboxError, quotaExceeded } from '#errors';

/** A tenant leaves one place free for each this many that it holds. */
const HELD_FOR_EACH_FREE = 8;
const MAX_STARTING = 16;
const RETRY_AFTER_MS = 1000;

export interface Tenant {
  readonly name: string;
  /** None for the administrator, who is also the only one to see other tenants' sandboxes. */
  readonly quotas: Readonly<Record<'sandboxes' | 'memoryMb' | 'ttlSeconds', number>> | undefined;
  /** Some server has reserved hosts for it, so it may use no others, even if this server has none of them. */
  readonly isReserved?: boolean | undefined;
}

/** Keeps the quotas in this server's stead, where other servers share them. */
export interface Ledger {
  /** Throws beyond a quota. The result gives the charge back, and never rejects. */
  charge(tenant: Tenant, memoryMb: number): Promise<() => Promise<void>>;
}

export interface AdmissionOptions {
  readonly ledger?: Ledger | undefined;
  readonly capacity: () => number;
  /** No other tenant can come, so no place is kept free for one. */
  readonly hasOneTenant?: boolean;
  readonly maxQueued: number;
  readonly queueWaitSeconds: number;
}

export interface Usage {
  /** Those that wait included. */
  readonly sandboxes: number;
  readonly memoryMb: number;
}

/** Each step may be repeated, and includes those before it. */
export interface Ticket {
  /** It has started, or failed to. */
  readonly endTurn: () => void;
  /** It is gone for its tenant. */
  readonly refund: () => void;
  /** After `refund`: resolves when other servers can see that. */
  readonly refunded: () => Promise<void>;
  /** It is gone from its host. */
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
  places = 0;
  turns = 0;
  readonly forPlace: Waiter[] = [];
  readonly forTurn: Waiter[] = [];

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
  /** How many are taken. */
  places = 0;

  /** Only of tenants that hold something, or wait. */
  private readonly accounts = new Map<string, Account>();
  private arrivals = 0;

  constructor(private readonly options: AdmissionOptions) {}

  get queued(): number {
    return [...this.accounts.values()].reduce((sum, { forPlace }) => sum + forPlace.length, 0);
  }

  usageOf(name: string): Usage {
    const { sandboxes = 0, memoryMb = 0 } = this.accounts.get(name) ?? {};
    return { sandboxes, memoryMb };
  }

  /** Whether a creation would get a place without waiting. */
  hasPlaceFor(tenant: Tenant): boolean {
    const account = this.accounts.get(tenant.name) ?? new Account(tenant);
    return account.forPlace.length === 0 && this.hasRoomFor(account);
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
    let hasPlace = false;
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
      if (hasPlace) {
        this.countPlaces(account, -1);
      }
      if (account.sandboxes === 0 && account.places === 0) {
        this.accounts.delete(tenant.name);
      }
      this.serve();
    });

    try {
      // A free place is taken before the ledger is asked, or a burst would all count on the same one.
      hasPlace = this.takeFreePlace(account);
      if (ledger) {
        uncharge = await ledger.charge(tenant, memoryMb);
        signal?.throwIfAborted();
        hasPlace ||= this.takeFreePlace(account);
      }
      if (!hasPlace) {
        await this.waitForPlace(account, signal);
        hasPlace = true;
      }

      if (account.turns < MAX_STARTING) {
        account.turns++;
      } else {
        await this.wait(account.forTurn, signal);
      }
      endTurn = once(() => (account.forTurn[0] ? account.forTurn[0].admit() : account.turns--));
      signal?.throwIfAborted();
      return { endTurn, refund, refunded: () => refunded, release };
    } catch (error) {
      release();
      throw error;
    }
  }

  /** Gives out the places that are free. Call it when the capacity has grown. */
  serve(): void {
    for (;;) {
      const [next] = [...this.accounts.values()]
        .filter((account) => account.forPlace.length > 0 && this.hasRoomFor(account))
        .sort((a, b) => a.places - b.places || a.forPlace[0]!.order - b.forPlace[0]!.order);
      if (!next) {
        return;
      }
      this.countPlaces(next, 1);
      next.forPlace[0]?.admit();
    }
  }

  refuseAll(reason: Error): void {
    for (const { forPlace, forTurn } of this.accounts.values()) {
      [...forPlace, ...forTurn].forEach((waiter) => waiter.refuse(reason));
    }
  }

  private hasRoomFor({ tenant, places }: Account): boolean {
    const freeAfter = this.options.capacity() - this.places - 1;
    const mayTakeAll = !tenant.quotas || this.options.hasOneTenant === true;
    return freeAfter >= 0 && (mayTakeAll || places <= HELD_FOR_EACH_FREE * freeAfter);
  }

  private countPlaces(account: Account, change: number): void {
    account.places += change;
    this.places += change;
  }

  private takeFreePlace(account: Account): boolean {
    const isFree = this.hasPlaceFor(account.tenant);
    if (isFree) {
      this.countPlaces(account, 1);
    }
    return isFree;
  }

  private async waitForPlace(account: Account, signal: AbortSignal | undefined): Promise<void> {
    const { maxQueued, queueWaitSeconds } = this.options;
    if (this.queued >= maxQueued) {
      // A full queue must not shut out a tenant that has little in it.
      const refusal = this.full(`its queue of ${maxQueued} is full`);
      const [longest = []] = [...this.accounts.values()]
        .map(({ forPlace }) => forPlace)
        .sort((a, b) => b.length - a.length);
      if (longest.length <= account.forPlace.length + 1) {
        throw refusal;
      }
      longest.at(-1)?.refuse(refusal);
    }

    const waiting = this.wait(account.forPlace, signal);
    const waiter = account.forPlace.at(-1);
    const timer = setTimeout(
      () => waiter?.refuse(this.full(`no place came free in ${queueWaitSeconds} seconds`)),
      queueWaitSeconds * 1000,
    );
    await waiting.finally(() => clearTimeout(timer));
  }

  private wait(line: Waiter[], signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const onAbort = (): void => waiter.refuse(signal?.reason as Error);
      const leave = once(() => {
        line.splice(line.indexOf(waiter), 1);
        signal?.removeEventListener('abort', onAbort);
      });
      const waiter: Waiter = {
        order: this.arrivals++,
        admit() {
          leave();
          resolve();
        },
        refuse(reason) {
          leave();
          reject(reason);
        },
      };
      line.push(waiter);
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
