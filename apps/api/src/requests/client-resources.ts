import { Pacer } from '#async';
import type { MemoryAccount, MemoryBudget } from '#memory';
import type { Access } from '../auth/access.js';

/** The share of the server's memory and time that all the requests of one key or token draw on. */
export interface ClientResources {
  readonly account: MemoryAccount;
  /** For the fixed part of each request. */
  readonly baseAccount: MemoryAccount;
  readonly pacer: Pacer;
}

export function resourcesFor(budget: MemoryBudget, { tenant, token }: Access): ClientResources {
  const memory = budget.of(tenant.name);
  if (!token) {
    return { account: memory.keys, baseAccount: memory.keysBase, pacer: new Pacer(memory.keys) };
  }
  // A tenant's tokens take turns as one, so that having many gives no more time.
  const account = memory.newPart('this token');
  return { account, baseAccount: account, pacer: new Pacer(memory.all) };
}
