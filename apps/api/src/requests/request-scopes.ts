import { Inject, Injectable } from '@nestjs/common';
import { Router } from '#cluster';
import { MemoryBudget } from '#memory';
import { PersistentSandboxes } from '#persistence';
import { Sandboxes } from '#sandbox';
import type { Access } from '../auth/access.js';
import { type ClientResources, resourcesFor } from './client-resources.js';
import { RequestScope, type ScopeOptions } from './request-scope.js';

/** A scope travels with its request, since Nest's request-scoped providers are slow. */
@Injectable()
export class RequestScopes {
  private readonly resources = new WeakMap<Access, ClientResources>();

  constructor(
    private readonly budget: MemoryBudget,
    private readonly sandboxes: Sandboxes,
    private readonly persistent: PersistentSandboxes,
    @Inject(Router) private readonly router: Router | null,
  ) {}

  open(options: ScopeOptions): RequestScope {
    return new RequestScope(
      this.sandboxes,
      this.persistent,
      this.router?.remote,
      this.resourcesOf(options.access),
      options,
    );
  }

  resourcesOf(access: Access): ClientResources {
    const resources = this.resources.get(access) ?? resourcesFor(this.budget, access);
    this.resources.set(access, resources);
    return resources;
  }
}
