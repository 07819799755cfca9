import type { Sandbox } from '#client';
import { attempt } from './run/interruptions.js';

const RENEWALS_IN_A_LIFE = 3;

/** Keeps renewing a short TTL, so that the sandbox ends soon after this process, however that ends. */
export function keepAlive(sandbox: Sandbox): NodeJS.Timeout {
  const ttlMs = Date.parse(sandbox.info.expiresAt) - Date.parse(sandbox.info.createdAt);
  const renew = (): void => void attempt(() => sandbox.extend(Math.floor(ttlMs / 1000)));
  return setInterval(renew, ttlMs / RENEWALS_IN_A_LIFE);
}
