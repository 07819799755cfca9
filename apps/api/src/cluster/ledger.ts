// The quotas of sandboxes and memory, across the cluster. The database has what each tenant holds on
// each node. A node writes its whole figure, never a difference, so a write whose fate is unknown is
// simply made again. Creations that arrive during one write share the next.
import { setTimeout as sleep } from 'node:timers/promises';
import { coalesce } from '#async';
import { type Ledger, quotaRefusal, type Tenant, type Usage } from '#sandbox';
import type { Nodes } from '#store';
import type { Directory } from './directory.js';

/** A throwaway's refund is written just after its response, which the next request can overtake. */
const SECOND_LOOK_MS = 100;

interface Wish {
  readonly tenant: Tenant;
  readonly memoryMb: number;
  refusal?: Error | undefined;
}

function plus(usage: Usage, sandboxes: number, memoryMb: number): Usage {
  return { sandboxes: usage.sandboxes + sandboxes, memoryMb: usage.memoryMb + memoryMb };
}

class Book {
  held: Usage = { sandboxes: 0, memoryMb: 0 };
  /** The database may have another figure. */
  isInDoubt = false;
  readonly wishes: Wish[] = [];
  readonly write = coalesce(() => this.decide(this.wishes.splice(0)));

  constructor(private readonly hold: (decide: (elsewhere: Usage) => Usage) => Promise<void>) {}

  private async decide(wishes: readonly Wish[]): Promise<void> {
    let granted: Usage = { sandboxes: 0, memoryMb: 0 };
    const here = (): Usage => plus(this.held, granted.sandboxes, granted.memoryMb);
    try {
      await this.hold((elsewhere) => {
        for (const wish of wishes) {
          const usage = plus(here(), elsewhere.sandboxes, elsewhere.memoryMb);
          wish.refusal = quotaRefusal(wish.tenant, usage, wish.memoryMb);
          granted = wish.refusal ? granted : plus(granted, 1, wish.memoryMb);
        }
        return here();
      });
    } catch (error) {
      this.isInDoubt = true;
      throw error;
    }
    this.held = here();
    this.isInDoubt = false;
  }
}

export class ClusterLedger implements Ledger {
  private readonly books = new Map<string, Book>();

  constructor(
    private readonly nodes: Nodes,
    private readonly directory: Directory,
  ) {}

  async charge(tenant: Tenant, memoryMb: number): Promise<() => Promise<void>> {
    const book = this.bookOf(tenant.name);
    const ask = async (): Promise<Error | undefined> => {
      const wish: Wish = { tenant, memoryMb };
      book.wishes.push(wish);
      await book.write();
      return wish.refusal;
    };
    const refusal = (await ask()) && (await sleep(SECOND_LOOK_MS).then(ask));
    if (refusal) {
      throw refusal;
    }

    return async () => {
      book.held = plus(book.held, -1, -memoryMb);
      const written = book.write().catch(() => undefined);
      if (!this.directory.isAway) {
        await written;
      }
    };
  }

  async usageOf(tenant: string): Promise<Usage> {
    // After this node's refunds that are still on their way.
    await this.books.get(tenant)?.write();
    return this.nodes.usageOf(tenant);
  }

  /** Writes again what could not be written. */
  async repair(): Promise<void> {
    const inDoubt = [...this.books.values()].filter(({ isInDoubt }) => isInDoubt);
    await Promise.allSettled(inDoubt.map((book) => book.write()));
  }

  private bookOf(tenant: string): Book {
    const { id } = this.directory.self;
    const book =
      this.books.get(tenant) ?? new Book((decide) => this.nodes.hold(id, tenant, decide));
    this.books.set(tenant, book);
    return book;
  }
}
