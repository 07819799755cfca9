// A student's token is a kind of its own. It opens no request scope, which is the only way to sandboxes and to
// GraphQL, and `Authenticator` does not know it. It is looked up in the database for every request, so a link that
// is withdrawn stops working at once on every node.
import { Injectable } from '@nestjs/common';
import { CallboxError } from '#errors';
import { ADMINISTRATOR, type Enrollment, hashKey, isStudentToken, Store } from '#store';
import { ADMINISTRATOR_TENANT, type Tenant } from './access.js';
import { bearerOf } from './authenticator.js';
import { Keyring } from './keyring.js';
import { RateLimiter } from './rate-limiter.js';

/** A student gets the lesser of these two, so that one cannot use up the requests of the class. */
const RATE = { perSecond: 20, ofQuota: 0.1 };
const MAX_OPEN = 8;
const MAX_RATE_LIMITERS = 100_000;

const NO_LINK = new CallboxError(
  'UNAUTHENTICATED',
  "This route takes the token of a student's link. That is none, or it was withdrawn or replaced.",
);

export interface StudentAccess {
  readonly student: Enrollment;
  readonly tenant: Tenant;
  /** Aborts when the request has ended, or the client has left. */
  readonly signal: AbortSignal;
}

@Injectable()
export class StudentAuthenticator {
  /** By the hash of a token that has worked. */
  private readonly rateLimiters = new Map<string, RateLimiter>();

  constructor(
    private readonly store: Store,
    private readonly keyring: Keyring,
  ) {}

  /** The request counts against the student's and the tenant's limits until `signal` aborts. */
  async admit(header: unknown, signal: AbortSignal): Promise<StudentAccess> {
    const token = bearerOf(header) ?? '';
    const hash = hashKey(token);
    // Before the lookup too, so that a student who is over the limit costs the database nothing.
    this.rateLimiters.get(hash)?.check();
    const student = isStudentToken(token) && (await this.store.students.withTokenHash(hash));
    if (!student) {
      throw NO_LINK;
    }
    const tenant =
      student.tenant === ADMINISTRATOR
        ? ADMINISTRATOR_TENANT
        : await this.keyring.tenantNamed(student.tenant);

    const rateLimiters = [
      this.rateLimiterOf(hash, tenant),
      ...(tenant.quotas ? [tenant.rateLimiter] : []),
    ];
    rateLimiters.forEach((each) => each.check());
    rateLimiters.forEach((each) => each.enter());
    const leave = (): void => rateLimiters.forEach((each) => each.leave());
    if (signal.aborted) {
      leave();
    } else {
      signal.addEventListener('abort', leave);
    }
    return { student, tenant, signal };
  }

  private rateLimiterOf(hash: string, tenant: Tenant): RateLimiter {
    const perSecond = (): number =>
      Math.min(
        RATE.perSecond,
        Math.ceil((tenant.quotas?.requestsPerSecond ?? Infinity) * RATE.ofQuota),
      );
    const rateLimiter =
      this.rateLimiters.get(hash) ?? new RateLimiter('A student', perSecond, MAX_OPEN);
    if (this.rateLimiters.size >= MAX_RATE_LIMITERS) {
      this.rateLimiters.clear();
    }
    this.rateLimiters.set(hash, rateLimiter);
    return rateLimiter;
  }
}
