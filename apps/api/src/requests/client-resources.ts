import { Pacer } from '#async';
import { type MemoryAccount, type MemoryBudget, Reservation } from '#memory';
import type { Access } from '../auth/access.js';

/** Every request and WebSocket is charged this much, which is all that a small one needs. */
const BASE_BYTES = 48 << 10;
/** The part of that which is not taken by its own objects. */
export const PREPAID_BYTES = 32 << 10;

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

/** For one request or WebSocket. Throws if there is no room for another. */
export function openReservation(resources: ClientResources): {
  memory: Reservation;
  release: () => void;
} {
  const base = new Reservation(resources.baseAccount);
  base.grow(BASE_BYTES);
  const memory = new Reservation(resources.account, PREPAID_BYTES);
  return { memory, release: () => [base, memory].forEach((each) => each.release()) };
}
