import { Inject, Injectable } from '@nestjs/common';
import { Router } from '#cluster';
import { Sandboxes } from '#sandbox';
import { RequestScope, type ScopeOptions } from './request-scope.js';

/** A scope travels with its request, since Nest's request-scoped providers are slow. */
@Injectable()
export class RequestScopes {
  constructor(
    private readonly sandboxes: Sandboxes,
    @Inject(Router) private readonly router: Router | null,
  ) {}

  open(options: ScopeOptions): RequestScope {
    return new RequestScope(this.sandboxes, this.router?.remote, options);
  }
}
