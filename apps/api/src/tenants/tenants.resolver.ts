import { Inject } from '@nestjs/common';
import { Args, Context, Mutation, Parent, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { Cluster } from '#cluster';
import { TotalsRecorder } from '#persistence';
import { checkRange, type Sandbox, type Usage } from '#sandbox';
import { ADMINISTRATOR, type Quotas, Store, type Totals } from '#store';
import { Authenticator } from '../auth/authenticator.js';
import type { CreateSandboxTokenArgs, TenantTotalsArgs } from '../graphql/args.generated.js';
import type { RequestContext } from '../graphql/context.js';

const DEFAULT_TOKEN_TTL_SECONDS = 600;
const TOKEN_TTL_SECONDS = { least: 1, most: 3600 };

interface SandboxToken {
  readonly token: string;
  readonly sandbox: string;
  readonly expiresAt: string;
}

interface TenantView {
  readonly name: string;
  readonly quotas: Quotas;
  readonly usage: Usage & { readonly storedBytes: number; readonly persistentSandboxes: number };
}

@Resolver('Sandbox')
export class TenantsResolver {
  constructor(
    private readonly store: Store,
    private readonly authenticator: Authenticator,
    @Inject(Cluster) private readonly cluster: Cluster | null,
  ) {}

  @Query('tenant')
  async ownTenant(@Context() { scope }: RequestContext): Promise<TenantView | null> {
    const { name, quotas } = scope.access.tenant;
    if (!quotas) {
      return null;
    }
    const { storedBytes } = await this.store.tenants.get(name);
    const usage = (await this.cluster?.ledger.usageOf(name)) ?? scope.usage();
    const persistentSandboxes = await this.store.sandboxes.count(name);
    return { name, quotas, usage: { ...usage, storedBytes, persistentSandboxes } };
  }

  @Mutation()
  async createSandboxToken(
    @Args() { sandbox, ttlSeconds }: CreateSandboxTokenArgs,
    @Context() { scope }: RequestContext,
  ): Promise<SandboxToken> {
    const seconds = checkRange(
      'ttlSeconds',
      ttlSeconds ?? DEFAULT_TOKEN_TTL_SECONDS,
      TOKEN_TTL_SECONDS,
    );
    const { id } = await scope.use(sandbox);
    const expiresAt = Date.now() + seconds * 1000;
    const token = this.authenticator.mint(scope.access, id, expiresAt);
    return { token, sandbox: id, expiresAt: new Date(expiresAt).toISOString() };
  }

  @ResolveField()
  tenant(@Parent() sandbox: Sandbox, @Context() { scope }: RequestContext): string | undefined {
    const name = scope.tenantOf(sandbox);
    return name === ADMINISTRATOR ? undefined : name;
  }
}

@Resolver('Tenant')
export class TotalsResolver {
  constructor(private readonly recorder: TotalsRecorder) {}

  @ResolveField()
  totals(@Parent() { name }: TenantView, @Args() period: TenantTotalsArgs): Promise<Totals> {
    return this.recorder.read(name, period);
  }
}
