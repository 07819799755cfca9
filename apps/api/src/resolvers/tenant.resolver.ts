import { Args, Context, Mutation, Parent, Query, ResolveField, Resolver } from '@nestjs/graphql';
import type { Sandbox, Usage } from '#sandbox';
import { ADMINISTRATOR, type Quotas, Store } from '#store';
import type { RequestContext, SandboxToken } from '../graphql/request-scope.js';
import type { InSandbox } from './catalog-resolvers.js';

const DEFAULT_TOKEN_TTL_SECONDS = 600;

interface TenantView {
  readonly name: string;
  readonly quotas: Quotas;
  readonly usage: Usage & { readonly storedBytes: number };
}

@Resolver('Sandbox')
export class TenantResolver {
  constructor(private readonly store: Store) {}

  @Query('tenant')
  async ownTenant(@Context() { scope }: RequestContext): Promise<TenantView | null> {
    const { name, quotas } = scope.access.tenant;
    if (!quotas) {
      return null;
    }
    const { storedBytes } = await this.store.tenants.get(name);
    return { name, quotas, usage: { ...(await scope.usage()), storedBytes } };
  }

  @Mutation()
  createSandboxToken(
    @Args() { sandbox, ttlSeconds }: InSandbox & { ttlSeconds: number | null },
    @Context() { scope }: RequestContext,
  ): Promise<SandboxToken> {
    return scope.createToken(sandbox, ttlSeconds ?? DEFAULT_TOKEN_TTL_SECONDS);
  }

  @ResolveField()
  tenant(@Parent() sandbox: Sandbox, @Context() { scope }: RequestContext): string | undefined {
    const name = scope.tenantOf(sandbox);
    return name === ADMINISTRATOR ? undefined : name;
  }
}
