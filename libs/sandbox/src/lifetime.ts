// Checks of a sandbox's time to live and idle timeout.
import { quotaExceeded } from '#errors';
import type { Tenant } from './admission.js';
import { checkRange, RANGES } from './limits.js';

export const DEFAULT_TTL_SECONDS = 600;

export function checkTtl(ttlSeconds: number, { quotas }: Tenant): number {
  checkRange('ttlSeconds', ttlSeconds, RANGES.ttlSeconds);
  if (quotas && ttlSeconds > quotas.ttlSeconds) {
    throw quotaExceeded(
      'ttlSeconds',
      `This tenant's sandboxes may live ${quotas.ttlSeconds} seconds, but ttlSeconds is ${ttlSeconds}. Lower it`,
    );
  }
  return ttlSeconds;
}

/**
 * The schema fills in the default TTL, so the client may not have chosen it. It is therefore
 * lowered to the tenant's quota, where any other value above the quota is refused.
 */
export function firstTtl(wanted: number, tenant: Tenant): number {
  const most = wanted === DEFAULT_TTL_SECONDS ? tenant.quotas?.ttlSeconds : undefined;
  return checkTtl(Math.min(wanted, most ?? wanted), tenant);
}

export function checkIdle(seconds: number | undefined): number | undefined {
  return seconds === undefined ? undefined : checkRange('idleSeconds', seconds, RANGES.idleSeconds);
}
