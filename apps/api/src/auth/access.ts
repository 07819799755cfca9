// What a key or a token gives its bearer. All of it is in memory, so a request reads no database.
import { CallboxError } from '#errors';
import type { Pattern } from '#network';
import { ADMINISTRATOR, type Quotas } from '#store';
import { RateLimiter } from './rate-limiter.js';

const MAX_OPEN_FOR_TENANT = 4096;
const MAX_OPEN_FOR_TOKEN = 128;

/** Of a tenant's rate and open requests, for all its tokens together. The rest is always its keys'. */
const SHARE_OF_TOKENS = 3 / 4;

const REVOKED = new CallboxError(
  'UNAUTHENTICATED',
  'The key has been revoked, and with it the tokens that it made. Ask the operator for a new one.',
);

const EXPIRED = new CallboxError(
  'UNAUTHENTICATED',
  'The token has expired. Get a new one from whoever called createSandboxToken.',
);

/** Tells a client that its request was not begun, so it can be sent again with a new token. */
export function unauthenticated(message: string): CallboxError {
  return new CallboxError('UNAUTHENTICATED', message, { notStarted: true });
}

/** A request, a subscription or a WebSocket. */
export interface Holder {
  /** Called when its key is revoked, or its token expires. */
  cutOff(reason: CallboxError): void;
}

export class Tenant {
  isReserved = false;
  networkAllow: readonly Pattern[] | undefined;
  readonly rateLimiter = new RateLimiter(
    'This tenant',
    () => this.quotas?.requestsPerSecond ?? Infinity,
    MAX_OPEN_FOR_TENANT,
  );
  readonly tokensRateLimiter = new RateLimiter(
    "This tenant's tokens together",
    () => Math.max(1, Math.floor((this.quotas?.requestsPerSecond ?? 2e6) * SHARE_OF_TOKENS)),
    MAX_OPEN_FOR_TENANT * SHARE_OF_TOKENS,
  );

  constructor(
    readonly name: string,
    public quotas: Quotas | undefined,
    readonly reachesAllTenants: boolean = false,
  ) {}
}

export const ADMINISTRATOR_TENANT = new Tenant(ADMINISTRATOR, undefined, true);

export class Key {
  readonly holders = new Set<Holder>();
  isRevoked = false;

  constructor(
    readonly id: string,
    readonly tenant: Tenant,
  ) {}

  revoke(): void {
    this.isRevoked = true;
    [...this.holders].forEach((holder) => holder.cutOff(REVOKED));
  }
}

export interface TokenClaims {
  readonly sandbox: string;
  /** In milliseconds since 1970. */
  readonly expiresAt: number;
}

export class Access {
  readonly tenant: Tenant;
  private readonly rateLimiters: RateLimiter[];

  /** With a token, `key` is the one that made it. */
  constructor(
    readonly key: Key,
    /** The key or token as the client sent it, so that another node can check it too. */
    readonly bearer: string,
    readonly token?: TokenClaims,
  ) {
    const tenant = (this.tenant = key.tenant);
    this.rateLimiters = tenant.quotas ? [tenant.rateLimiter] : [];
    if (token) {
      // Half, so that one visitor cannot use up what the tenant's backend and other visitors need.
      const perSecond = (): number => Math.ceil((tenant.quotas?.requestsPerSecond ?? 2e6) / 2);
      this.rateLimiters.push(
        new RateLimiter('A token', perSecond, MAX_OPEN_FOR_TOKEN),
        tenant.tokensRateLimiter,
      );
    }
  }

  get isAdministrator(): boolean {
    return this.tenant === ADMINISTRATOR_TENANT && !this.token;
  }

  /**
   * Counts the holder against the limits, or throws. Call the result once, when it is over.
   * A request that another node has forwarded was counted there.
   */
  hold(holder: Holder, isForwarded = false): () => void {
    const { key, token } = this;
    const rateLimiters = isForwarded ? [] : this.rateLimiters;
    const leftMs = token && token.expiresAt - Date.now();
    if (key.isRevoked) {
      throw unauthenticated(REVOKED.message);
    }
    if (leftMs !== undefined && leftMs <= 0) {
      throw unauthenticated(EXPIRED.message);
    }
    rateLimiters.forEach((rateLimiter) => rateLimiter.check());

    rateLimiters.forEach((rateLimiter) => rateLimiter.enter());
    key.holders.add(holder);
    const expiry = token && setTimeout(() => holder.cutOff(EXPIRED), leftMs).unref();
    return () => {
      rateLimiters.forEach((rateLimiter) => rateLimiter.leave());
      key.holders.delete(holder);
      clearTimeout(expiry);
    };
  }
}
