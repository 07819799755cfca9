import { MemoryAccount } from './account.js';

/** Of the server's budget, for one tenant. And of that, for one of its tokens or sandboxes. */
const TENANT_SHARE = 1 / 2;
const PART_OF_TENANT = 1 / 2;

export class TenantMemory {
  readonly all: MemoryAccount;
  /** For the requests of all its keys. */
  readonly keys: MemoryAccount;
  /** For the small fixed part of each of those, so that a small request never waits for a large one. */
  readonly keysBase: MemoryAccount;

  constructor(server: MemoryAccount) {
    const limit = server.limit * TENANT_SHARE;
    this.all = new MemoryAccount({ who: 'this tenant', limit, parent: server });
    const ofKeys = { who: 'this tenant', limit, parent: this.all, isForKeys: true };
    this.keys = new MemoryAccount(ofKeys);
    this.keysBase = new MemoryAccount(ofKeys);
  }

  /** For one token's requests, or for what one sandbox keeps. It needs no closing once it is empty. */
  newPart(who: 'this token' | 'this sandbox' | 'this student'): MemoryAccount {
    return new MemoryAccount({ who, limit: this.all.limit * PART_OF_TENANT, parent: this.all });
  }

  /** Makes a part of an account that is already in use, as a spare sandbox's is. */
  adopt(account: MemoryAccount): void {
    account.moveUnder(this.all, this.all.limit * PART_OF_TENANT);
  }
}

/** All the memory that one server may hold for its clients. */
export class MemoryBudget {
  readonly all: MemoryAccount;
  readonly tenants = new Map<string, TenantMemory>();

  constructor(bytes: number = Infinity) {
    this.all = new MemoryAccount({ who: 'all its clients', limit: bytes });
  }

  of(tenant: string): TenantMemory {
    const memory = this.tenants.get(tenant) ?? new TenantMemory(this.all);
    this.tenants.set(tenant, memory);
    return memory;
  }
}
