// What this library needs from the application that runs it.
import type { Logger } from 'pino';
import type { Sandboxes, Tenant as SandboxTenant } from '#sandbox';
import type { Payer, Store } from '#store';

export type Tenant = SandboxTenant & Payer;

export interface GradingSettings {
  /** Large uploads are kept here until they are stored. */
  readonly dataDir: string;
  /** How many submissions this server grades at once. With 0 it only accepts them. */
  readonly gradingJobs: number;
  readonly gradingLeaseSeconds: number;
  /** How many submissions of one tenant may wait for a result. */
  readonly maxUngraded: number;
  /** Without it, the database is the queue. */
  readonly redisUrl?: string | undefined;
}

/** Knows every tenant but the administrator. */
export interface TenantSource {
  /** As last read from the database. */
  readonly tenants: ReadonlyMap<string, Tenant>;
  /** With its current quotas. */
  tenantNamed(name: string): Promise<Tenant>;
}

export interface ClusterPlacement {
  /** This node has no room for the tenant's sandboxes, and another node has. */
  isBetterElsewhere(tenant: Tenant): boolean;
}

export interface GradingOptions {
  readonly settings: GradingSettings;
  readonly store: Store;
  readonly sandboxes: Sandboxes;
  /** Only in a cluster. */
  readonly placement: ClusterPlacement | undefined;
  readonly keyring: TenantSource;
  readonly log: Logger;
}
